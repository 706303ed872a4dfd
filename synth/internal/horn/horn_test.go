package horn

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Package datalog compares both ways of evaluation with grounding. These tests are
// for what only large input reaches.

// rule reads literals such as "edge x y", the head first.
func rule(literals ...string) Rule {
	var parsed []Literal
	for _, text := range literals {
		words := strings.Fields(text)
		l := Literal{Relation: words[0]}
		for _, name := range words[1:] {
			l.Args = append(l.Args, Term{Name: name})
		}
		parsed = append(parsed, l)
	}
	return Rule{parsed[0], parsed[1:]}
}

// star has an edge from node 0 to each of n nodes, itself among them.
func star(n int) *Database {
	db := NewDatabase()
	for i := range n {
		db.Relation("edge", 2).Add([]int32{db.Number("0"), db.Number(strconv.Itoa(i))})
	}
	return db
}

func TestAskFallsBackOnTheWholeFixedPoint(t *testing.T) {
	db := star(1000)
	db.Relation("seed", 3).Add([]int32{1, 2, 3})
	// The question for node 0 leads to a billion others, of which one holds.
	rules := []Rule{rule("p a b c", "seed a b c"), rule("q x", "edge x a", "edge x b", "edge x c", "p a b c")}
	got, err := db.ask(t.Context(), rules, []string{"q"}, [][]int32{{0}, {1}}, 1<<14)
	if err != nil || !slices.Equal(got[0], []bool{true, false}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestExtendKeepsNothingBeyondItsLimit(t *testing.T) {
	db, rules := star(10), []Rule{rule("edge a b", "edge _ a", "edge _ b")}
	if err := db.Extend(t.Context(), rules, 89, 0); !errors.Is(err, ErrTooMany) || db.Relation("edge", 2).Len() != 10 {
		t.Errorf("got %v and %d rows", err, db.Relation("edge", 2).Len())
	}
	if err := db.Extend(t.Context(), rules, 90, 0); err != nil || db.Relation("edge", 2).Len() != 100 {
		t.Errorf("got %v and %d rows", err, db.Relation("edge", 2).Len())
	}
}
