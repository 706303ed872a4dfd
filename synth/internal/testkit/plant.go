package testkit

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/task"
	"pgregory.net/rapid"
)

// Plant draws a sentence of the grammar of about some cost, and examples that it
// labels. The sentence is nil if no fit one turned up.
//
// Random labels have tiny solutions or none, and brute force reaches only small
// sizes. Here every part of the sentence decides some label, so it is often the
// only smallest solution, and a search that overlooks it proves too high a bound.
func Plant(t *rapid.T, g *grammar.Grammar, cost int) (Case, *logic.Expr) {
	const attempts = 3000 // most trees are ill scoped, or the same on every example
	if err := g.Err(); err != nil {
		t.Fatal(err)
	}
	p := newPlanter(t, g)
	for i := range attempts {
		e := p.grow(0, cost+i%3-1, nil)
		if e != nil && p.label(e) {
			return p.Case, e
		}
	}
	return p.Case, nil
}

// PlantText is [Plant] for a given sentence.
func PlantText(t *rapid.T, g *grammar.Grammar, sentence string) (Case, *logic.Expr) {
	e, err := logic.Parse(g.Signature(), sentence)
	if err != nil {
		t.Fatal(err)
	}
	p := newPlanter(t, g)
	if !p.label(e) {
		return p.Case, nil
	}
	return p.Case, e
}

// A planter has a source of randomness of its own, since it draws far more than
// rapid could record or shrink.
type planter struct {
	Case
	random *rand.Rand
}

func newPlanter(t *rapid.T, g *grammar.Grammar) planter {
	const examples = 60
	p := planter{NewCase(g, task.Separate), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))}
	partial := chance(t, 2, "partial")
	for range examples {
		s, err := p.structure(partial)
		if err != nil {
			t.Fatal(err)
		}
		p.Examples = append(p.Examples, s)
	}
	return p
}

// structure draws each relation with a density of its own, so that sentences
// with several like quantifiers are sometimes true and sometimes false.
func (p planter) structure(partial bool) (*structure.Structure, error) {
	b, domain := structure.New(p.Signature), map[string][]string{}
	for _, sort := range p.Signature.Sorts() {
		for i := range 2 + p.random.IntN(2) {
			domain[sort] = append(domain[sort], fmt.Sprint(sort, i))
		}
		b.ElementsOn(sort, domain[sort]...)
	}
	for _, d := range p.Signature.Decls(logic.Relation, logic.Function) {
		var columns [][]string
		for _, sort := range d.Args() {
			columns = append(columns, domain[sort])
		}
		density, values := p.random.Float64(), domain[d.Sort()]
		for row := range combin.Tuples(columns) {
			switch {
			case d.Role() == logic.Relation && p.random.Float64() < density:
				b.Fact(d.Name(), row...)
			case d.Role() == logic.Function && (!partial || p.random.IntN(6) > 0):
				b.Maps(d.Name(), append(row, values[p.random.IntN(len(values))])...)
			}
		}
	}
	return b.Build()
}

// grow returns a tree of a nonterminal with the given cost and only the visible
// variables free, or nil if its choices led to none.
func (p planter) grow(nonterminal, cost int, visible []*logic.Decl) *logic.Expr {
	n := p.Task.Grammar.Nonterminals[nonterminal]
	if cost < n.MinCost {
		return nil
	}
	// Choosing a kind first keeps the many quantifiers from crowding out the connectives.
	byKind := map[logic.Kind][]*rtg.Rule{}
	var kinds []logic.Kind
	for _, rule := range n.Rules {
		if kind := rule.Op.Kind(); p.suits(rule, cost, visible) {
			if byKind[kind] == nil {
				kinds = append(kinds, kind)
			}
			byKind[kind] = append(byKind[kind], rule)
		}
	}
	if kinds == nil {
		return nil
	}
	const attempts = 3
	for range attempts {
		rules := byKind[kinds[p.random.IntN(len(kinds))]]
		if e := p.expand(rules[p.random.IntN(len(rules))], cost, visible); e != nil {
			return e
		}
	}
	return nil
}

// suits reports whether a rule is worth trying. Truth values and deep terms seldom
// belong to a smallest solution.
func (p planter) suits(rule *rtg.Rule, cost int, visible []*logic.Decl) bool {
	spare := p.spare(rule, cost)
	switch kind, d := rule.Op.Kind(), rule.Op.Decl(); {
	case spare < 0, kind == logic.KindTrue, kind == logic.KindFalse:
		return false
	case kind == logic.KindApply && !d.Interpreted():
		return spare == 0 && slices.ContainsFunc(visible, d.Equal)
	case kind == logic.KindApply, kind == logic.KindEqual:
		return spare <= min(1, len(rule.Children))
	}
	return true
}

// spare returns what is left of a cost after the rule and its smallest operands.
func (p planter) spare(rule *rtg.Rule, cost int) int {
	for _, child := range rule.Children {
		cost -= p.Task.Grammar.Nonterminals[child].MinCost
	}
	return cost - rule.Cost
}

func (p planter) expand(rule *rtg.Rule, cost int, visible []*logic.Decl) *logic.Expr {
	v := rule.Op.Decl()
	binds := v != nil && rule.Op.Kind() != logic.KindApply
	if binds {
		visible = slices.DeleteFunc(slices.Clone(visible), func(d *logic.Decl) bool { return d.Name() == v.Name() })
		visible = append(visible, v)
	}
	spare, children := p.spare(rule, cost), make([]*logic.Expr, len(rule.Children))
	for i, child := range rule.Children {
		share := spare
		if i+1 < len(children) {
			share = p.random.IntN(spare + 1)
		}
		spare -= share
		children[i] = p.grow(child, p.Task.Grammar.Nonterminals[child].MinCost+share, visible)
		if children[i] == nil {
			return nil
		}
	}
	if binds && rule.Left == rule.Children[0] {
		if free, _ := children[0].Free(); !slices.ContainsFunc(free, v.Equal) {
			return nil
		}
	}
	return rule.Op.With(children...)
}

// label demands the values of a sentence, and reports whether both occur several
// times and every cheaper tree that lacks a part of it gets one wrong.
func (p planter) label(e *logic.Expr) bool {
	const several = 6
	ev, err := structure.NewEvaluator(e)
	if err != nil {
		return false
	}
	var counts [2]int
	p.Demands = nil
	for i, s := range p.Examples {
		if value, _ := ev.Eval(context.Background(), s); value >= 0 {
			p.Demands = append(p.Demands, task.Demand{Example: i, Want: value})
			counts[value]++
		}
	}
	return min(counts[0], counts[1]) >= several && !slices.ContainsFunc(shortened(e), func(short *logic.Expr) bool {
		return p.Task.Grammar.Cost(short) < p.Task.Grammar.Cost(e) && p.Solves(short)
	})
}

// shortened lists the trees in which an operand has taken the place of a
// connective or quantifier, or its negation has.
func shortened(e *logic.Expr) []*logic.Expr {
	var trees []*logic.Expr
	for i, child := range e.Children() {
		if child.Sort() != "" {
			break
		}
		trees = append(trees, child)
		if e.Size() > child.Size()+1 {
			trees = append(trees, logic.Not(child))
		}
		for _, short := range shortened(child) {
			children := e.Children()
			children[i] = short
			trees = append(trees, e.With(children...))
		}
	}
	return trees
}
