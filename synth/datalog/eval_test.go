package datalog_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
)

func ExampleConstant() {
	sig := logic.NewSignature().Relation("height", 2).RelationVariable("size", 2)
	program, _ := datalog.New(sig, datalog.Rule{
		Head: datalog.Literal{Relation: "size", Args: []string{"x", datalog.Constant("tall")}},
		Body: []datalog.Literal{
			{Relation: "height", Args: []string{"x", "h"}},
			{Relation: datalog.Greater, Args: []string{"h", datalog.Number("40")}},
		},
	})
	trees, _ := structure.New(sig).Fact("height", "oak", "100").Fact("height", "yew", "9").Build()

	derived, _ := program.Eval(context.Background(), trees)
	fmt.Println(program)
	fmt.Println(derived["size"])
	// Output:
	// size(x, "tall") :- height(x, h), h > 40.
	// [[oak tall]]
}

func ExampleEvaluator() {
	sig := logic.NewSignature().Relation("next", 2).RelationVariable("clash", 4)
	program, _ := datalog.Parse(sig, `
		clash(a, b, a, b).
		clash(a, _, c, _) :- next(a, c).`)
	board, _ := structure.New(sig).Fact("next", "1", "2").Fact("next", "2", "3").Build()
	tuples := [][]string{{"1", "3", "1", "3"}, {"1", "1", "3", "3"}, {"2", "1", "3", "1"}}

	e := datalog.NewEvaluator(board)
	fmt.Println(e.Derives(context.Background(), program, "clash", tuples))
	fmt.Println(e.Covers(context.Background(), program, "clash", tuples))
	// Output:
	// [true false true] <nil>
	// [[0] [2]] <nil>
}

var (
	richSig = logic.NewSignature().Relation("e", 2).Relation("u", 1).Relation("t", 3).
		RelationVariable("p", 2).RelationVariable("q", 1).RelationVariable("r", 3)
	elements    = []string{"2", "10", "a"}
	comparisons = []string{datalog.NotEqual, datalog.Less, datalog.AtMost, datalog.Greater, datalog.AtLeast}
)

