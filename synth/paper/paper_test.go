package paper_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/internal/treetest"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/paper"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var sig = logic.NewSignature("u", "v").RelationOn("E", "u", "u").RelationOn("R", "v").RelationOn("p").
	FunctionOn("f", "u", "u").FunctionOn("k", "u", "v").ConstantOn("c", "u").
	VariableOn("x", "u").VariableOn("y", "u").VariableOn("z", "v").
	RelationVariableOn("P", "u").RelationVariableOn("Q", "u", "u").
	FunctionVariableOn("g", "u", "u").FunctionVariableOn("h", "u", "v")

const firstOrder = `
S ::= S and S | S or S | not S | S -> S | S <-> S | true | false | p | E(T, T) | R(V) | T = T | V = V
S ::= forall x. S | exists y. S | exists x. S | forall z. S | exists P. S | forall P. S | exists g. S | P(T)
T ::= x | y | c | f(T) | g(T) | ite(S, T, T)
V ::= z | k(T) | ite(S, V, V)
`

// The rules for B and U make recursion likely; those for S make the rest possible.
const definitions = firstOrder + `
S ::= Q(T, T) | let P(x) = S in S
T ::= let g(x) = T in T
V ::= h(T)
B ::= B or B | B and B | S | P(T) | Q(T, T) | E(T, T) | exists y. E(x, y) and P(y) | forall y. E(x, y) -> P(y)
B ::= x = c or P(f(x)) | not B | exists y. Q(x, y)
U ::= ite(S, U, U) | T | g(f(x)) | f(g(U)) | ite(x = c, x, U) | ite(R(h(f(x))), x, U)
Formula ::= let P(x) = B in Formula | let P(x) = B; Q(x, y) = B in Formula | let g(x) = U in Formula
Formula ::= let g(x) = U; h(x) = V in Formula | forall x. Formula | exists P. Formula | not Formula | B | P(T) | g(T) = T
Term ::= let g(x) = U in Term | let P(x) = B in Term | let h(x) = V; g(x) = U in Term | g(T) | ite(P(T), T, g(T))
`

// A sampler draws trees from an explicit automaton.
type sampler struct {
	final []string
	rules map[string][]nta.Transition
	depth map[string]int // of a state's shallowest tree
}

func newSampler(automata ...*nta.Automaton) sampler {
	table := must(must(nta.Product(automata...).Trim(ctx, nta.Limits{})).Table())
	s := sampler{table.Final, map[string][]nta.Transition{}, map[string]int{}}
	for _, tr := range table.Transitions {
		s.rules[tr.Target] = append(s.rules[tr.Target], tr)
	}
	for depth := 1; len(s.depth) < len(table.States); depth++ {
		for _, tr := range table.Transitions {
			if s.depth[tr.Target] == 0 && s.fits(tr, depth) {
				s.depth[tr.Target] = depth
			}
		}
	}
	return s
}

func (s sampler) fits(tr nta.Transition, depth int) bool {
	return !slices.ContainsFunc(tr.Children, func(child string) bool { return s.depth[child] == 0 || s.depth[child] >= depth })
}

func (s sampler) draw(t *rapid.T, state string, depth int) *logic.Tree {
	depth = max(depth, s.depth[state])
	rules := slices.DeleteFunc(slices.Clone(s.rules[state]), func(tr nta.Transition) bool { return !s.fits(tr, depth) })
	tr := rules[treetest.Below(t, len(rules))]
	var children []*logic.Tree
	for _, child := range tr.Children {
		children = append(children, s.draw(t, child, depth-1))
	}
	return logic.NewTree(tr.Symbol, children...)
}

func (s sampler) tree(t *rapid.T) *logic.Tree { return s.draw(t, s.final[0], 2+treetest.Below(t, 5)) }

type acceptor interface {
	Accepts(context.Context, *logic.Tree) (bool, error)
	NTA() *nta.Automaton
}

