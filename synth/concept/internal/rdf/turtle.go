package rdf

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// A turtle parses Turtle, and so N-Triples, which is part of it. Its methods
// are named for the productions of the W3C's grammar.
type turtle struct {
	scanner
	graph    Graph
	base     string
	prefixes map[string]string
	depth    int
}

func readTurtle(text io.Reader) (*Graph, error) {
	t := &turtle{scanner: scanner{source: text, line: 1}, prefixes: map[string]string{}}
	for t.next(); !t.atEnd(); t.next() {
		t.statement()
	}
	if t.err != nil {
		return nil, t.err
	}
	return &t.graph, nil
}

func (t *turtle) expect(punctuation string) {
	t.next()
	if !t.accept(punctuation) {
		t.expected(`"` + punctuation + `"`)
	}
}

// keyword passes a word, given in lower case, unless it starts a prefixed name.
func (t *turtle) keyword(word string) bool {
	for i := range len(word) {
		if t.peek(i)|0x20 != word[i] {
			return false
		}
	}
	after := len(word)
	if localBytes[t.peek(after)] || t.peek(after) == '.' && nameBytes[t.peek(after+1)] && word != "true" && word != "false" {
		return false
	}
	t.skip(after)
	return true
}

func (t *turtle) statement() {
	dotted := t.accept("@")
	switch {
	case t.keyword("prefix"):
		t.next()
		t.prefix()
		prefix := string(t.word)
		t.prefixes[prefix] = t.namespace()
	case t.keyword("base"):
		t.base = t.namespace()
	case dotted:
		t.expected("prefix or base")
	default:
		t.triples()
		dotted = true
	}
	if dotted {
		t.expect(".")
	}
}

func (t *turtle) namespace() string {
	t.next()
	t.bracketed()
	iri := resolve(t.base, string(t.word))
	if len(iri) > maxIRI {
		t.fail(errLongIRI)
	}
	return iri
}

func (t *turtle) triples() {
	described := t.peek(0) == '['
	subject := t.resource()
	if !described || t.next() != '.' {
		t.predicateObjectList(subject)
	}
}

func (t *turtle) predicateObjectList(subject ID) {
	for {
		predicate := t.verb()
		for more := true; more; more = t.accept(",") {
			t.graph.Add(subject, predicate, t.object())
			t.next()
		}
		if t.peek(0) != ';' {
			return
		}
		for t.next() == ';' {
			t.skip(1)
		}
		if c := t.peek(0); c == '.' || c == ']' {
			return
		}
	}
}

func (t *turtle) verb() ID {
	if t.next() == 'a' && t.keyword("a") {
		return t.graph.IRI(RDF + "type")
	}
	return t.iri()
}

func (t *turtle) object() ID {
	switch c := t.next(); {
	case c == '"' || c == '\'':
		return t.literal()
	case isDigit(c) || c == '+' || c == '-' || c == '.' && isDigit(t.peek(1)):
		return t.number()
	case t.keyword("true"):
		return t.graph.Literal("true", XSD+"boolean")
	case t.keyword("false"):
		return t.graph.Literal("false", XSD+"boolean")
	}
	return t.resource()
}

// resource reads what may be a subject.
func (t *turtle) resource() ID {
	switch {
	case t.accept("_:"):
		t.word = t.word[:0]
		t.name(nameBytes)
		if len(t.word) == 0 {
			t.expected("the label of a blank node")
		}
		return t.graph.blank(string(t.word))
	case t.accept("["):
		return t.nested(t.blankNodePropertyList)
	case t.accept("("):
		return t.nested(t.collection)
	}
	return t.iri()
}

func (t *turtle) nested(read func() ID) ID {
	t.depth++
	defer func() { t.depth-- }()
	if t.depth > maxDepth {
		t.fail(errDepth)
	}
	return read()
}

func (t *turtle) blankNodePropertyList() ID {
	node := t.graph.freshBlank()
	if t.next() != ']' {
		t.predicateObjectList(node)
	}
	t.expect("]")
	return node
}

func (t *turtle) collection() ID {
	var items []ID
	for t.next() != ')' && !t.atEnd() {
		items = append(items, t.object())
	}
	t.expect(")")
	return t.graph.list(items)
}

func (t *turtle) iri() ID {
	if overExpanded(t.graph.bytes, t.offset()) {
		t.fail(errExpansion)
	}
	if t.next() != '<' {
		return t.prefixedName()
	}
	t.bracketed()
	if schemeLength(t.word) == 0 {
		return t.graph.IRI(resolve(t.base, string(t.word)))
	}
	return t.graph.iriOf(t.word)
}

// prefix reads a prefix as the word, and passes its colon.
func (t *turtle) prefix() {
	t.word = t.word[:0]
	if t.peek(0) != '.' {
		t.name(nameBytes)
	}
	switch {
	case t.accept(":"):
	case len(t.word) == 0:
		t.expected("an IRI or a prefixed name")
	default:
		t.fail(fmt.Errorf("%.40q is no IRI: it has neither angle brackets nor a prefix", t.word))
	}
}

func (t *turtle) prefixedName() ID {
	t.prefix()
	namespace, declared := t.prefixes[string(t.word)]
	if !declared {
		t.fail(fmt.Errorf("the prefix %.40q is not declared", t.word))
	}
	t.word = append(t.word[:0], namespace...)
	if t.peek(0) != '.' {
		t.name(localBytes)
	}
	return t.graph.iriOf(t.word)
}

func (t *turtle) literal() ID {
	t.quoted()
	text, datatype := string(t.word), ""
	t.next()
	switch {
	case t.accept("^^"):
		id := t.iri()
		datatype = t.graph.Terms[id].Text
	case t.accept("@") && t.run(nameBytes) == 0:
		t.expected("a language tag")
	}
	return t.graph.Literal(text, datatype)
}

func (t *turtle) number() ID {
	t.word = t.word[:0]
	datatype := XSD + "integer"
	t.sign()
	digits := t.run(digitBytes)
	if t.peek(0) == '.' && (isDigit(t.peek(1)) || t.atExponent(1)) {
		datatype = XSD + "decimal"
		t.take(1)
		digits += t.run(digitBytes)
	}
	if t.atExponent(0) {
		datatype = XSD + "double"
		t.take(1)
		t.sign()
		t.run(digitBytes)
	}
	if digits == 0 {
		t.fail(errors.New("a number has no digits"))
	}
	return t.graph.Literal(string(t.word), datatype)
}

func isSign(c byte) bool { return strings.IndexByte("+-", c) >= 0 }

func (t *turtle) sign() {
	if isSign(t.peek(0)) {
		t.take(1)
	}
}

func (t *turtle) atExponent(ahead int) bool {
	return t.peek(ahead)|0x20 == 'e' && (isDigit(t.peek(ahead+1)) || isSign(t.peek(ahead+1)) && isDigit(t.peek(ahead+2)))
}
