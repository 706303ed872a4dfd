package concept

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const prefixes = `@prefix : <e:> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`

func folderOf(t testing.TB, files map[string]string) string {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func graphOf(t testing.TB, turtle string) (*Graph, error) {
	t.Helper()
	return ReadGraph(t.Context(), filepath.Join(folderOf(t, map[string]string{"g.ttl": prefixes + turtle}), "g.ttl"))
}

// facts spells out a graph, but for its individuals' prefix.
func facts(g *Graph) string {
	lines := []string{fmt.Sprint(slices.Sorted(slices.Values(g.individuals)))}
	for _, c := range g.classes {
		for _, i := range c.members {
			lines = append(lines, fmt.Sprintf("%s(%s)", c.iri, g.individuals[i]))
		}
	}
	for _, r := range g.roles {
		for _, e := range r.edges {
			lines = append(lines, fmt.Sprintf("%s(%s,%s)", r.iri, g.individuals[e.from], g.individuals[e.to]))
		}
	}
	for _, p := range g.properties {
		for _, d := range p.numbers {
			lines = append(lines, fmt.Sprintf("%s(%s)=%v", p.iri, g.individuals[d.owner], d.value))
		}
		for _, d := range p.literals {
			lines = append(lines, fmt.Sprintf("%s(%s)=%v", p.iri, g.individuals[d.owner], d.value))
		}
	}
	return strings.ReplaceAll(strings.Join(append(lines, g.warnings...), " "), "e:", "")
}

func TestInference(t *testing.T) {
	for turtle, want := range map[string]string{
		":i a :A . :A rdfs:subClassOf :B, owl:Thing . :B rdfs:subClassOf :C . :D rdfs:subClassOf :A .": "[i] A(i) B(i) C(i)",
		":i a :A . :j a :B . :A owl:equivalentClass :B . :B rdfs:subClassOf :B .":                      "[i j] A(i) A(j) B(i) B(j)",

		":i :p :j, :j . :p rdfs:subPropertyOf :q . :q rdfs:domain :A ; rdfs:range :B . :B rdfs:subClassOf :C .": "[i j] A(i) B(j) C(j) p(i,j) q(i,j)",
		":i :p 007 . :p rdfs:subPropertyOf :q ; rdfs:range xsd:integer . :q rdfs:domain :A .":                   "[i] A(i) p(i)=7 q(i)=7",

		`:i :p " 1 "^^xsd:boolean, "1", "a\u001b\"" . :j a owl:NamedIndividual .`: `[i j] p(i)=true p(i)="1" p(i)="a\u001b\""`,
		`:i :p "\u00e9", "e\u0301" .`:          `[i] p(i)="é" p(i)="é"`,
		":i :p _:b . _:b a :A .":               "[_:b i] A(_:b) p(i,_:b)",
		":round a owl:Class, :round ; :p :i .": "[i round] round(round) p(round,i)",
		`:A a owl:Class ; :by :me . :n a owl:AnnotationProperty . :i :n 1 ; rdfs:label 2.`: "[]",

		":i :p _:b . _:b rdf:value 5 ; rdfs:label 'five' .":                                "[_:b i] p(i,_:b) axioms left unused: 1 (1 rdf:value)",
		"_:b a :A ; owl:sameAs :i .":                                                       "[_:b] A(_:b) axioms left unused: 1 (1 owl:sameAs)",
		":i :p _:l . _:l rdf:first :j ; rdf:rest rdf:nil .":                                "[_:l i] p(i,_:l) axioms left unused: 2 (1 rdf:first, 1 rdf:rest)",
		":i :p :s . :s a rdf:Statement ; :q :j .":                                          "[i j s] p(i,s) q(s,j) axioms left unused: 1 (1 rdf:type)",
		":i :is :A . :is rdfs:subPropertyOf rdf:type, rdfs:label, owl:topObjectProperty .": "[A i] is(i,A) axioms left unused: 1 (1 rdfs:subPropertyOf)",

		`:i :p "NaN"^^xsd:double, "x"^^xsd:int, 1 .`: "[i] p(i)=1 values of <p> that are no finite number or truth value of their datatype, and are left out: 2",
		":o a owl:Ontology ; owl:imports :other . :p a owl:TransitiveProperty . :i a [ a owl:Restriction ; owl:onProperty :p ] ." +
			":A rdfs:subClassOf [ owl:unionOf (:B :C) ] .": "[i] axioms left unused: 4 (1 owl:TransitiveProperty, 1 owl:imports, 1 rdf:type, 1 rdfs:subClassOf)",
	} {
		if got := facts(must(graphOf(t, turtle))); got != want {
			t.Errorf("%s:\n got %s\nwant %s", turtle, got, want)
		}
	}
}

func TestQuadraticInferenceIsRefused(t *testing.T) {
	var turtle strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&turtle, ":i%d a :C0 . :C%[1]d rdfs:subClassOf :C%d .\n", i, i+1)
	}
	if _, err := graphOf(t, turtle.String()); err == nil || !strings.Contains(err.Error(), "more than the limit") {
		t.Errorf("got %v", err)
	}
}

