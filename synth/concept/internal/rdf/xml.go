package rdf

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// An xmlParser reads RDF/XML, in which the elements of nodes and of properties
// alternate. It keeps the first fault, and then yields no more tokens.
type xmlParser struct {
	source  *xmlSource
	decoder *xml.Decoder
	graph   Graph
	names   map[xml.Name]ID
	depth   int
	text    []byte // what the last call of child passed over
	err     error
}

var declaredEncoding = lazyPattern(`^<\?xml[^>]*\sencoding\s*=\s*["']([^"']*)`)

// readXML takes the encoding from the head of the text, unless a mark gave it.
func readXML(text *bufio.Reader, head []byte, marked bool) (*Graph, error) {
	if match := declaredEncoding().FindSubmatch(head); match != nil && !marked {
		var err error
		text, err = textfile.Recode(text, string(match[1]))
		if err != nil {
			return nil, placed(err, 1, 1)
		}
	}
	source := &xmlSource{Reader: text, entities: map[string]string{}, refused: map[string]error{}}
	p := &xmlParser{source: source, decoder: xml.NewDecoder(source), names: map[xml.Name]ID{}}
	p.decoder.Entity = source.entities
	p.decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	p.eachChild("", p.root)
	if p.err != nil {
		return nil, p.err
	}
	return &p.graph, nil
}

func (p *xmlParser) fail(err error) {
	if p.err != nil {
		return
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New(strings.Replace(syntax.Msg, "invalid UTF-8", "the text is not UTF-8; "+textfile.LegacyAdvice, 1))
	}
	line, column := p.decoder.InputPos()
	p.err = placed(err, line, column)
}

// An element is a start tag with its attributes sorted by what they mean.
type element struct {
	name       xml.Name
	base       string
	node       ID // from rdf:about, rdf:resource or rdf:nodeID, or -1
	id         string
	datatype   string
	parseType  string
	properties []xml.Attr
}

// child returns the next element within the open one, or false at its end.
func (p *xmlParser) child(base string) (element, bool) {
	p.text = p.text[:0]
	for p.err == nil {
		p.source.tokenStart = p.source.read
		token, err := p.decoder.Token()
		switch token := token.(type) {
		case xml.StartElement:
			p.depth++
			if p.depth > maxDepth {
				p.fail(errDepth)
			}
			return p.element(token, base), p.err == nil
		case xml.EndElement:
			p.depth--
			return element{}, false
		case xml.CharData:
			p.text = append(p.text, token...)
		case xml.Directive:
			err = p.source.declare(string(token))
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			p.fail(err)
		}
	}
	return element{}, false
}

// eachChild reads the rest of an element that holds no text.
func (p *xmlParser) eachChild(base string, read func(element)) {
	for {
		e, ok := p.child(base)
		p.refuseText()
		if !ok {
			return
		}
		read(e)
	}
}

func (p *xmlParser) refuseText() {
	if text := bytes.Trim(p.text, " \t\r\n\uFEFF"); len(text) > 0 {
		p.fail(fmt.Errorf("expected an element, found the text %.40q", text))
	}
}

func (p *xmlParser) element(tag xml.StartElement, base string) element {
	for _, a := range tag.Attr {
		isBase := a.Name == xml.Name{Space: xmlNamespace, Local: "base"}
		if isBase {
			base = resolve(base, a.Value)
		}
		if len(base) > maxIRI || len(a.Value) > maxIRI && (a.Name.Space == "xmlns" || a.Name.Local == "xmlns") {
			p.fail(errLongIRI)
		}
	}
	if overExpanded(p.graph.bytes, p.source.read) {
		p.fail(errExpansion)
	}
	e := element{name: tag.Name, base: base, node: -1}
	for _, a := range tag.Attr {
		switch space, local := a.Name.Space, a.Name.Local; {
		case space == "xmlns" || space == xmlNamespace || space == "" && local == "xmlns":
		case space != RDF && space != "": // early files write about for rdf:about
			e.properties = append(e.properties, a)
		case local == "about" || local == "resource":
			e.node = p.graph.IRI(resolve(base, a.Value))
		case local == "nodeID":
			e.node = p.graph.blank(a.Value)
		case local == "ID":
			e.id = a.Value
		case local == "datatype":
			e.datatype = p.graph.Terms[p.graph.IRI(resolve(base, a.Value))].Text // one copy for all literals
		case local == "parseType":
			e.parseType = a.Value
		default:
			e.properties = append(e.properties, a)
		}
	}
	return e
}

