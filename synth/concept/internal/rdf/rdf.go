// Package rdf reads RDF/XML, Turtle and N-Triples as streams. It opens only the
// file that it is given: imports and external entities are never fetched.
package rdf

import (
	"fmt"
	"strconv"
)

// The namespaces of the standard vocabularies.
const (
	RDF  = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	RDFS = "http://www.w3.org/2000/01/rdf-schema#"
	OWL  = "http://www.w3.org/2002/07/owl#"
	XSD  = "http://www.w3.org/2001/XMLSchema#"
)

// Limits on a file, which keep the cost of reading it in proportion to its size.
const (
	// maxSize bounds the text after decompression. Ten million triples fit.
	maxSize = 2 << 30
	// maxCompression bounds the text against its gzipped size. Graphs shrink up
	// to 60 times, and files made to exhaust memory 1,000 times.
	maxCompression = 250
	// maxExpansion bounds, against the text, what entities add to it and what
	// the distinct terms take once their prefixes are written out.
	maxExpansion = 20
	// allowance is the number of bytes that neither ratio applies to.
	allowance = 4 << 20
	// maxToken bounds one IRI, literal, tag or comment, which is held whole.
	maxToken = 16 << 20
	// maxIRI bounds a base or namespace, which is copied at each use.
	maxIRI = 4 << 10
	// maxDepth bounds nesting, and with it the stack. Ontologies reach about 20.
	maxDepth = 1000
)

// A Kind tells the three kinds of term apart.
type Kind uint8

// The kinds.
const (
	IRI Kind = iota
	Blank
	Literal
)

// A Term is a node or a predicate. Language tags are not kept.
type Term struct {
	Kind     Kind
	Text     string
	Datatype string // of a literal that states one
}

// An ID is an index into [Graph.Terms].
type ID = int32

// A Triple is a statement.
type Triple struct{ Subject, Predicate, Object ID }

// A Graph lists triples in the order of the file, repeats included. The zero
// value is an empty graph.
type Graph struct {
	Terms   []Term
	Triples []Triple

	iris  map[string]ID // apart from the others, to be looked up by bytes
	other map[Term]ID
	bytes int // in the terms' texts
}

// Lookup returns the number of an IRI, or -1.
func (g *Graph) Lookup(iri string) ID {
	if id, ok := g.iris[iri]; ok {
		return id
	}
	return -1
}

// IRI returns the number of an IRI, which it adds if it is new.
func (g *Graph) IRI(iri string) ID {
	id, ok := g.iris[iri]
	if !ok {
		if g.iris == nil {
			g.iris = map[string]ID{}
		}
		id = g.push(Term{Kind: IRI, Text: iri})
		g.iris[iri] = id
	}
	return id
}

// iriOf is [Graph.IRI] without an allocation for an IRI that is known.
func (g *Graph) iriOf(iri []byte) ID {
	if id, ok := g.iris[string(iri)]; ok {
		return id
	}
	return g.IRI(string(iri))
}

// Literal returns the number of a literal, which it adds if it is new.
func (g *Graph) Literal(text, datatype string) ID { return g.intern(Term{Literal, text, datatype}) }

// Add adds a triple.
func (g *Graph) Add(subject, predicate, object ID) {
	g.Triples = append(g.Triples, Triple{subject, predicate, object})
}

func (g *Graph) blank(label string) ID { return g.intern(Term{Kind: Blank, Text: label}) }

// freshBlank labels the node with a character that no file's label has.
func (g *Graph) freshBlank() ID {
	return g.push(Term{Kind: Blank, Text: "#" + strconv.Itoa(len(g.Terms))})
}

func (g *Graph) intern(t Term) ID {
	id, ok := g.other[t]
	if !ok {
		if g.other == nil {
			g.other = map[Term]ID{}
		}
		id = g.push(t)
		g.other[t] = id
	}
	return id
}

func (g *Graph) push(t Term) ID {
	g.Terms = append(g.Terms, t)
	g.bytes += len(t.Text)
	return ID(len(g.Terms) - 1)
}

// list adds the triples of a collection, and returns its head.
func (g *Graph) list(items []ID) ID {
	head := g.IRI(RDF + "nil")
	for i := len(items) - 1; i >= 0; i-- {
		cell := g.freshBlank()
		g.Add(cell, g.IRI(RDF+"first"), items[i])
		g.Add(cell, g.IRI(RDF+"rest"), head)
		head = cell
	}
	return head
}

var (
	errDepth     = fmt.Errorf("the nesting is deeper than the limit of %d levels", maxDepth)
	errToken     = fmt.Errorf("a single name, text or comment is longer than the limit of %d MiB", maxToken>>20)
	errLongIRI   = fmt.Errorf("a base or namespace is longer than the limit of %d bytes", maxIRI)
	errExpansion = fmt.Errorf("entities or prefixes expand to more than the limit of %d times the text", maxExpansion)
)

// overExpanded reports whether so many bytes are too many for the text read.
func overExpanded(bytes int, read int64) bool { return int64(bytes) > allowance+maxExpansion*read }
