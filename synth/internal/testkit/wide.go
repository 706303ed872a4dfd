package testkit

import (
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"pgregory.net/rapid"
)

// WideSignature draws one or two sorts with relations of up to four arguments,
// and sometimes a function.
func WideSignature(t *rapid.T) *logic.Signature {
	sorts := pick(t, "sorts", []string{"u"}, []string{"u", "v"}, []string{"u", "v"})
	sig := logic.NewSignature(sorts...)
	arities := pick(t, "arities", []int{0, 1, 1, 2}, []int{1, 1, 1}, []int{1, 1, 2}, []int{1, 2, 2}, []int{1, 3}, []int{1, 4})
	for i, arity := range arities {
		args := make([]string, arity)
		for j := range args {
			args[j] = pick(t, "sort", sorts...)
		}
		sig = sig.RelationOn(string(rune('P'+i)), args...)
	}
	if chance(t, 5, "function") {
		sig = sig.FunctionOn("f", pick(t, "sort", sorts...), pick(t, "sort", sorts...))
	}
	return sig
}

// WideGrammar draws a grammar that has every variable's name at every sort. It is
// that of all sentences, or a near miss of it: the rules that prune the search
// hold only where the grammar is regular enough, and must notice where it is not.
func WideGrammar(t *rapid.T, sig *logic.Signature) *grammar.Grammar {
	width := pick(t, "width", 2, 2, 3)
	for _, d := range sig.Decls(logic.Relation) {
		width = max(width, d.Arity())
	}
	w := widener{t: t, rules: grammar.Sentences(sig, width).Rules()}
	w.formula = logic.Apply(w.rules[0].Left)
	for _, rule := range w.rules {
		if rule.Right.Kind() == logic.KindForall {
			w.variables = append(w.variables, rule.Right.Decl())
		}
		if rule.Left != w.formula.Decl() && rule.Right.Sort() == "" && rule.Right.Size() > 1 {
			w.atoms = append(w.atoms, rule.Right)
		}
	}
	for range pick(t, "changes", 0, 0, 1, 1, 1, 2) {
		pick(t, "change", w.dropKinds, w.dropKinds, w.dropRule, w.weighKind, w.weighRule, w.addPattern, w.addPattern, w.sketch, w.sketch)()
	}
	return grammar.FromRules(sig, w.rules...)
}

// A widener changes the rules of all sentences.
type widener struct {
	t         *rapid.T
	rules     []grammar.Rule
	formula   *logic.Expr // the nonterminal
	variables []*logic.Decl
	atoms     []*logic.Expr // with nonterminals for arguments
}

func (w *widener) kind() logic.Kind {
	return pick(w.t, "kind", logic.KindNot, logic.KindAnd, logic.KindOr, logic.KindImplies, logic.KindIff, logic.KindForall, logic.KindExists)
}

func (w *widener) dropKinds() {
	kinds := []logic.Kind{w.kind(), w.kind()}
	w.drop(func(rule grammar.Rule) bool { return slices.Contains(kinds, rule.Right.Kind()) })
}

// dropRule takes a quantifier from one name at one sort.
func (w *widener) dropRule() {
	v, kind := pick(w.t, "variable", w.variables...), pick(w.t, "kind", logic.KindForall, logic.KindExists)
	w.drop(func(rule grammar.Rule) bool { return rule.Right.Kind() == kind && rule.Right.Decl().Equal(v) })
}

func (w *widener) drop(unwanted func(grammar.Rule) bool) {
	w.rules = slices.DeleteFunc(w.rules, func(rule grammar.Rule) bool { return rule.Left == w.formula.Decl() && unwanted(rule) })
}

func (w *widener) weighKind() {
	kind, weight := w.kind(), 1+seeded.Below(w.t, 2, "weight")
	for i, rule := range w.rules {
		if rule.Right.Kind() == kind {
			w.rules[i].Weight = weight
		}
	}
}

func (w *widener) weighRule() { w.rules[seeded.Below(w.t, len(w.rules), "rule")].Weight = 1 }

// addPattern adds a rule that names variables, which the nonterminal has no
// other way to derive once a quantifier is dropped.
func (w *widener) addPattern() {
	if chance(w.t, 2, "no plain quantifiers") {
		w.drop(func(rule grammar.Rule) bool { return rule.Right.Decl().Role() == logic.Variable })
	}
	w.rules = append(w.rules, w.patterns(w.formula.Decl())...)
}

// sketch puts a new start symbol above the grammar.
func (w *widener) sketch() {
	w.rules = append(w.patterns(logic.NewDecl(logic.Nonterminal, "Sketch", nil, "")), w.rules...)
}

// patterns draws a rule. Mostly it comes under every renaming, so that the
// variables stay interchangeable.
func (w *widener) patterns(left *logic.Decl) []grammar.Rule {
	var names []string
	for _, v := range w.variables {
		names = append(names, v.Name())
	}
	names = slices.Compact(names)
	right := w.pattern(3, nil)
	if len(names) > 3 || chance(w.t, 4, "asymmetric") {
		return []grammar.Rule{{Left: left, Right: right}}
	}
	var rules []grammar.Rule
	for order := range combin.Tuples(slices.Repeat([][]string{names}, len(names))) {
		if len(slices.Compact(slices.Sorted(slices.Values(order)))) == len(names) {
			rules = append(rules, grammar.Rule{Left: left, Right: renamed(right, names, order)})
		}
	}
	return rules
}

func (w *widener) pattern(depth int, bound []*logic.Decl) *logic.Expr {
	switch form := seeded.Below(w.t, 6, "form"); {
	case depth == 0 && form < 2:
		return w.atom(bound)
	case depth == 0, depth == 1 && form == 0:
		return w.formula
	case form < 4:
		v := pick(w.t, "variable", w.variables...)
		return pick(w.t, "quantifier", logic.Forall, logic.Exists)(v, w.pattern(depth-1, append(slices.Clip(bound), v)))
	}
	connective := pick(w.t, "connective", logic.And, logic.Or, logic.Implies)
	return connective(w.pattern(min(depth-1, 1), bound), w.pattern(depth-1, bound))
}

// atom draws an atom, with bound variables for the arguments that have their sorts.
func (w *widener) atom(bound []*logic.Decl) *logic.Expr {
	atom := pick(w.t, "atom", w.atoms...)
	args := atom.Children()
	for i, arg := range args {
		for _, v := range bound {
			if v.Sort() == arg.Sort() {
				args[i] = logic.Apply(v)
			}
		}
	}
	return atom.With(args...)
}

// renamed gives each variable with a name in from the name at that place in to.
func renamed(e *logic.Expr, from, to []string) *logic.Expr {
	children := e.Children()
	for i, child := range children {
		children[i] = renamed(child, from, to)
	}
	if e.Decl().Role() != logic.Variable {
		return e.With(children...)
	}
	v := logic.NewDecl(logic.Variable, to[slices.Index(from, e.Decl().Name())], nil, e.Decl().Sort())
	switch e.Kind() {
	case logic.KindForall:
		return logic.Forall(v, children[0])
	case logic.KindExists:
		return logic.Exists(v, children[0])
	default:
		return logic.Apply(v)
	}
}
