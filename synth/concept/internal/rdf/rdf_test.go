package rdf_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// The three samples hold one graph.
const (
	nTriples = `# a comment
<http://e.org/d/zoo#zoé> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <http://e.org/d/zoo#Keeper> .
<http://e.org/d/zoo#zo\u00E9> <http://e.org/d/zoo#age> "41"^^<http://www.w3.org/2001/XMLSchema#integer> .
<http://e.org/d/zoo#zoé> <http://e.org/d/zoo#name> "Zoé & \"Z\""@fr.
<http://e.org/d/zoo#zoé> <http://e.org/d/zoo#note> "two\nlines" .
<http://e.org/d/zoo#zoé> <http://e.org/d/zoo#feeds> <http://e.org/rex> .
<http://e.org/d/zoo#zoé> <http://e.org/d/zoo#feeds> _:stray.
<http://e.org/d/zoo#zoé> <http://e.org/d/zoo#lives> _:home .
_:home <http://e.org/d/zoo#rent> "-1.5e3"^^<http://www.w3.org/2001/XMLSchema#double> .
<http://e.org/rex> <http://e.org/d/zoo#tame> "true"^^<http://www.w3.org/2001/XMLSchema#boolean> .
<http://e.org/rex> <http://e.org/d/zoo#likes> _:list .
_:list <http://www.w3.org/1999/02/22-rdf-syntax-ns#first> <http://e.org/d/zoo#a.b> .
_:list <http://www.w3.org/1999/02/22-rdf-syntax-ns#rest> <http://www.w3.org/1999/02/22-rdf-syntax-ns#nil> .
`
	turtle = `@base <http://e.org/d/zoo> .
@prefix : <#> .
PREFIX a: <#>
:zoé a :Keeper ; a:age 41;; :name 'Zoé & "Z"'@fr ; # a comment
  :note """two
lines""" ;
  :feeds <../rex>, [] ;
  :lives [ :rent -1.5e3 ; ] .
</rex> :likes ( :a.b ) ; :tame true.
`
	rdfXML = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [
  <!ENTITY zoo "&site;d/zoo&#35;">
  <!-- <!ENTITY site "wrong"> -->
  <!ENTITY site 'http://e.org/'>
  <!ENTITY unused SYSTEM "other.xml">
]>
<rdf:RDF xmlns="&zoo;" xmlns:z="&zoo;" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xml:base="http://e.org/d/zoo">
  <Keeper rdf:ID="zoé" z:name='Zoé &amp; "Z"' xml:lang="fr">
    <age rdf:datatype="http://www.w3.org/2001/XMLSchema#integer">4<!-- -->1</age>
    <note><![CDATA[two]]>
lines</note>
    <feeds>
      <rdf:Description xml:base="../" rdf:about="rex">
        <tame rdf:datatype="http://www.w3.org/2001/XMLSchema#boolean">true</tame>
        <likes rdf:parseType="Collection"><rdf:Description rdf:about="&zoo;a.b"/></likes>
      </rdf:Description>
    </feeds>
    <feeds rdf:nodeID="stray"/>
    <lives rdf:parseType="Resource"><rent rdf:datatype="http://www.w3.org/2001/XMLSchema#double">-1.5e3</rent></lives>
  </Keeper>
</rdf:RDF>
`
	xmlHead = `<rdf:RDF xmlns="e:" xmlns:e="e:" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">`
)

var shorten = strings.NewReplacer("http://e.org/d/zoo#", "", rdf.RDF, "", rdf.XSD, "")

