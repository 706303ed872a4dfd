package grammar

import (
	"fmt"

	"github.com/folk-synth/folk/logic"
)

// MaxConceptCount is the largest number that [Concepts] counts to.
const MaxConceptCount = 64

// Concepts returns the queries in one variable that look at the graph around an
// element: the concepts of the description logic ALCQ, or graded modal logic.
// With x as the variable, for each unary relation A and binary relation r:
//
//	X ::= true | false | A(x) | not X | X and X | X or X   cost 1
//	    | exists y. r(x, y) and Y                          cost 2: r some Y
//	    | forall y. r(x, y) -> Y                           cost 2: r only Y
//	    | exists>=n y. r(x, y) and Y                       cost 3: r min n Y
//	    | not exists>=n+1 y. r(x, y) and Y                 cost 3: r max n Y
//
// Y is the same with the variables swapped, and n goes up to count, so 0 gives
// ALC. Where there are several sorts, the nonterminals are X_sort and Y_sort.
//
// The grammar is weighed by rule, so the cost of a query is the length of its
// concept; see [Grammar.WeighByRule]. Its search needs no table over pairs of
// elements, and takes graphs with millions of them.
func Concepts(sig *logic.Signature, variable string, count int) *Grammar {
	p := newPreset(sig, []string{variable})
	if p.err == nil && (count < 0 || count > MaxConceptCount) {
		p.err = fmt.Errorf("the count must be from 0 to %d", MaxConceptCount)
	}
	if p.err != nil {
		return p.grammar()
	}
	other := "y"
	if variable == other {
		other = "x"
	}
	if p.sig.Lookup(other).Role() != logic.Variable {
		other = p.sig.FreshName(other)
	}
	c := concepts{preset: p, count: count, names: [2]string{variable, other}}
	c.reach(0, p.variables[0].Sort())
	for i := 0; i < len(c.subjects); i++ {
		c.describe(c.subjects[i])
	}
	return p.grammar().WeighByRule()
}

// concepts collects the rules of [Concepts].
type concepts struct {
	*preset
	count    int
	names    [2]string
	subjects []subject
}

// A subject is one of the two variables at one sort, with the nonterminal of the
// formulas about it.
type subject struct {
	side     int // an index into names
	variable *logic.Decl
	hole     *logic.Expr
}

// reach returns a subject, and lists it if it is new.
func (c *concepts) reach(side int, sort string) subject {
	for _, s := range c.subjects {
		if s.side == side && s.variable.Sort() == sort {
			return s
		}
	}
	name, hole := c.names[side], []string{"X", "Y"}[side]
	if c.oneSort && c.sig.Lookup(name) == nil {
		c.sig = c.sig.Variable(name)
	}
	if !c.oneSort {
		hole += "_" + sort
	}
	variable := c.sig.Lookup(name)
	if variable.Sort() != sort {
		variable = logic.NewDecl(logic.Variable, name, nil, sort)
	}
	s := subject{side, variable, c.hole(hole, "")}
	c.subjects = append(c.subjects, s)
	return s
}

func (c *concepts) describe(s subject) {
	c.add(s.hole, logic.True(), logic.False())
	for _, d := range c.sig.Decls(logic.Relation) {
		if d.Arity() == 0 || d.Args()[0] != s.variable.Sort() {
			continue
		}
		switch d.Arity() {
		case 1:
			c.add(s.hole, logic.Apply(d, logic.Apply(s.variable)))
		case 2:
			c.restrict(s, d)
		}
	}
	c.operators(s.hole, logic.KindNot, logic.KindAnd, logic.KindOr)
}

// restrict adds the quantifiers along one relation.
func (c *concepts) restrict(s subject, relation *logic.Decl) {
	add := func(length int, right *logic.Expr) {
		c.rules = append(c.rules, Rule{Left: s.hole.Decl(), Right: right, Weight: length})
	}
	next := c.reach(1-s.side, relation.Args()[1])
	guard := logic.Apply(relation, logic.Apply(s.variable), logic.Apply(next.variable))
	body := logic.And(guard, next.hole)
	add(2, logic.Exists(next.variable, body))
	add(2, logic.Forall(next.variable, logic.Implies(guard, next.hole)))
	for n := 1; n <= c.count; n++ {
		if n > 1 {
			add(3, logic.AtLeast(n, next.variable, body))
		}
		add(3, logic.Not(logic.AtLeast(n+1, next.variable, body)))
	}
}
