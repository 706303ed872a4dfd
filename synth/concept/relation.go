package concept

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A relation is a class, test or role under its name in formulas.
type relation struct {
	name    string
	members []individual
	edges   []edge
	isRole  bool
	isTest  bool
}

func (r relation) decl() *logic.Decl {
	sorts := []string{logic.DefaultSort}
	if r.isRole {
		sorts = append(sorts, logic.DefaultSort)
	}
	return logic.NewDecl(logic.Relation, r.name, sorts, "")
}

func (c class) key() string    { return c.iri }
func (r role) key() string     { return r.iri }
func (p property) key() string { return p.iri }

// find searches one of a graph's lists for an IRI.
func find[T interface{ key() string }](list []T, iri string) (item T, found bool) {
	at, found := slices.BinarySearchFunc(list, iri, func(item T, iri string) int { return strings.Compare(item.key(), iri) })
	if found {
		item = list[at]
	}
	return item, found
}

func (g *Graph) classRelation(c class) relation {
	return relation{name: g.vocabulary.words[c.iri], members: c.members}
}

func (g *Graph) roleRelation(r role) relation {
	name := g.vocabulary.words[r.iri]
	if _, alsoClass := find(g.classes, r.iri); alsoClass {
		name += roleSuffix
	}
	return relation{name: name, edges: r.edges, isRole: true}
}

func (g *Graph) testRelation(p property, t test) relation {
	return relation{name: g.vocabulary.words[p.iri] + " " + t.condition, members: t.members, isTest: true}
}

// relation looks up a relation of a formula, by the name that it was given.
func (g *Graph) relation(d *logic.Decl) (relation, error) {
	word, condition, _ := strings.Cut(d.Name(), " ")
	iri, known := g.vocabulary.iris[word]
	c, isClass := find(g.classes, iri)
	r, isRole := find(g.roles, iri)
	p, isProperty := find(g.properties, iri)
	switch {
	case !known:
	case d.Arity() == 2 && isRole:
		return g.roleRelation(r), nil
	case d.Arity() == 1 && condition == "" && isClass:
		return g.classRelation(c), nil
	case d.Arity() == 1 && isProperty:
		if members, ok := p.satisfying(condition); ok {
			return g.testRelation(p, test{condition, members}), nil
		}
	}
	return relation{}, fmt.Errorf("%v is no class, role or test of the graph", d)
}

var orders = map[string]func(value, bound float64) bool{
	"<":  func(value, bound float64) bool { return value < bound },
	"<=": func(value, bound float64) bool { return value <= bound },
	">":  func(value, bound float64) bool { return value > bound },
	">=": func(value, bound float64) bool { return value >= bound },
}

// satisfying evaluates the condition of a test, if it is one.
func (p property) satisfying(condition string) (members []individual, ok bool) {
	if literal, isValue := strings.CutPrefix(condition, "value "); isValue {
		for _, d := range p.literals {
			if d.value == literal {
				members = append(members, d.owner)
			}
		}
		return members, true
	}
	_, facet, _ := strings.Cut(strings.TrimSuffix(condition, "]"), "[")
	order, number, _ := strings.Cut(facet, " ")
	bound, err := strconv.ParseFloat(number, 64)
	holds := orders[order]
	if err != nil || holds == nil {
		return nil, false
	}
	for _, d := range p.numbers {
		if holds(d.value, bound) {
			members = append(members, d.owner)
		}
	}
	return members, true
}

// relationsOf lists the relations that a formula mentions, each once.
func (g *Graph) relationsOf(formula *logic.Expr) ([]relation, error) {
	if err := errors.Join(g.check(), formula.Err()); err != nil {
		return nil, err
	}
	var relations []relation
	visited, listed := map[*logic.Expr]bool{}, map[string]bool{}
	for queue := []*logic.Expr{formula}; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		if visited[e] {
			continue
		}
		visited[e], queue = true, append(queue, e.Children()...)
		if d := e.Decl(); d.Interpreted() && !listed[d.Name()] {
			r, err := g.relation(d)
			if err != nil {
				return nil, err
			}
			listed[d.Name()], relations = true, append(relations, r)
		}
	}
	return relations, nil
}

// Structure returns all individuals, with the classes, roles and tests that a
// concept mentions. Evaluate the concept there to classify other individuals.
func (g *Graph) Structure(ctx context.Context, concept *logic.Expr) (*structure.Structure, error) {
	if ctx == nil {
		return nil, errNoContext
	}
	relations, err := g.relationsOf(concept)
	if err != nil {
		return nil, err
	}
	return g.structure(ctx, relations, func(individual) bool { return true })
}
