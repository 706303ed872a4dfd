package scope_test

import (
	"context"
	"maps"
	"slices"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestSetAgreesWithMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var sets [2]scope.Set
		members := [2]map[int]bool{{}, {}}
		for range 40 {
			i, v := seeded.Below(t, 2, "set"), seeded.Below(t, 16, "variable")*17
			if members[i][v] {
				sets[i] = sets[i].Without(v)
				delete(members[i], v)
			} else {
				sets[i], members[i][v] = sets[i].With(v), true
			}
		}
		union, difference := sets[0].Union(sets[1]), sets[0].Minus(sets[1])
		for v := range 256 {
			if a, b := members[0][v], members[1][v]; union.Has(v) != (a || b) || difference.Has(v) != (a && !b) {
				t.Fatalf("%d in %v", v, sets)
			}
		}
		if want := slices.Sorted(maps.Keys(members[0])); !slices.Equal(slices.Collect(sets[0].All()), want) || sets[0].Len() != len(want) {
			t.Fatalf("got %v, want %v", sets[0], want)
		}
	})
}

// A lister lists the trees that the scopes admit, until it has used its budget.
type lister struct {
	grammar   *rtg.Grammar
	variables *scope.Grammar
	known     map[level][]*logic.Expr
	budget    int
}

type level struct {
	nonterminal, cost int
	scope             scope.Scope
}

func newLister(t *task.Task, exhaustive bool) *lister {
	return &lister{t.Grammar, scope.New(context.Background(), t.Grammar, t.Free, exhaustive), map[level][]*logic.Expr{}, 8000}
}

func (l *lister) trees(at level) []*logic.Expr {
	n := l.grammar.Nonterminals[at.nonterminal]
	if trees, known := l.known[at]; known || at.cost < n.MinCost {
		return trees
	}
	var trees []*logic.Expr
	for _, rule := range n.Rules {
		scopes := []scope.Scope{at.scope}
		switch d := rule.Op.Decl(); {
		case d == nil || d.Interpreted():
		case rule.Op.Kind() != logic.KindApply:
			scopes = l.variables.Below(at.scope, rule)
		case !at.scope.Visible().Has(l.variables.Index(d)):
			continue
		}
		for _, below := range scopes {
			trees = l.extend(trees, rule, below, nil, at.cost-rule.Cost)
		}
	}
	l.known[at] = trees
	return trees
}

func (l *lister) extend(trees []*logic.Expr, rule *rtg.Rule, s scope.Scope, children []*logic.Expr, cost int) []*logic.Expr {
	missing := rule.Children[len(children):]
	if len(missing) == 0 && cost == 0 {
		l.budget--
		return append(trees, rule.Op.With(children...))
	}
	for part := cost; part > 0 && l.budget > 0 && (len(missing) > 1 || len(missing) == 1 && part == cost); part-- {
		for _, child := range l.trees(level{missing[0], part, s}) {
			trees = l.extend(trees, rule, s, append(slices.Clip(children), child), cost-part)
		}
	}
	return trees
}

// checkSymmetry compares the formulas over some answer variables with and without
// the symmetry between variables, and returns the cost up to which it could.
func checkSymmetry(t rapid.TB, g *grammar.Grammar, answers ...*logic.Decl) int {
	c := testkit.NewCase(g, task.Separate)
	if len(answers) > 0 {
		c.Kind, c.Free = task.Query, answers
	}
	isAnswer := func(d *logic.Decl) bool { return slices.ContainsFunc(answers, d.Equal) }
	all, few := newLister(c.Task, true), newLister(c.Task, false)
	const most = 12
	for cost := range most {
		want, got := map[string]bool{}, map[string]bool{}
		everyName := all.trees(level{cost: cost, scope: all.variables.Root})
		someNames := few.trees(level{cost: cost, scope: few.variables.Root})
		if min(all.budget, few.budget) <= 0 {
			return cost - 1
		}
		for _, e := range everyName {
			want[testkit.Nameless(e)] = true
		}
		for _, e := range someNames {
			e = few.variables.Rename(e)
			free, err := e.Free()
			if err != nil || len(slices.DeleteFunc(free, isAnswer)) > 0 || c.Task.Grammar.Cost(e) > cost {
				t.Fatalf("%v is no formula over %v of cost %d (%v)\n%v", e, answers, cost, err, g)
			}
			got[testkit.Nameless(e)] = true
		}
		if !maps.Equal(want, got) {
			t.Fatalf("at cost %d: %s\n%v", cost, cmp.Diff(want, got), g)
		}
	}
	return most
}