const people = prefixes + ":zoé a :A . :b a :A . :c a :B ."

func TestFoldersAsPeopleSaveThem(t *testing.T) {
	wide := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("e:zoé\r\ne:b\r\n"))
	for name, files := range map[string]map[string]string{
		"capitals":      {"G.TTL": people, "POS.TXT": "e:zoé\ne:b", "Neg.txt": "e:c", "._G.TTL": "\x00", "README.md": ""},
		"Turtle as OWL": {"g.owl": people, "pos.txt": wide, "neg.txt": "\uFEFFe:c"},
		"decorated":     {"g.nt": people, "pos.txt": "# who\n\n <e:zoe\u0301> \n\"e:b\", # again\ne:b\n", "neg.txt": "e:c\n\n"},
	} {
		folder := folderOf(t, files)
		f, err := Read(t.Context(), folder+"/")
		if err != nil || !IsFolder(folder) {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff([][]string{{"e:zoé", "e:b"}, {"e:c"}, nil}, [][]string{f.Positive, f.Negative, f.Warnings}); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestFolderMistakes(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"one neg.txt, but this has 0":         {"g.ttl": people, "pos.txt": ""},
		`this has 2 ["g.nt.gz" "g.ttl"]`:      {"g.ttl": people, "g.nt.gz": "", "pos.txt": "", "neg.txt": ""},
		"g.ttl:3:3: expected":                 {"g.ttl": prefixes + ":a", "pos.txt": "", "neg.txt": ""},
		"g.ttl: the graph has no individuals": {"g.ttl": "", "pos.txt": "e:b", "neg.txt": "e:c"},
		`share individuals, such as "e:b"`:    {"g.ttl": people, "pos.txt": "e:b", "neg.txt": "e:c e:b"},
		"pos.txt:1:5: byte 0xE9":              {"g.ttl": people, "pos.txt": "e:zo\xe9", "neg.txt": ""},
		`none of its IRIs is an individual`:   {"g.ttl": people, "pos.txt": "b", "neg.txt": "e:c"},
		`left out: 1, such as ["e:\x1b[0m"]`:  {"g.ttl": people, "pos.txt": "e:b\ne:\x1b[0m", "neg.txt": "e:c"},
		"neg.txt lists no individual":         {"g.ttl": people, "pos.txt": "e:b", "neg.txt": "\n"},
	} {
		f, err := Read(t.Context(), folderOf(t, files))
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(f.Warnings)
		}
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ended, folderOf(t, map[string]string{"g.ttl": people, "pos.txt": "", "neg.txt": ""})); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNilAndZeroValuesDoNotPanic(t *testing.T) {
	g := must(graphOf(t, ":a :p :b . :b a :A ; :n 1 ."))
	nopanic.Check(t, g, New(), &Folder{Graph: g}, Problem{}, Learn(g).Positive("e:a"), must(g.Parse("p some A")), "e:a", Learn, Read, ReadGraph, IsFolder)
}

// Whatever graph a file holds, a problem over it can be stated.
func FuzzGraph(f *testing.F) {
	f.Add(":i a :A, <f:A>, :x, <e:X> ; :A :j ; :n 1, 2.5, 'a', true, :j . :A rdfs:subClassOf :B . :n rdfs:subPropertyOf :A ; rdfs:range :n .")
	f.Fuzz(func(t *testing.T, turtle string) {
		g, err := graphOf(t, turtle)
		if err != nil || len(g.individuals) == 0 {
			return
		}
		p := Learn(g).Positive(g.individuals[0]).Negative(g.individuals[1:]...)
		if err := checkNames(t.Context(), p); err != nil {
			t.Fatal(err)
		}
		must(p.Check(t.Context(), "Thing"))
	})
}
