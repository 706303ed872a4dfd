package datalog_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var sig = logic.NewSignature("node", "colour").
	RelationOn("edge", "node", "node").RelationOn("has", "node", "colour").RelationOn("it's on").ConstantOn("root", "node").
	RelationVariableOn("path", "node", "node").RelationVariableOn("x1", "node").RelationVariableOn("any")

func Example() {
	sig := logic.NewSignature().Relation("edge", 2).RelationVariable("path", 2)
	program, _ := datalog.Parse(sig, `
		path(x, y) :- edge(x, y).
		path(x, z) :- edge(x, y), path(y, z).`)
	graph, _ := structure.New(sig).Fact("edge", "a", "b").Fact("edge", "b", "c").Build()

	derived, _ := program.Eval(context.Background(), graph)
	fmt.Println(derived["path"])
	fmt.Println(program.Definitions()[0].Body)
	// Output:
	// [[a b] [a c] [b c]]
	// edge(x1, x2) or exists y1:element. edge(x1, y1) and path(y1, x2)
}

func ExampleFromDefinitions() {
	sig := logic.NewSignature().Relation("edge", 2).Relation("source", 1).RelationVariable("seen", 1).Variable("x")
	query, _ := logic.Parse(sig, "let seen(x) = source(x) or exists y. seen(y) and edge(y, x) in seen(x)")
	program, _ := datalog.FromDefinitions(sig, query.Definitions())
	fmt.Println(program)
	// Output:
	// seen(x1) :- source(x1).
	// seen(x1) :- seen(x2), edge(x2, x1).
}

func drawProgram(t *rapid.T) *datalog.Program {
	variables := map[string][]string{"node": {"x", "y", "z", "two words", "_"}, "colour": {"c", "_"}}
	literal := func(t *rapid.T, roles ...logic.Role) datalog.Literal {
		d := rapid.SampledFrom(sig.Decls(roles...)).Draw(t, "relation")
		l := datalog.Literal{Relation: d.Name(), Negated: d.Interpreted() && rapid.IntRange(0, 4).Draw(t, "sign") == 4}
		for _, sort := range d.Args() {
			l.Args = append(l.Args, rapid.SampledFrom(variables[sort]).Draw(t, "variable"))
		}
		if at := slices.Index(l.Args, datalog.Anonymous); l.Negated && at >= 0 {
			l.Negated = false // FromDefinitions has no "not exists"
		}
		return l
	}
	var rules []datalog.Rule
	for range 20 {
		r := datalog.Rule{Head: literal(t, logic.RelationVariable)}
		for range rapid.IntRange(0, 4).Draw(t, "length") {
			r.Body = append(r.Body, literal(t, logic.Relation, logic.RelationVariable))
		}
		if _, err := datalog.New(sig, r); err == nil {
			rules = append(rules, r)
		}
	}
	p, err := datalog.New(sig, rules...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func drawStructure(t *rapid.T) *structure.Structure {
	nodes, colours := rapid.SampledFrom([]string{"a", "b", "c", "d"}), rapid.SampledFrom([]string{"a", "red"})
	b := structure.New(sig).ElementsOn("node", "d").ElementsOn("colour", "red")
	for range rapid.IntRange(0, 5).Draw(t, "facts") {
		b.Fact("edge", nodes.Draw(t, "from"), nodes.Draw(t, "to")).Fact("has", nodes.Draw(t, "node"), colours.Draw(t, "colour"))
	}
	if rapid.Bool().Draw(t, "on") {
		b.Fact("it's on")
	}
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestPrintedProgramsParse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProgram(t)
		back, err := datalog.Parse(sig, p.String())
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(p.Rules(), back.Rules()); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestDefinitionsMeanTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ctx, p, s := t.Context(), drawProgram(t), drawStructure(t)
		derived, err := p.Eval(ctx, s)
		back, backErr := datalog.FromDefinitions(sig, p.Definitions())
		again, againErr := back.Eval(ctx, s)
		if err := errors.Join(err, backErr, againErr); err != nil || back.Size() != p.Size() || !cmp.Equal(derived, again) {
			t.Fatalf("%v\ncomes back as\n%v\nwith the error %v", p, back, err)
		}
		for _, def := range p.Definitions() {
			var args []*logic.Expr
			for _, param := range def.Params {
				args = append(args, logic.Apply(param))
			}
			query := logic.Let(p.Definitions(), logic.Apply(def.Name, args...))
			for _, x := range s.Elements("node") {
				for _, y := range s.Elements("node") {
					tuple, free := []string{x, y}[:len(args)], structure.Assignment{}
					for c, param := range def.Params {
						free[param.Name()] = tuple[c]
					}
					truth, err := s.Truth(ctx, query, free)
					listed := slices.ContainsFunc(derived[def.Name.Name()], func(row []string) bool { return slices.Equal(row, tuple) })
					if err != nil || listed != (truth == structure.True) {
						t.Fatalf("%v at %v is %v (%v), but Eval gives %v", query, tuple, truth, err, derived)
					}
				}
			}
		}
	})
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"path(x, y) :- edge(x, y)":              `1:25: expected "," or ".", found the end`,
		"\npath(x, y) edge(x, y).":              `2:12: expected ":-" or ".", found "edge"`,
		`x1(x) :- edge(x, "a).`:                 "1:18: this quote is never closed",
		"x1(x) :- edge(x, 1st).":                "1st is no decimal number",
		"x1(x) :- edge(x, x + 1).":              "arithmetic",
		"x1(x) :- edge(x, y), x = y.":           "write one variable",
		`x1(x) :- x1(x), x < "a".`:              `"a" in x < "a" is no number`,
		"x1(x) :- x1(x), 1 < 2.":                "compares no variable",
		"x1(x) :- has(x, c), x != c.":           "compares the sorts node and colour",
		"x1(x) :- x1(x), !x < 1.":               "cannot be negated",
		"x1(x) :- x1(x), x != y.":               "y in x != y is not bound",
		"x1(x) :- x1(x), x != _.":               "_ in x != _ is not bound",
		"x1(x) :- x.":                           `expected "(" or a comparison`,
		"x1(" + strings.Repeat("(", 1e6):        "more than 10000 parts",
		"any(). /* open":                        "1:8: this comment is never closed",
		"any() :- 'open":                        "this quote is never closed",
		"any(). // fine\n edge(x, x) :- x1(x).": "2:2: edge is an input",
		"x1(x) :- nothing(x).":                  "nothing is no declared relation",
		"any() :- root().":                      "root is no declared relation",
		"x1(x) :- edge(x).":                     "edge has arity 2, not 1",
		"x1(x) :- has(x, x).":                   "x is used at the sorts node and colour",
		"x1(x) :- x1(x), !edge(x, y).":          "y in !edge(x, y) is not bound",
		"x1(x) :- edge(x, y), !path(x, y).":     "path is no input, so it cannot be negated",
	} {
		_, err := datalog.Parse(sig, text)
		if _, placed := errors.AsType[*logic.ParseError](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) gives %v, want %s", text, err, want)
		}
	}
}