func TestSymmetryLosesOnlyRenamings(t *testing.T) {
	testkit.Check(t, 60, func(t *rapid.T) bool {
		return checkSymmetry(t, testkit.WideGrammar(t, testkit.WideSignature(t))) >= 4
	})
}

// Each grammar has two names, up to two sorts, and a reason not to rename them freely.
func TestSymmetryAtItsEdges(t *testing.T) {
	sig := logic.NewSignature("u", "v").RelationOn("E", "u", "v").RelationOn("P", "u")
	every := grammar.Sentences(sig, 2).Rules()
	s, variable := logic.Apply(every[0].Left), map[string]*logic.Decl{}
	for key := range combin.Tuples([][]string{{"x1", "x2"}, {"u", "v"}}) {
		variable[key[0]+key[1]] = logic.NewDecl(logic.Variable, key[0], nil, key[1])
	}
	au, av, bu, bv := variable["x1u"], variable["x1v"], variable["x2u"], variable["x2v"]
	rest := logic.Apply(logic.NewDecl(logic.Nonterminal, "Rest", nil, ""))
	atoms := slices.DeleteFunc(slices.Clone(every), func(rule grammar.Rule) bool {
		return rule.Right.Kind() != logic.KindApply
	})
	exists := func(body *logic.Expr, variables ...*logic.Decl) (rights []*logic.Expr) {
		for _, v := range variables {
			rights = append(rights, logic.Exists(v, body))
		}
		return rights
	}
	same := func(v *logic.Decl) *logic.Expr { return logic.Equal(logic.Apply(v), logic.Apply(v)) }
	for name, rights := range map[string][]*logic.Expr{
		"only one name has both sorts": exists(s, au, bu, av),
		"a binder inside a rule":       {logic.Exists(au, logic.Exists(au, s)), logic.Exists(bu, logic.Exists(bu, s))},
		"binders inside a rule at every sort": slices.Concat(exists(s, au, av, bu, bv), []*logic.Expr{
			logic.Forall(au, logic.Forall(au, s)), logic.Forall(bu, logic.Forall(bu, s)),
		}),
		"names that swap only with the operands": append(exists(s, au, av, bu, bv), logic.And(same(au), rest), logic.And(rest, same(bu))),
	} {
		rules := []grammar.Rule{}
		for _, right := range rights {
			rules = append(rules, grammar.Rule{Left: s.Decl(), Right: right})
		}
		rules = append(rules, grammar.Rule{Left: rest.Decl(), Right: logic.True()})
		if cost := checkSymmetry(t, grammar.FromRules(sig, append(rules, atoms...)...)); cost < 7 {
			t.Errorf("%s: compared only up to cost %d", name, cost)
		}
	}
}

// Every name is at every sort, but an answer variable cannot be renamed, and a binder
// of its name hides it whatever the sort.
func TestSymmetryKeepsAnswerVariables(t *testing.T) {
	g := grammar.Sentences(logic.NewSignature("u", "v").RelationOn("E", "u", "v"), 2)
	for _, name := range []string{"x1", "x2"} {
		if cost := checkSymmetry(t, g, logic.NewDecl(logic.Variable, name, nil, "u")); cost < 4 {
			t.Errorf("%s: compared only up to cost %d", name, cost)
		}
	}
}

func TestSymmetryLeavesOneNamePerBinder(t *testing.T) {
	sig := logic.NewSignature("u", "v").RelationOn("E", "u", "v")
	c := testkit.NewCase(grammar.Sentences(sig, 3), task.Separate)
	l := newLister(c.Task, false)
	seen := map[string]*logic.Expr{}
	for _, e := range l.trees(level{cost: 5}) {
		key := testkit.Nameless(e)
		if body := e.Children(); len(body) == 1 && len(body[0].Children()) == 1 && body[0].Children()[0].Decl() == sig.Lookup("E") {
			if seen[key] != nil {
				t.Errorf("%v renames %v", e, seen[key])
			}
			seen[key] = e
		}
	}
	if len(seen) != 8 {
		t.Errorf("got %d ways to put two quantifiers over E, want 8", len(seen))
	}
}
