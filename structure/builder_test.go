package structure_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/nopanic"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

func build(t testing.TB, b *structure.Builder) *structure.Structure {
	t.Helper()
	s, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestBuilderKeepsItsFirstMistake(t *testing.T) {
	two := logic.NewSignature("u", "v")
	for want, b := range map[string]*structure.Builder{
		`unknown symbol "F"`:                      structure.New(numbers).Fact("F", "a").Fact("G"),
		"E has arity 2, not 1":                    structure.New(numbers).Fact("E", "a"),
		"next is no relation":                     structure.New(numbers).Fact("next", "a"),
		"x is no function or constant":            structure.New(numbers).Const("x", "a"),
		`a row of "zero" has no result`:           structure.New(numbers).Maps("zero"),
		`next has two values at ["a"]: "b" and "`: structure.New(numbers).Maps("next", "a", "b").Maps("next", "a", "b").Maps("next", "a", "c"),
		`sort "v" is empty`:                       structure.New(two).ElementsOn("u", "a"),
		`unknown sort "w"`:                        structure.New(two).ElementsOn("w", "a"),
		"elements need their sort":                structure.New(two).Elements("a"),
		"E is declared twice":                     structure.New(numbers.Constant("E")).Elements("a"),
	} {
		if _, err := b.Build(); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func describe(s *structure.Structure) string {
	text := fmt.Sprint(s.Elements(logic.DefaultSort))
	for row := range s.Table("E").Rows() {
		text += fmt.Sprint(row)
	}
	return text
}

func TestABackgroundIsSharedButNeverChanged(t *testing.T) {
	b := structure.New(numbers).Fact("E", "a", "b").Maps("next", "a", "b")
	background, err := b.Background()
	if err != nil {
		t.Fatal(err)
	}
	extended := background.New().Fact("E", "b", "c")
	first := build(t, extended)
	second := build(t, extended.Fact("E", "c", "d").Fact("E", "a", "b"))
	b.Fact("E", "z", "z")
	plain := build(t, background.New())
	for s, want := range map[*structure.Structure]string{plain: "[a b][0 1]", first: "[a b c][0 1][1 2]", second: "[a b c d][0 1][1 2][2 3]"} {
		if got := describe(s); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if first.Table("next") != plain.Table("next") {
		t.Error("an untouched table was copied")
	}
	if background.New().Maps("next", "a", "a").Err() == nil {
		t.Error("a structure contradicts its background")
	}
}

func TestSparseAndDenseTablesAnswerAlike(t *testing.T) {
	for _, n := range []int{4, 300} {
		s := line(t, n)
		if i, ok := s.Index(logic.DefaultSort, strconv.Itoa(n-1)); !ok || i != n-1 {
			t.Fatalf("the last element has number %d", i)
		}
		for a := -1; a <= n; a++ {
			next := a + 1
			if a < 0 || next >= n {
				next = -1
			}
			if got := s.Table("next").At(a); got != next {
				t.Fatalf("next(%d) = %d", a, got)
			}
			for b := range n + 1 {
				if got := s.Table("E").At(a, b); (got == 1) != (b == next) {
					t.Fatalf("E(%d, %d) = %d", a, b, got)
				}
			}
		}
	}
}

func TestInterprets(t *testing.T) {
	one := logic.NewSignature()
	for sig, want := range map[*logic.Signature]bool{
		numbers: true, one.Relation("E", 2).Variable("unheard"): true,
		one.Relation("E", 1): false, one.Constant("unheard"): false, logic.NewSignature("node"): false,
	} {
		if err := line(t, 2).Interprets(sig); (err == nil) != want {
			t.Errorf("%v: %v", sig.Decls(), err)
		}
	}
}

func TestNilZeroAndFailedValuesDoNotPanic(t *testing.T) {
	s := line(t, 2)
	background, _ := structure.New(numbers).Background()
	ev, _ := structure.NewEvaluator(parse(t, "x = x or true"), numbers.Lookup("x"))
	nopanic.Check(t,
		s, s.Table("next"), background, ev, structure.New(numbers), structure.New(nil), structure.Truth(9), "E", logic.DefaultSort,
		numbers, numbers.Constant("E"), numbers.Lookup("x"), numbers.Lookup("E"), parse(t, "zero"), parse(t, "true"), logic.Not(nil),
		structure.New, structure.NewEvaluator)
}

// Products of 2^16 and 2^16 are zero in an int of 32 bits.
func TestCountsDoNotOverflow(t *testing.T) {
	sig := logic.NewSignature().Relation("E", 2).FunctionVariable("g", 1)
	b := structure.New(sig)
	for i := range 1 << 16 {
		b.Fact("E", strconv.Itoa(i), strconv.Itoa(i))
	}
	s := build(t, b)
	if e := s.Table("E"); e.At(9, 9) != 1 || e.At(9, 8) != 0 {
		t.Error("the table is not the diagonal")
	}
	if count, err := s.Range(sig.Lookup("g")); err == nil {
		t.Errorf("g ranges over %d functions, want an error", count)
	}
}