// triples lists the statements in order, with every blank node as _.
func triples(ctx context.Context, r io.Reader) ([]string, error) {
	g, err := rdf.Read(ctx, r)
	if err != nil {
		return nil, err
	}
	show := func(id rdf.ID) string {
		t := g.Terms[id]
		return [...]string{rdf.IRI: t.Text, rdf.Blank: "_", rdf.Literal: fmt.Sprintf("%q%s", t.Text, t.Datatype)}[t.Kind]
	}
	var lines []string
	for _, t := range g.Triples {
		lines = append(lines, shorten.Replace(show(t.Subject)+" "+show(t.Predicate)+" "+show(t.Object)))
	}
	slices.Sort(lines)
	return lines, nil
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestOneGraphInEverySyntaxAsPeopleSaveIt(t *testing.T) {
	want := []string{
		"_ first a.b", `_ rent "-1.5e3"double`, "_ rest nil", "http://e.org/rex likes _", `http://e.org/rex tame "true"boolean`,
		`zoé age "41"integer`, "zoé feeds _", "zoé feeds http://e.org/rex", "zoé lives _", `zoé name "Zoé & \"Z\""`,
		`zoé note "two\nlines"`, "zoé type Keeper",
	}
	for syntax, text := range map[string]string{"N-Triples": nTriples, "Turtle": turtle, "RDF/XML": rdfXML} {
		little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		variants := map[string]string{
			"plain": text, "a mark": "\uFEFF" + text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "CR": strings.ReplaceAll(text, "\n", "\r"),
			"UTF-16": little, "UTF-16 without a mark": big, "gzip": zipped(text), "gzipped UTF-16": zipped(little),
			"blank lines": "\n \n" + text + "\n\n", "no last newline": strings.TrimSpace(text), "Ctrl-Z": text + "\x1a",
			// Beyond the head, the bytes arrive one at a time.
			"far into the file": strings.Replace(text, "\n", strings.Repeat(" ", 1<<15)+"\n", 1),
		}
		if text == rdfXML {
			variants["declared Latin-1"], _ = charmap.ISO8859_1.NewEncoder().String(strings.Replace(text, "UTF-8", "ISO-8859-1", 1))
		}
		for name, variant := range variants {
			got, err := triples(t.Context(), iotest.OneByteReader(strings.NewReader(variant)))
			if diff := cmp.Diff(want, got); diff != "" || err != nil {
				t.Errorf("%s, %s: %v\n%s", syntax, name, err, diff)
			}
		}
	}
}

func TestRarerForms(t *testing.T) {
	for text, want := range map[string]string{
		`[ <p> .5, +1, 1.E0, 2.] .`:                     "",
		`[ <p> .5, +1, 1.E0 ] .`:                        `_ p "+1"integer|_ p ".5"decimal|_ p "1.E0"double`,
		"prefix : <e:> :s a\u00a0:A\u00a0, :n.º.\u00a0": "e:s type e:A|e:s type e:n.º",
		`<s> <p> 2.`: `s p "2"integer`,
		`<s> <p> "", '''it's''', "\uD83D\uDE00" .`:                  `s p ""|s p "it's"|s p "😀"`,
		`prefix true: <e:> true:a\,b true:%20 true:, () .`:          "e:a,b e:%20 e:|e:a,b e:%20 nil",
		`base <h://a/b/c?q#f> <> <?r> <//x>, <./d/../..>, <e#g/.>.`: "h://a/b/c?q h://a/b/c?r h://a/|h://a/b/c?q h://a/b/c?r h://a/b/e#g/.|h://a/b/c?q h://a/b/c?r h://x",

		xmlHead + `<rdf:Bag about="s"><rdf:li>a</rdf:li><rdf:li/></rdf:Bag></rdf:RDF>`:                `s _1 "a"|s _2 ""|s type Bag`,
		xmlHead + `<C><p e:q="v" rdf:type="D"/></C></rdf:RDF>`:                                        `_ e:p _|_ e:q "v"|_ type D|_ type e:C`,
		xmlHead + `<C rdf:about="s"><p rdf:parseType="Literal">a<b>b<i/></b>c</p></C></rdf:RDF>`:      `s e:p "abc"XMLLiteral|s type e:C`,
		`<C xmlns="e:" xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" r:about="without-RDF"/>`: "without-RDF type e:C",
	} {
		got, err := triples(t.Context(), strings.NewReader(text))
		if strings.Join(got, "|") != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q, %v", text, got, err)
		}
	}
}

func entities(declarations, body string) string {
	return "<!DOCTYPE r [" + declarations + "]>" + xmlHead + "<C><p>" + body + "</p></C></rdf:RDF>"
}

