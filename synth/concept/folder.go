package concept

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// A Folder is the content of a concept folder: one graph file, and pos.txt and
// neg.txt with an IRI on each line.
type Folder struct {
	Graph *Graph
	// Positive and Negative hold the labelled individuals that the graph has.
	Positive, Negative []string
	// Warnings tell of input that was accepted but may be a mistake. They include
	// those of the graph.
	Warnings []string

	_ struct{} // literals name their fields, so that more can be added
}

// Problem returns the problem that the folder states.
func (f *Folder) Problem() Problem {
	if f == nil {
		return Learn(nil)
	}
	return Learn(f.Graph).Positive(f.Positive...).Negative(f.Negative...)
}

// ReadGraph reads a file of RDF/XML, Turtle or N-Triples, gzipped or not. It
// applies rdfs:subClassOf, owl:equivalentClass, rdfs:subPropertyOf, rdfs:domain
// and rdfs:range between names; [Graph.Warnings] counts the other axioms.
// Nothing is ever fetched. If the context ends first, the error wraps its own.
func ReadGraph(ctx context.Context, path string) (*Graph, error) {
	if ctx == nil {
		return nil, errNoContext
	}
	return detach.Run(ctx, func() (*Graph, error) { return readGraph(ctx, path) })
}

func readGraph(ctx context.Context, path string) (*Graph, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	var g *Graph
	triples, err := rdf.Read(ctx, file)
	if err == nil {
		g, err = infer(ctx, triples)
	}
	if _, placed := errors.AsType[*textfile.Error](err); placed {
		return nil, fmt.Errorf("%s:%w", textfile.Visible(path), err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", textfile.Visible(path), err)
	}
	return g, nil
}

// A listing sorts the names in a folder, in any letter case, by what they hold.
type listing struct{ graphs, positive, negative []string }

func list(folder string) (listing, error) {
	var l listing
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		name := strings.ToLower(entry.Name())
		extension := filepath.Ext(strings.TrimSuffix(name, ".gz"))
		switch {
		case entry.IsDir() || strings.HasPrefix(name, "."): // macOS leaves a ._ file beside each
		case name == "pos.txt":
			l.positive = append(l.positive, entry.Name())
		case name == "neg.txt":
			l.negative = append(l.negative, entry.Name())
		case slices.Contains([]string{".owl", ".rdf", ".ttl", ".nt"}, extension):
			l.graphs = append(l.graphs, entry.Name())
		}
	}
	return l, err
}

// IsFolder reports whether the path is meant as a concept folder: it has pos.txt,
// neg.txt or both.
func IsFolder(path string) bool {
	l, err := list(path)
	return err == nil && len(l.positive)+len(l.negative) > 0
}

// Read reads a concept folder. Its graph file ends in .owl, .rdf, .ttl or .nt,
// perhaps with .gz, and is read by [ReadGraph].
func Read(ctx context.Context, folder string) (*Folder, error) {
	return detach.Run(ctx, func() (*Folder, error) { return read(ctx, folder) })
}

func read(ctx context.Context, folder string) (*Folder, error) {
	l, err := list(folder)
	if err != nil {
		return nil, err
	}
	for _, kind := range []struct {
		what  string
		names []string
	}{{"graph file (.owl, .rdf, .ttl or .nt, perhaps with .gz)", l.graphs}, {"pos.txt", l.positive}, {"neg.txt", l.negative}} {
		if len(kind.names) != 1 {
			return nil, fmt.Errorf("%s: a concept folder has one %s, but this has %d %q", folder, kind.what, len(kind.names), kind.names)
		}
	}
	g, err := ReadGraph(ctx, filepath.Join(folder, l.graphs[0]))
	if err != nil {
		return nil, err
	}
	if len(g.individuals) == 0 {
		return nil, fmt.Errorf("%s: the graph has no individuals", filepath.Join(folder, l.graphs[0]))
	}
	f := &Folder{Graph: g, Warnings: g.Warnings()}
	f.Positive, err = f.readLabels(filepath.Join(folder, l.positive[0]))
	if err != nil {
		return nil, err
	}
	f.Negative, err = f.readLabels(filepath.Join(folder, l.negative[0]))
	if err != nil {
		return nil, err
	}
	f.warnOfContradictions()
	return f, nil
}

func (f *Folder) warnOfContradictions() {
	positive := slices.Sorted(slices.Values(f.Positive))
	for _, iri := range f.Negative {
		if _, both := slices.BinarySearch(positive, iri); both {
			f.Warnings = append(f.Warnings, fmt.Sprintf("pos.txt and neg.txt share individuals, such as %.200q", iri))
			return
		}
	}
}

// readLabels lists each individual once.
func (f *Folder) readLabels(path string) ([]string, error) {
	text, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var found, missing []string
	listed := map[string]bool{}
	for line := range strings.Lines(text) {
		for _, iri := range f.Graph.individualsOn(line) {
			_, known := f.Graph.numbers[iri]
			switch {
			case listed[iri]:
			case known:
				found = append(found, iri)
			default:
				missing = append(missing, iri)
			}
			listed[iri] = true
		}
	}
	name := filepath.Base(path)
	switch {
	case len(listed) == 0:
		f.Warnings = append(f.Warnings, name+" lists no individual")
	case len(found) == 0:
		return nil, fmt.Errorf("%s: none of its IRIs is an individual of the graph; the first is %.200q", path, missing[0])
	case len(missing) > 0:
		const shown = 3
		f.Warnings = append(f.Warnings, fmt.Sprintf("%s: IRIs that are no individual of the graph, and are left out: %d, such as %.200q",
			name, len(missing), missing[:min(len(missing), shown)]))
	}
	return found, nil
}

// individualsOn returns the IRIs on a line, up to a comment. One that the graph
// lacks is tried without brackets or quotes, and in Unicode's other spellings.
func (g *Graph) individualsOn(line string) []string {
	if _, known := g.numbers[strings.TrimSpace(line)]; known {
		return []string{strings.TrimSpace(line)}
	}
	var iris []string
	for word := range strings.FieldsSeq(line) {
		bare := strings.Trim(word, `<>",;`)
		spellings := []string{word, bare, norm.NFC.String(bare), norm.NFD.String(bare)}
		at := slices.IndexFunc(spellings, func(iri string) bool {
			_, known := g.numbers[iri]
			return known
		})
		if at < 0 && word[0] == '#' {
			break
		}
		iris = append(iris, spellings[max(at, 0)])
	}
	return iris
}