// checkEvaluation compares automata with the evaluator on well-formed trees. A
// claim is a truth value or an element; x is the value of the free variable.
func checkEvaluation(t *testing.T, rules string, free []string, build func(g *grammar.Grammar, s *structure.Structure, x, claim string) acceptor) {
	g := must(grammar.Parse(sig, rules))
	trees := newSampler(must(g.Automaton()), must(paper.WellFormed(g, free...)))
	outcomes := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		s := testkit.Structure(t, sig, 3, treetest.Below(t, 2) == 0)
		x := s.Elements("u")[treetest.Below(t, s.Size("u"))]
		for range 5 {
			tree := trees.tree(t)
			e, claims, value := must(g.Decode(tree)), []string{"true", "false"}, "undefined"
			if e.Sort() == "" {
				value = must(s.Truth(ctx, e, structure.Assignment{"x": x})).String()
			} else if element, defined, err := s.Value(ctx, e, nil); err != nil {
				t.Fatal(err)
			} else if claims = s.Elements("u"); defined {
				value = element
			}
			outcomes[value]++
			for _, claim := range claims {
				a := build(g, s, x, claim)
				direct, converted := must(a.Accepts(ctx, tree)), must(a.NTA().Accepts(ctx, tree))
				if direct != (claim == value) || converted != direct {
					t.Fatalf("%v is %s; for %s the automaton says %v and its conversion %v", e, value, claim, direct, converted)
				}
			}
		}
	})
	if outcomes["undefined"] == 0 || len(outcomes) < 3 {
		t.Errorf("too few kinds of value came up: %v", outcomes)
	}
}

func labelled(x, claim string) (answers, rejected [][]string) {
	if claim == "true" {
		return [][]string{{x}}, nil
	}
	return nil, [][]string{{x}}
}

func TestSentence(t *testing.T) {
	checkEvaluation(t, firstOrder, nil, func(g *grammar.Grammar, s *structure.Structure, _, claim string) acceptor {
		return must(paper.Sentence(g, s, claim == "true"))
	})
}

func TestQuery(t *testing.T) {
	checkEvaluation(t, firstOrder, []string{"x"}, func(g *grammar.Grammar, s *structure.Structure, x, claim string) acceptor {
		answers, rejected := labelled(x, claim)
		return must(paper.Query(g, s, []string{"x"}, answers, rejected))
	})
}

func TestTerm(t *testing.T) {
	checkEvaluation(t, "Start ::= T"+firstOrder, nil, func(g *grammar.Grammar, s *structure.Structure, _, claim string) acceptor {
		return must(paper.Term(g, s, claim))
	})
}

func TestFixedPointSentence(t *testing.T) {
	checkEvaluation(t, "Start ::= let P(x) = B in Formula"+definitions, nil, func(g *grammar.Grammar, s *structure.Structure, _, claim string) acceptor {
		return must(paper.FixedPointSentence(g, s, claim == "true"))
	})
}

func TestFixedPointQuery(t *testing.T) {
	const start = "Start ::= Formula | let P(x) = B; Q(x, y) = B in P(x) | let g(x) = U in let P(x) = g(x) = T or B in P(x)"
	checkEvaluation(t, start+definitions, []string{"x"}, func(g *grammar.Grammar, s *structure.Structure, x, claim string) acceptor {
		answers, rejected := labelled(x, claim)
		return must(paper.FixedPointQuery(g, s, []string{"x"}, answers, rejected))
	})
}

func TestRecursiveTerm(t *testing.T) {
	checkEvaluation(t, "Start ::= let g(x) = U in Term"+definitions, nil, func(g *grammar.Grammar, s *structure.Structure, _, claim string) acceptor {
		return must(paper.RecursiveTerm(g, s, claim))
	})
}

// Each of these holds only from the last stage on, so a counter that starts too
// low would let the automaton falsify it too.
func TestLastStageIsReached(t *testing.T) {
	path := must(structure.New(sig).ElementsOn("v", "w").Const("c", "0").
		Maps("f", "1", "0").Maps("f", "2", "1").Maps("f", "3", "2").Build())
	for _, text := range []string{
		"let P(x) = x = c or P(f(x)) in forall x. P(x)",
		"let g(x) = ite(x = c, c, g(f(x))) in let P(x) = g(x) = c in forall x. P(x)",
		"let P(x) = Q(x, x); Q(x, y) = x = c or P(f(x)) in forall x. P(x)",
		"let P(x) = x = c or P(f(x)) in let Q(x, y) = P(x) and (y = c or Q(x, f(y))) in forall x. forall y. Q(x, y)",
	} {
		g, tree := must(grammar.Parse(sig, "S ::= "+text)), must(logic.Parse(sig, text)).Tree()
		for _, want := range []bool{true, false} {
			if got := must(must(paper.FixedPointSentence(g, path, want)).Accepts(ctx, tree)); got != want {
				t.Errorf("%s: the automaton for %v says %v", text, want, got)
			}
		}
	}
}

