package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// A sample is a separator problem.
type sample struct {
	grammar            *grammar.Grammar
	positive, negative []*structure.Structure
}

func (s sample) problem() synth.SeparateProblem {
	return synth.Separate(s.grammar).Positive(s.positive...).Negative(s.negative...)
}

// merge reduces a sample to one with a single, positive structure and one more
// variable (section 8.2). The structure holds a copy of each example and an
// identifier that owns the copy's elements. The sentences have the form
//
//	forall i. Id(i) -> (Pos(i) <-> φ)
//
// where φ is a sentence of the old grammar whose quantifiers see only what i owns.
func (s sample) merge() (sample, error) {
	if err := s.grammar.Err(); err != nil {
		return sample{}, err
	}
	old := s.grammar.Signature()
	if len(old.Sorts()) > 1 || slices.ContainsFunc(old.Decls(), func(d *logic.Decl) bool {
		return d.Role() != logic.Variable && (d.Role() != logic.Relation || d.Arity() == 0)
	}) {
		return sample{}, errors.New("the reduction needs one sort, and only relations with arguments")
	}
	sig := old.Relation("Id", 1).Relation("Pos", 1).Relation("Owns", 2).Variable("i")
	if err := sig.Err(); err != nil {
		return sample{}, err
	}

	b := structure.New(sig)
	for n, example := range slices.Concat(s.positive, s.negative) {
		id := fmt.Sprint(n)
		b.Fact("Id", id)
		if n < len(s.positive) {
			b.Fact("Pos", id)
		}
		copyInto(b, id, old, example)
	}
	merged, err := b.Build()

	i := logic.Apply(sig.Lookup("i"))
	rules := s.grammar.Rules()
	for n := range rules {
		rules[n].Right = relativise(rules[n].Right, sig.Lookup("Owns"), i)
	}
	start := grammar.Rule{
		Left: logic.NewDecl(logic.Nonterminal, "Merged", nil, ""),
		Right: logic.Forall(i.Decl(), logic.Implies(logic.Apply(sig.Lookup("Id"), i),
			logic.Iff(logic.Apply(sig.Lookup("Pos"), i), logic.Apply(rules[0].Left)))),
	}
	g := grammar.FromRules(sig, slices.Insert(rules, 0, start)...)
	return sample{grammar: g, positive: []*structure.Structure{merged}}, errors.Join(err, g.Err())
}

func copyInto(b *structure.Builder, id string, sig *logic.Signature, example *structure.Structure) {
	elements := example.Elements(sig.Sorts()[0])
	for e := range elements {
		elements[e] = id + "." + elements[e]
		b.Fact("Owns", id, elements[e])
	}
	for _, relation := range sig.Decls(logic.Relation) {
		for row := range example.Table(relation.Name()).Rows() {
			var names []string
			for _, e := range row {
				names = append(names, elements[e])
			}
			b.Fact(relation.Name(), names...)
		}
	}
}

// relativise restricts every quantifier to the elements that i owns.
func relativise(e *logic.Expr, owns *logic.Decl, i *logic.Expr) *logic.Expr {
	children := e.Children()
	for n, child := range children {
		children[n] = relativise(child, owns, i)
	}
	switch e.Kind() {
	case logic.KindForall:
		return e.With(logic.Implies(logic.Apply(owns, i, logic.Apply(e.Decl())), children[0]))
	case logic.KindExists:
		return e.With(logic.And(logic.Apply(owns, i, logic.Apply(e.Decl())), children[0]))
	default:
		return e.With(children...)
	}
}