func drawRichProgram(t *rapid.T) *datalog.Program {
	args := rapid.SampledFrom([]string{"x", "y", "z", "w", "x", "y", "z", "_", datalog.Number("2"), datalog.Constant("a")})
	literal := func(names ...string) datalog.Literal {
		l, arity := datalog.Literal{Relation: rapid.SampledFrom(names).Draw(t, "relation")}, 2
		if !l.IsComparison() {
			arity = richSig.Lookup(l.Relation).Arity()
		}
		l.Args = rapid.SliceOfN(args, arity, arity).Draw(t, "args")
		return l
	}
	var rules []datalog.Rule
	for range rapid.IntRange(2, 6).Draw(t, "rules") {
		r := datalog.Rule{Head: literal("p", "q", "r")}
		for range rapid.IntRange(1, 4).Draw(t, "atoms") {
			r.Body = append(r.Body, literal("e", "p", "e", "u", "t", "q", "r"))
		}
		negated := literal("e", "u")
		negated.Negated = true
		for _, test := range []datalog.Literal{negated, literal(comparisons...)} {
			longer := datalog.Rule{Head: r.Head, Body: append(slices.Clone(r.Body), test)}
			if _, err := datalog.New(richSig, longer); err == nil && rapid.Bool().Draw(t, "test") {
				r = longer
			}
		}
		rules = append(rules, r)
	}
	p, err := datalog.New(richSig, rules...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func allTuples(arity int) [][]string {
	if arity == 0 {
		return [][]string{nil}
	}
	var tuples [][]string
	for _, rest := range allTuples(arity - 1) {
		for _, element := range elements {
			tuples = append(tuples, append(slices.Clone(rest), element))
		}
	}
	return tuples
}

// A model is the reference: a set of facts, to which rules are applied under every
// assignment of their variables.
type model map[string]bool

func fact(relation string, tuple []string) string { return relation + " " + strings.Join(tuple, " ") }

func instances(l datalog.Literal, values map[string]string) [][]string {
	return slices.DeleteFunc(allTuples(len(l.Args)), func(tuple []string) bool {
		for c, arg := range l.Args {
			element, _ := datalog.Element(arg)
			if arg != "_" && tuple[c] != element+values[arg] {
				return true
			}
		}
		return false
	})
}

func (m model) holds(l datalog.Literal, values map[string]string) bool {
	tuples := instances(l, values)
	if !l.IsComparison() {
		return slices.ContainsFunc(tuples, func(tuple []string) bool { return m[fact(l.Relation, tuple)] }) != l.Negated
	}
	a, errA := strconv.Atoi(tuples[0][0])
	b, errB := strconv.Atoi(tuples[0][1])
	orders := map[string]bool{datalog.Less: a < b, datalog.AtMost: a <= b, datalog.Greater: a > b, datalog.AtLeast: a >= b}
	return errA == nil && errB == nil && orders[l.Relation] || l.Relation == datalog.NotEqual && tuples[0][0] != tuples[0][1]
}

func (m model) consequences(r datalog.Rule) model {
	heads := model{}
	for _, row := range allTuples(4) {
		values := map[string]string{"x": row[0], "y": row[1], "z": row[2], "w": row[3]}
		if !slices.ContainsFunc(r.Body, func(l datalog.Literal) bool { return !m.holds(l, values) }) {
			for _, tuple := range instances(r.Head, values) {
				heads[fact(r.Head.Relation, tuple)] = true
			}
		}
	}
	return heads
}

func (m model) saturate(p *datalog.Program) (rounds int) {
	for size := -1; size < len(m); rounds++ {
		size = len(m)
		before := maps.Clone(m)
		for _, r := range p.Rules() {
			maps.Copy(m, before.consequences(r))
		}
	}
	return rounds
}

func TestEvaluationAgreesWithGrounding(t *testing.T) {
	cases, deep := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		p, m, b := drawRichProgram(t), model{}, structure.New(richSig).Elements(elements...)
		for _, d := range richSig.Decls(logic.Relation) {
			for _, tuple := range allTuples(d.Arity()) {
				if rapid.Bool().Draw(t, "fact") {
					m[fact(d.Name(), tuple)] = true
					b.Fact(d.Name(), tuple...)
				}
			}
		}
		s, _ := b.Build()
		cases++
		if m.saturate(p) > 2 {
			deep++
		}
		derived, err := p.Eval(t.Context(), s)
		if err != nil {
			t.Fatal(err)
		}
		e := datalog.NewEvaluator(s)
		for _, d := range richSig.Decls(logic.RelationVariable) {
			tuples := allTuples(d.Arity())
			want := slices.DeleteFunc(slices.Clone(tuples), func(tuple []string) bool { return !m[fact(d.Name(), tuple)] })
			if got := derived[d.Name()]; fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%v\nderives %v for %v, want %v", p, got, d, want)
			}
			m.checkDemand(t, e, p, d.Name(), tuples)
		}
	})
	if deep < cases/10 {
		t.Errorf("only %d of %d programs read what they derive", deep, cases)
	}
}

func (m model) checkDemand(t *rapid.T, e *datalog.Evaluator, p *datalog.Program, relation string, tuples [][]string) {
	for _, tuple := range tuples {
		got, err := e.Derives(t.Context(), p, relation, [][]string{tuple})
		if err != nil || got[0] != m[fact(relation, tuple)] {
			t.Fatalf("%v\non demand gives %v (%v) for %s%v", p, got, err, relation, tuple)
		}
	}
	want := make([][]int, len(p.Rules()))
	for i, r := range p.Rules() {
		heads := m.consequences(r)
		for j, tuple := range tuples {
			if heads[fact(relation, tuple)] {
				want[i] = append(want[i], j)
			}
		}
	}
	got, err := e.Covers(t.Context(), p, relation, tuples)
	if err != nil || !cmp.Equal(got, want) {
		t.Fatalf("%v\ncovers %v (%v) of %s, want %v", p, got, err, relation, want)
	}
}

func TestEvalOrdersByTheStructure(t *testing.T) {
	sig := logic.NewSignature("s", "t").RelationOn("r", "s", "t").RelationVariableOn("p", "t", "s")
	s, _ := structure.New(sig).ElementsOn("s", "a", "b").ElementsOn("t", "b", "a").Fact("r", "a", "a").Fact("r", "b", "b").Build()
	p, _ := datalog.Parse(sig, `p("new", "a"). p(y, _) :- r(_, y).`)
	if derived, err := p.Eval(t.Context(), s); fmt.Sprint(derived["p"]) != "[[b a] [b b] [a a] [a b] [new a]]" {
		t.Errorf("got %v, %v", derived, err)
	}
}