func TestFaultsAndLimits(t *testing.T) {
	doubling := `<!ENTITY e0 "ha">`
	for i := range 60 {
		doubling += fmt.Sprintf(`<!ENTITY e%d "&e%d;&e%[2]d;">`, i+1, i)
	}
	var prefixed strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&prefixed, ":a :b :%d .", i)
	}
	long := strings.Repeat("x", 4000)
	for _, c := range [][2]string{
		{"<s> <p> <o> .\r\n<s> <p> <o>", `2:12: expected ".", found the end of the file`},
		{"<s> <p> <o> <graph> .", `1:13: expected ".", found "<graph> ."`},
		{"<s> e:p <o> .", `the prefix "e" is not declared`},
		{"<s> p <o> .", `"p" is no IRI`},
		{"<s> <p> <o o> .", `expected the ">"`},
		{"<s> <p> \"a\n\" .", "expected the quote that ends"},
		{`<s> <p> "\q" .`, "expected an escape"},
		{`<s> <p> "\uD800" .`, "is no character"},
		{"<s> <p> \"caf\xe9\" .", "not UTF-8; if the file is in a legacy code page"},
		{"<s> <p> <o> .\x00" + strings.Repeat(" ", 100), "expected an IRI"},
		{"<s> <p> <<<s> <p> <o>>> .", "RDF-star"},
		{"@import <x> .", "expected prefix or base"},
		{"<s> <p> " + strings.Repeat("[<p> (", 100_000), "limit of 1000 levels"},
		{"@prefix : <" + long + "> ." + prefixed.String(), "expand to more than"},
		{"@base <" + long + long + "> .", "limit of 4096 bytes"},
		{`<s> <p> "` + strings.Repeat("x", 17<<20), "limit of 16 MiB"},
		{zipped(strings.Repeat(" ", 12<<20)), "limit of 250 times"},
		{zipped(turtle)[:60], "gzip data are damaged"},
		{`{"@context": {}}`, "JSON-LD"},
		{"Prefix(:=<e:>)\nOntology()", "functional"},
		{"Prefix: : <e:>\nOntology: <e:>", "Manchester"},
		{`<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="e:"/>`, "OWL/XML"},
		{"\xff\xfe\x00\x00", "UTF-32"},
		{`<?xml version="1.0" encoding="KOI8-R"?>`, `"KOI8-R" is not supported`},
		{xmlHead + "\n<C>", "2:4: unexpected EOF"},
		{xmlHead + "<f:C/></rdf:RDF>", `"f:C" has no declared namespace`},
		{xmlHead + "<C>text</C></rdf:RDF>", `found the text "text"`},
		{xmlHead + "<C><p><D/><D/></p></C></rdf:RDF>", "more than one object"},
		{xmlHead + "<C><p>caf\xe9</p></C></rdf:RDF>", "legacy code page"},
		{xmlHead + strings.Repeat("<C><p>", 100_000), "limit of 1000 levels"},
		{entities(`<!ENTITY e SYSTEM "other.xml">`, "&e;"), "nothing is fetched"},
		{entities(`<!ATTLIST C e:kind CDATA "plain">`, ""), "default value"},
		{entities(`<!ENTITY e "<C/>">`, "&e;"), "holds markup"},
		{entities(`<!ENTITY e "&f;"><!ENTITY f "&e;">`, ""), "refers to itself"},
		{entities(`<!ENTITY e "&nope;">`, ""), `uses "nope"`},
		{entities(doubling, "&e60;"), "expand to more than"},
		{entities(`<!ENTITY e "`+long+`">`, strings.Repeat("&e;", 100_000)), "expand to more than"},
	} {
		_, err := triples(t.Context(), strings.NewReader(c[0]))
		if err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.70q: got %.200v, want %s", c[0], err, c[1])
		}
	}
}

type cancelling context.CancelFunc

func (c cancelling) Read(p []byte) (int, error) {
	c()
	return copy(p, " "), nil
}

func TestReadingEndsWithItsContext(t *testing.T) {
	for _, start := range []string{turtle, xmlHead} {
		ctx, cancel := context.WithCancel(t.Context())
		endless := io.MultiReader(strings.NewReader(start+strings.Repeat(" ", 100_000)), cancelling(cancel))
		if _, err := rdf.Read(ctx, endless); !errors.Is(err, context.Canceled) {
			t.Errorf("%.20s: got %v", start, err)
		}
	}
}

// fuzz also checks that the result does not depend on how the bytes arrive.
func fuzz(f *testing.F, start string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := triples(t.Context(), strings.NewReader(start+text))
		bytewise, other := triples(t.Context(), io.MultiReader(strings.NewReader(start), iotest.OneByteReader(strings.NewReader(text))))
		if !slices.Equal(whole, bytewise) || fmt.Sprint(err) != fmt.Sprint(other) {
			t.Fatalf("%q, %v; but byte by byte %q, %v", whole, err, bytewise, other)
		}
		if fault, placed := errors.AsType[*textfile.Error](err); err != nil && (!placed || fault.Line < 1) {
			t.Fatalf("the error has no place: %v", err)
		}
	})
}

// The start is as long as what is read at once to tell the syntax.
func FuzzTurtle(f *testing.F) { fuzz(f, "#"+strings.Repeat("-", 1<<15)+"\n", turtle, nTriples) }
func FuzzXML(f *testing.F)    { fuzz(f, "<!---->", rdfXML, entities(`<!ENTITY e "&#65;">`, "&e;")) }

// BenchmarkRead shows that reading is linear: the bytes per second are the same
// for a large real graph's 10 MB and for ten times that.
func BenchmarkRead(b *testing.B) {
	for _, syntax := range [][4]string{
		{"turtle", "", "<http://example.org/people#p%d> <http://example.org/people#knows> <http://example.org/people#p%d> .\n", ""},
		{"xml", xmlHead, `<C rdf:about="http://example.org/people#p%d"><knows rdf:resource="http://example.org/people#p%d"/></C>` + "\n", "</rdf:RDF>"},
	} {
		for _, size := range []int{10e6, 100e6} {
			b.Run(fmt.Sprint(syntax[0], "/", size), func(b *testing.B) {
				text := []byte(syntax[1])
				for i := 0; len(text) < size; i++ {
					text = fmt.Appendf(text, syntax[2], i/5, i*7%(size/500))
				}
				text = append(text, syntax[3]...)
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					if _, err := rdf.Read(b.Context(), bytes.NewReader(text)); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