func TestFromDefinitions(t *testing.T) {
	for body, want := range map[string]string{
		"edge(x, y) and (x = y or false or true)":                     "path(x1, x1) :- edge(x1, x1).\npath(x1, x2) :- edge(x1, x2).",
		"edge(x, y) and exists x:node. edge(y, x) and not edge(x, x)": "path(x1, x2) :- edge(x1, x2), edge(x2, x3), !edge(x3, x3).",
		"x = y":                         "path(x1, x1).",
		"exists z:node. not edge(x, z)": "is not bound",
		"edge(x, y) and x != y":         "path(x1, x2) :- edge(x1, x2), x1 != x2.",
		"not not edge(x, y)":            `"not" is outside Datalog`,
		"forall z:node. edge(x, z)":     `"forall" is outside Datalog`,
		"edge(x, root)":                 "root is no variable",
		strings.Repeat("(edge(x, y) or edge(y, x)) and ", 40) + "true": "more than 100000 literals",
	} {
		e, err := logic.Parse(sig, "let path(x, y) = "+body+" in true")
		if err != nil {
			t.Fatal(err)
		}
		if p, err := datalog.FromDefinitions(sig, e.Definitions()); p.String() != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %q and the error %v, want %s", body, p, err, want)
		}
	}
}

func TestEvalStopsWithItsContext(t *testing.T) {
	b := structure.New(sig).ElementsOn("colour", "red")
	for i := range 3000 {
		b.Fact("edge", fmt.Sprint(i), fmt.Sprint(i+1))
	}
	s, _ := b.Build()
	p, _ := datalog.Parse(sig, "path(x, y) :- edge(x, _), edge(_, y).")
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	if _, err := p.Eval(ctx, s); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestNothingPanics(t *testing.T) {
	p, _ := datalog.Parse(sig, "path(x, y) :- edge(x, y).")
	s, _ := structure.New(sig).Fact("has", "a", "red").Build()
	nopanic.Check(t, datalog.New, datalog.Parse, datalog.FromDefinitions, datalog.NewEvaluator, datalog.NewEvaluator(s), "path", [][]string{{"a", "a"}}, sig, s, p, p.Rules()[0], []logic.Definition{{}})
}

func FuzzParse(f *testing.F) {
	f.Add("path(x, y) :- edge(x, y), !has(x, c), has(_, c). // done\nany() :- 'it''s on'(). /* c */ any().")
	f.Add(`path(count, "a\tb") :- edge(count, -2.5), count != "x", 7 <= count. x1(_).`)
	f.Fuzz(func(t *testing.T, text string) {
		p, err := datalog.Parse(sig, text)
		if err != nil {
			return
		}
		back, err := datalog.Parse(sig, p.String())
		if err != nil || p.String() != back.String() {
			t.Errorf("%q prints as %q, which reads back as %q (%v)", text, p, back, err)
		}
	})
}
