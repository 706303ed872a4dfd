package portfolio

import (
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A remedy is something that a grammar may lack, with the rules that add it.
type remedy struct {
	name  string
	rules func(t *task.Task, own []grammar.Rule) []grammar.Rule
}

// remedies has the cheaper ones for a search first.
var remedies = []remedy{
	{"negation", withNegation}, {"equality", withEquality}, {"the signature's constants", withConstants}, {"one more variable", withVariable},
}

// A remedy gets about 10 ms to show that it helps, and larger grammars than this
// take longer than that to build.
const (
	remedyWork  = 10_000_000
	remedyRules = 500
)

// remedy names something with which the grammar would solve the task, or returns
// nothing. It claims only what a search has confirmed.
func (e *explainer) remedy(t *task.Task) string {
	own := t.Source.Rules()
	for _, r := range remedies {
		if len(own) > remedyRules || e.ctx.Err() != nil {
			break
		}
		more := r.rules(t, own)
		g := grammar.FromRules(t.Signature, slices.Concat(own, more)...)
		if len(more) == 0 || g.Err() != nil {
			continue
		}
		rules := task.Normalize(g)
		if len(rules.Variables)+len(t.Free) > scope.MaxVariables {
			continue
		}
		richer := t.With(e.ctx, rules)
		richer.Source = g
		if e.run(richer, remedyWork, Engines(richer, &Carried{})...).Found {
			return r.name
		}
	}
	return ""
}

// formulaHoles lists the nonterminals that yield formulas.
func formulaHoles(own []grammar.Rule) []*logic.Decl {
	var holes []*logic.Decl
	for _, r := range own {
		if r.Left.Sort() == "" && !slices.ContainsFunc(holes, r.Left.Equal) {
			holes = append(holes, r.Left)
		}
	}
	return holes
}

func variablesOf(t *task.Task) []*logic.Decl {
	var variables []*logic.Decl
	for _, v := range slices.Concat(t.Free, t.Grammar.Variables) {
		if v.Role() == logic.Variable && !slices.ContainsFunc(variables, v.Equal) {
			variables = append(variables, v)
		}
	}
	return variables
}

func withNegation(t *task.Task, own []grammar.Rule) (more []grammar.Rule) {
	if t.Grammar.Has(logic.KindNot) {
		return nil
	}
	for _, hole := range formulaHoles(own) {
		more = append(more, grammar.Rule{Left: hole, Right: logic.Not(logic.Apply(hole))})
	}
	return more
}

func withEquality(t *task.Task, own []grammar.Rule) (more []grammar.Rule) {
	if t.Grammar.Has(logic.KindEqual) {
		return nil
	}
	variables := variablesOf(t)
	for i, a := range variables {
		for _, b := range variables[:i] {
			if a.Sort() != b.Sort() {
				continue
			}
			for _, hole := range formulaHoles(own) {
				more = append(more, grammar.Rule{Left: hole, Right: logic.Equal(logic.Apply(b), logic.Apply(a))})
			}
		}
	}
	return more
}

func withConstants(t *task.Task, own []grammar.Rule) (more []grammar.Rule) {
	for _, c := range t.Signature.Decls(logic.Function) {
		if c.Arity() > 0 || t.Grammar.RulesFor(logic.Apply(c).Symbol()) != nil {
			continue
		}
		for _, v := range variablesOf(t) {
			if v.Sort() == c.Sort() {
				more = append(more, substituted(own, v, c)...)
			}
		}
	}
	return more
}

func withVariable(t *task.Task, own []grammar.Rule) (more []grammar.Rule) {
	name := t.Signature.FreshName("another")
	for _, v := range variablesOf(t) {
		more = append(more, substituted(own, v, logic.NewDecl(logic.Variable, name, nil, v.Sort()))...)
	}
	return more
}

// substituted returns the rules that mention v, with another name in its place.
func substituted(rules []grammar.Rule, v, by *logic.Decl) (changed []grammar.Rule) {
	var substitute func(*logic.Expr) *logic.Expr
	substitute = func(e *logic.Expr) *logic.Expr {
		children := e.Children()
		for i, child := range children {
			children[i] = substitute(child)
		}
		if !rtg.IsHole(e) && v.Equal(e.Decl()) {
			return scope.Rebind(e, by, children...)
		}
		return e.With(children...)
	}
	for _, r := range rules {
		// It is an error, and so no rule, if a quantifier would bind a constant.
		if right := substitute(r.Right); right.Err() == nil && !right.Equal(r.Right) {
			changed = append(changed, grammar.Rule{Left: r.Left, Right: right, Weight: r.Weight})
		}
	}
	return changed
}