func TestRichProgramsParse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawRichProgram(t)
		back, err := datalog.Parse(richSig, p.String())
		if err != nil || !cmp.Equal(p.Rules(), back.Rules()) {
			t.Fatalf("%v\nreads back as\n%v\nwith the error %v", p, back, err)
		}
	})
}

func TestPrinting(t *testing.T) {
	for text, want := range map[string]string{
		"p(count, count_) :- e(count, count_), u(min).": "p(count__, count_) :- e(count__, count_), u(min_).",
		"q(\"a\\\"b\\\\ é\x1b[0m\t\u202e\").":           `q("a\"b\\ é\x1b[0m\t\u202e").`,
		`q(x) :- u(x),x>=-2.50,x!="7",1e-3<x.q(7).`:     "q(x) :- u(x), x >= -2.50, x != \"7\", 1e-3 < x.\nq(7).",
		`q('"a"') :- e('"a"', '7').`:                    `q('"a"') :- e('"a"', '7').`,
	} {
		if p, err := datalog.Parse(richSig, text); p.String() != want {
			t.Errorf("%s prints as %v (%v), want %s", text, p, err, want)
		}
	}
}

func TestDefinitionsOfConstantsAndComparisons(t *testing.T) {
	p, _ := datalog.Parse(richSig, `r(x, "a", _) :- x != y, !e(x, _), e(y, 7), y < x.`)
	const want = "exists y1:element. a = x2 and not x1 = y1 and not (exists y2:element. e(x1, y2)) and e(y1, 7) and '<'(y1, x1)"
	if got := p.Definitions()[0].Body.String(); got != want {
		t.Errorf("got %s", got)
	}
}

// ring has the edges from each of n nodes to the next few.
func ring(sig *logic.Signature, n, degree int) *structure.Structure {
	b := structure.New(sig)
	for i := range n * degree {
		b.Fact("e", strconv.Itoa(i/degree), strconv.Itoa((i/degree+1+i%degree)%n))
	}
	s, _ := b.Build()
	return s
}

// Each of these has far more tuples, or matches, than could be listed.
func TestDemandAvoidsTheExpansion(t *testing.T) {
	sig := logic.NewSignature().Relation("e", 2).Relation("never", 1).RelationVariable("wide", 6).RelationVariable("q", 1)
	e := datalog.NewEvaluator(ring(sig, 300, 4))
	chain, star := "", ""
	for i := range 40 {
		chain += fmt.Sprintf("e(x%d, x%d), ", i, i+1)
		star += fmt.Sprintf("e(x0, y%d), e(y%[1]d, _), ", i)
	}
	for text, want := range map[string]bool{
		"wide(a, b, _, _, _, _) :- e(a, b). q(x) :- wide(x, _, _, _, _, _).":                                                   true,
		`wide("9", b, b, _, _, _). wide(a, b, c, d, e, f) :- e(a, n), wide(n, c, d, e, f, b). q(x) :- wide(x, x, x, x, x, x).`: true,
		"q(x0) :- " + chain + "x40 > 200.":                  false,
		"q(x0) :- " + star + "e(x0, a), e(a, b), e(b, x0).": false,
	} {
		p, err := datalog.Parse(sig, text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := e.Derives(t.Context(), p, "q", [][]string{{"0"}}); err != nil || got[0] != want {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
}

func BenchmarkMillionFacts(b *testing.B) {
	s := ring(richSig, 250_000, 4)
	p, _ := datalog.Parse(richSig, `q("0"). q(y) :- q(x), e(x, y). p(x, z) :- e(x, y), e(y, z).`)
	b.Run("Eval", func(b *testing.B) {
		for b.Loop() {
			if _, err := p.Eval(b.Context(), s); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("Derives", func(b *testing.B) {
		for b.Loop() {
			if _, err := datalog.NewEvaluator(s).Derives(b.Context(), p, "p", [][]string{{"0", "5"}}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