func TestWellFormed(t *testing.T) {
	bare := logic.NewSignature("u", "v").RelationOn("E", "u", "v").RelationOn("R", "u")
	for _, c := range []struct {
		g    *grammar.Grammar
		free []string
	}{
		{must(grammar.Parse(sig, "Start ::= Formula | let P(x) = B in Formula"+definitions)), []string{"x"}},
		{must(grammar.Parse(sig, "Start ::= Term"+definitions)), nil},
		{must(grammar.Parse(sig, `Start ::= let P(x) = S in S
			S ::= P(x) | P(c) | not S | S -> S | S <-> p | ite(S, c, c) = c | p | exists P. S | let P(x) = S in S`)), nil},
		{grammar.Sentences(bare, 2), nil}, // binds one name at both sorts
	} {
		wellFormed, verdicts := must(paper.WellFormed(c.g, c.free...)), map[bool]int{}
		samplers := []sampler{newSampler(must(c.g.Automaton())), newSampler(must(c.g.Automaton()), wellFormed)}
		rapid.Check(t, func(t *rapid.T) {
			for i := range 10 {
				tree := samplers[i/8].tree(t)
				e := must(c.g.Decode(tree))
				free, err := e.Free()
				want := err == nil && !slices.ContainsFunc(free, func(v *logic.Decl) bool { return !slices.Contains(c.free, v.Name()) })
				if verdicts[want]++; must(wellFormed.Accepts(ctx, tree)) != want {
					t.Fatalf("%v: free variables %v, error %v", e, free, err)
				}
			}
		})
		if len(verdicts) < 2 {
			t.Errorf("only one verdict came up: %v", verdicts)
		}
	}
}

func TestWellFormedChecksSorts(t *testing.T) {
	wellFormed := must(paper.WellFormed(must(grammar.Parse(sig, firstOrder))))
	for text, want := range map[string]bool{"'='(c, f(c))": true, "'='(c, k(c))": false, "R(c)": false, "'not'(c)": false, "c": false} {
		if got := must(wellFormed.Accepts(ctx, must(logic.ParseTree(text)))); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestBadInputIsAnError(t *testing.T) {
	formulas, terms := must(grammar.Parse(sig, firstOrder)), must(grammar.Parse(sig, "Start ::= Term"+definitions))
	b := structure.New(sig).ElementsOn("v", "w").ElementsOn("u", "0")
	small := must(b.Build())
	errorOf := func(_ acceptor, err error) error { return err }
	for want, err := range map[string]error{
		"grammar is nil":     errorOf(paper.Sentence(nil, small, true)),
		"structure is nil":   errorOf(paper.Sentence(formulas, nil, true)),
		"yields terms":       errorOf(paper.FixedPointSentence(terms, small, true)),
		"yields formulas":    errorOf(paper.Term(formulas, small, "0")),
		"two-way":            errorOf(paper.Term(terms, small, "0")),
		"outside the domain": errorOf(paper.RecursiveTerm(terms, small, "w")),
		"no declared":        errorOf(paper.Query(formulas, small, []string{"c"}, nil, nil)),
		"2 elements for 1":   errorOf(paper.Query(formulas, small, []string{"x"}, [][]string{{"0", "0"}}, nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for i := range 20 {
		b.ElementsOn("u", fmt.Sprint("e", i))
	}
	if _, err := paper.Sentence(formulas, must(b.Build()), true); !errors.Is(err, paper.ErrTooLarge) {
		t.Errorf("a quantifier over 21^21 functions: %v", err)
	}
}