func (p *xmlParser) iri(name xml.Name) ID {
	id, known := p.names[name]
	if !known {
		if schemeLength(name.Space) == 0 { // the decoder leaves an unknown prefix in place
			p.fail(fmt.Errorf("the name %q has no declared namespace", strings.TrimPrefix(name.Space+":"+name.Local, ":")))
		}
		id = p.graph.IRI(name.Space + name.Local)
		p.names[name] = id
	}
	return id
}

func inRDF(local string) xml.Name { return xml.Name{Space: RDF, Local: local} }

func (p *xmlParser) root(e element) {
	switch {
	case e.name == inRDF("RDF"):
		p.eachChild(e.base, func(e element) { p.node(e) })
	case e.name == xml.Name{Space: OWL, Local: "Ontology"} && e.node < 0:
		p.fail(errors.New("this is OWL/XML; save the graph as RDF/XML, Turtle or N-Triples"))
	default:
		p.node(e)
	}
}

func (p *xmlParser) node(e element) ID {
	subject := e.node
	switch {
	case e.id != "":
		subject = p.graph.IRI(resolve(e.base, "#"+e.id))
	case subject < 0:
		subject = p.graph.freshBlank()
	}
	if e.name != inRDF("Description") {
		p.graph.Add(subject, p.iri(inRDF("type")), p.iri(e.name))
	}
	p.attributes(subject, e)
	p.properties(subject, e.base)
	return subject
}

func (p *xmlParser) attributes(subject ID, e element) {
	for _, a := range e.properties {
		if a.Name == inRDF("type") {
			p.graph.Add(subject, p.iri(a.Name), p.graph.IRI(resolve(e.base, a.Value)))
		} else {
			p.graph.Add(subject, p.iri(a.Name), p.graph.Literal(a.Value, ""))
		}
	}
}

// properties leaves out the triples that rdf:ID adds about a statement.
func (p *xmlParser) properties(subject ID, base string) {
	members := 0
	p.eachChild(base, func(e element) {
		if e.name == inRDF("li") {
			members++
			e.name.Local = "_" + strconv.Itoa(members)
		}
		p.graph.Add(subject, p.iri(e.name), p.object(e))
	})
}

// object reads the rest of a property's element.
func (p *xmlParser) object(e element) ID {
	switch e.parseType {
	case "":
	case "Resource":
		object := p.graph.freshBlank()
		p.properties(object, e.base)
		return object
	case "Collection":
		var items []ID
		p.eachChild(e.base, func(item element) { items = append(items, p.node(item)) })
		return p.graph.list(items)
	default:
		return p.graph.Literal(string(p.appendText(nil)), RDF+"XMLLiteral")
	}
	object := e.node
	described := object >= 0 || len(e.properties) > 0
	inner, nested := p.child(e.base)
	if !nested && !described {
		return p.graph.Literal(string(p.text), e.datatype)
	}
	p.refuseText()
	second := func(element) { p.fail(fmt.Errorf("the property %q has more than one object", e.name.Local)) }
	switch {
	case nested && described:
		second(inner)
	case nested:
		object = p.node(inner)
		p.eachChild(e.base, second)
	case object < 0:
		object = p.graph.freshBlank()
	}
	p.attributes(object, e)
	return object
}

// appendText reads the rest of an XML literal, without its tags.
func (p *xmlParser) appendText(text []byte) []byte {
	for {
		_, nested := p.child("")
		text = append(text, p.text...)
		if !nested {
			return text
		}
		text = p.appendText(text)
	}
}
