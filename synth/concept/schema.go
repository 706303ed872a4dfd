package concept

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// standard lists the vocabularies that describe an ontology, not its subject.
var standard = [][2]string{
	{"rdf:", rdf.RDF}, {"rdfs:", rdf.RDFS}, {"owl:", rdf.OWL}, {"xsd:", rdf.XSD}, {"swrl:", "http://www.w3.org/2003/11/swrl#"},
}

// standardName returns a name such as rdf:type, or nothing for any other term.
func standardName(t rdf.Term) string {
	if t.Kind != rdf.IRI || !strings.HasPrefix(t.Text, "http://www.w3.org/") {
		return ""
	}
	for _, vocabulary := range standard {
		if local, ok := strings.CutPrefix(t.Text, vocabulary[1]); ok {
			return vocabulary[0] + local
		}
	}
	return ""
}

// A schema is what the triples of the standard vocabularies say.
type schema struct {
	*rdf.Graph
	names map[rdf.ID]string // of the standard terms
	flags []flags           // by term

	superClasses, superProperties, domains, ranges links
	unused                                         map[string]int // axioms, by kind
	aboutBlanks                                    []rdf.Triple   // unused, and perhaps parts of an axiom
}

type links map[rdf.ID][]rdf.ID

type flags uint8

const (
	isStandard   flags = 1 << iota
	isIndividual       // it is declared to be one, or has a class
	isOntology         // it is a class, a property, or a part of an axiom
	isAnnotation       // it is a property that says nothing about its subject
	isAsserted         // it is at one end of an edge or a datum
)

func readSchema(triples *rdf.Graph) *schema {
	s := &schema{
		Graph: triples, names: map[rdf.ID]string{}, flags: make([]flags, len(triples.Terms)), unused: map[string]int{},
		superClasses: links{}, superProperties: links{}, domains: links{}, ranges: links{},
	}
	for id, term := range triples.Terms {
		if name := standardName(term); name != "" {
			s.names[rdf.ID(id)], s.flags[id] = name, isStandard
		}
	}
	for _, t := range triples.Triples {
		if s.has(t.Predicate, isStandard) {
			s.add(t)
		}
	}
	s.countBlankIndividuals()
	return s
}

// countBlankIndividuals counts what is left unused of blank nodes that belong to the
// data, such as an rdf:value or a list. The others are parts of axioms, and an axiom
// counts once.
func (s *schema) countBlankIndividuals() {
	if len(s.aboutBlanks) == 0 {
		return
	}
	for _, t := range s.Triples {
		if s.asserts(t) {
			s.flags[t.Subject] |= isAsserted
			s.flags[t.Object] |= isAsserted
		}
	}
	for _, t := range s.aboutBlanks {
		if s.has(t.Subject, isIndividual|isAsserted) {
			s.unused[s.names[t.Predicate]]++
		}
	}
}

func (s *schema) has(id rdf.ID, f flags) bool { return s.flags[id]&f != 0 }

// named reports whether the term can be a class or property of a concept.
func (s *schema) named(id rdf.ID) bool { return s.Terms[id].Kind == rdf.IRI && !s.has(id, isStandard) }

// asserts reports whether a triple is an edge or a datum. Those about a class,
// say, are notes, unless the same name is also an individual's.
func (s *schema) asserts(t rdf.Triple) bool {
	return !s.has(t.Predicate, isStandard|isAnnotation) && (s.has(t.Subject, isIndividual) || !s.has(t.Subject, isOntology))
}

func (s *schema) add(t rdf.Triple) {
	switch name := s.names[t.Predicate]; name {
	case "rdf:type":
		s.declare(t.Subject, t.Object)
	case "rdfs:subClassOf":
		s.link(s.superClasses, t)
	case "owl:equivalentClass":
		if s.link(s.superClasses, t) {
			s.superClasses[t.Object] = append(s.superClasses[t.Object], t.Subject)
		}
	case "rdfs:subPropertyOf":
		s.link(s.superProperties, t)
	case "rdfs:domain":
		s.link(s.domains, t)
	case "rdfs:range":
		s.link(s.ranges, t)
	case "rdfs:label", "rdfs:comment", "rdfs:seeAlso", "rdfs:isDefinedBy", "owl:deprecated",
		"owl:versionInfo", "owl:versionIRI", "owl:priorVersion", "owl:backwardCompatibleWith", "owl:incompatibleWith":
	default:
		if s.Terms[t.Subject].Kind == rdf.Blank {
			s.aboutBlanks = append(s.aboutBlanks, t)
		} else {
			s.unused[name]++
		}
	}
}

// consequential lists the standard terms below which a name would imply something.
var consequential = []string{
	"owl:Nothing", "rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf", "rdfs:domain", "rdfs:range", "owl:equivalentClass", "owl:sameAs",
}

// link records an axiom between two names, and reports whether it was one.
func (s *schema) link(to links, t rdf.Triple) bool {
	s.flags[t.Subject] |= isOntology
	predicate, object := s.names[t.Predicate], s.names[t.Object]
	switch {
	case s.named(t.Subject) && s.named(t.Object):
		to[t.Subject] = append(to[t.Subject], t.Object)
		return true
	case object == "" || predicate == "owl:equivalentClass" || slices.Contains(consequential, object):
		s.unused[predicate]++
	default: // owl:Thing, a datatype or the like, from which nothing follows
	}
	return false
}

func (s *schema) declare(subject, class rdf.ID) {
	switch name := s.names[class]; name {
	case "", "owl:NamedIndividual", "owl:Thing":
		s.flags[subject] |= isIndividual
		if s.Terms[class].Kind != rdf.IRI {
			s.unused["rdf:type"]++
		}
	case "rdfs:Resource":
	case "rdf:Statement", "rdf:Bag", "rdf:Seq", "rdf:Alt": // these are data, in a class that no concept can name
		s.unused["rdf:type"]++
	case "owl:AnnotationProperty":
		s.flags[subject] |= isOntology | isAnnotation
	case "owl:TransitiveProperty", "owl:SymmetricProperty", "owl:AsymmetricProperty", "owl:ReflexiveProperty",
		"owl:IrreflexiveProperty", "owl:FunctionalProperty", "owl:InverseFunctionalProperty", "owl:AllDifferent",
		"owl:AllDisjointClasses", "owl:AllDisjointProperties", "owl:NegativePropertyAssertion", "swrl:Imp":
		s.unused[name]++
		fallthrough
	default:
		s.flags[subject] |= isOntology
	}
}

// warnings counts the axioms that inference does not use.
func (s *schema) warnings() []string {
	const mostKinds = 12
	var kinds []string
	total := 0
	for _, kind := range slices.Sorted(maps.Keys(s.unused)) {
		total += s.unused[kind]
		kinds = append(kinds, fmt.Sprint(s.unused[kind], " ", escapeIRI(kind)))
	}
	if total == 0 {
		return nil
	}
	if len(kinds) > mostKinds {
		kinds = append(kinds[:mostKinds], "others")
	}
	return []string{fmt.Sprintf("axioms left unused: %d (%s)", total, strings.Join(kinds, ", "))}
}
