package concept

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// A Graph holds individuals with their classes, roles and data, after
// inference. What it does not hold is false. It is immutable.
type Graph struct {
	individuals []string // IRIs, or _: and a label
	numbers     map[string]individual
	// Each list is in the order of the IRIs, whatever the order of the file.
	classes    []class
	roles      []role
	properties []property
	vocabulary vocabulary
	warnings   []string
}

// An individual is an index into Graph.individuals.
type individual = int32

type class struct {
	iri     string
	members []individual // ascending
}

type role struct {
	iri   string
	edges []edge // ascending
}

type edge struct{ from, to individual }

// A property relates individuals to data. An individual may have several.
type property struct {
	iri       string
	datatype  string // of the numbers, as Manchester syntax writes it
	numbers   []datum[float64]
	literals  []datum[string] // all other data, as Manchester syntax writes them
	malformed int             // counts the literals whose text does not suit their datatype
}

type datum[V float64 | string] struct {
	owner individual
	value V
}

var (
	errNoGraph   = errors.New("the graph is nil or was not made by a builder or reader")
	errNoContext = errors.New("the context is nil")
)

func (g *Graph) check() error {
	if g == nil || g.numbers == nil {
		return errNoGraph
	}
	return nil
}

// Warnings tells what the file states and the graph does not reflect.
func (g *Graph) Warnings() []string {
	if g == nil {
		return nil
	}
	return slices.Clone(g.warnings)
}

// A Builder collects the facts of a graph. Any text may serve as a name, and
// mentioning an individual adds it. The first mistake in a chain is kept, and
// reported by [Builder.Build]. A builder is not safe for concurrent use.
type Builder struct {
	triples rdf.Graph
	err     error
}

// New starts an empty graph.
func New() *Builder { return &Builder{} }

// Class makes individuals members of a class.
func (b *Builder) Class(class string, members ...string) *Builder {
	for _, member := range members {
		b.Role(rdf.RDF+"type", member, class)
	}
	return b
}

// Role relates one individual to another.
func (b *Builder) Role(role, from, to string) *Builder {
	if b != nil {
		b.triples.Add(b.triples.IRI(from), b.triples.IRI(role), b.triples.IRI(to))
	}
	return b
}

// Number gives an individual a finite number, which a concept can compare with
// a threshold.
func (b *Builder) Number(property, individual string, value float64) *Builder {
	if b != nil && b.err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		b.err = fmt.Errorf("the property %q of %q is %v, not a finite number", property, individual, value)
	}
	return b.datum(property, individual, strconv.FormatFloat(value, 'g', -1, 64), "decimal")
}

// Text gives an individual a text, which a concept can test for equality.
func (b *Builder) Text(property, individual, value string) *Builder {
	return b.datum(property, individual, value, "string")
}

// Bool gives an individual a truth value, which a concept can test for equality.
func (b *Builder) Bool(property, individual string, value bool) *Builder {
	return b.datum(property, individual, strconv.FormatBool(value), "boolean")
}

func (b *Builder) datum(property, individual, text, datatype string) *Builder {
	if b != nil {
		b.triples.Add(b.triples.IRI(individual), b.triples.IRI(property), b.triples.Literal(text, rdf.XSD+datatype))
	}
	return b
}

// Build returns the graph. Using the builder further does not change it.
func (b *Builder) Build() (*Graph, error) {
	switch {
	case b == nil:
		return nil, errors.New("the builder is nil")
	case b.err != nil:
		return nil, b.err
	}
	return infer(context.Background(), &b.triples)
}
