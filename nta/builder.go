package nta

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// A Builder lists the transitions of an automaton. States and symbols come into
// being when they are mentioned. The zero value is ready to use.
type Builder struct {
	skeleton treeauto.Skeleton
	states   map[string]int32
	symbols  []logic.Symbol
	err      error
}

// NewBuilder returns a builder whose alphabet has the given symbols, besides
// those of the transitions to come. Unused symbols matter to a complement.
func NewBuilder(symbols ...logic.Symbol) *Builder { return &Builder{symbols: slices.Clone(symbols)} }

func (b *Builder) state(name string) int32 {
	number, ok := b.states[name]
	if !ok {
		if b.states == nil {
			b.states = map[string]int32{}
		}
		number = int32(len(b.states))
		b.states[name] = number
		b.skeleton.Names = append(b.skeleton.Names, name)
		b.skeleton.Final = append(b.skeleton.Final, false)
	}
	return number
}

// Transition adds symbol(children…) -> target, at cost 1. It is written like the
// grammar rule target ::= symbol(children…).
func (b *Builder) Transition(target, symbol string, children ...string) *Builder {
	return b.add(1, target, symbol, children)
}

// WeightedTransition adds a transition with a cost, which must not be negative.
func (b *Builder) WeightedTransition(cost int, target, symbol string, children ...string) *Builder {
	if b == nil {
		return nil
	}
	if cost < 0 && b.err == nil {
		b.err = fmt.Errorf("a transition on %q to %q has the negative cost %d", symbol, target, cost)
	}
	b.skeleton.Weighted = true
	return b.add(cost, target, symbol, children)
}

func (b *Builder) add(cost int, target, symbol string, children []string) *Builder {
	if b == nil {
		return nil
	}
	rule := treeauto.Rule{Name: symbol, Cost: cost}
	for _, child := range children {
		rule.Children = append(rule.Children, b.state(child))
	}
	rule.Target = b.state(target)
	b.skeleton.Rules = append(b.skeleton.Rules, rule)
	return b
}

// Final makes states accepting.
func (b *Builder) Final(states ...string) *Builder {
	if b == nil {
		return nil
	}
	for _, name := range states {
		number := b.state(name)
		b.skeleton.Final[number] = true
	}
	return b
}

// Build returns the automaton, or the first mistake. Later changes to the
// builder do not affect it.
func (b *Builder) Build() (*Automaton, error) {
	if b == nil {
		return nil, errors.New("the builder is nil")
	}
	if b.err != nil {
		return nil, b.err
	}
	s := b.skeleton
	s.Rules, s.Final, s.Names = slices.Clone(s.Rules), slices.Clone(s.Final), slices.Clone(s.Names)
	symbols, seen := slices.Clone(b.symbols), map[logic.Symbol]bool{}
	for _, r := range s.Rules {
		if !seen[r.Symbol()] {
			symbols, seen[r.Symbol()] = append(symbols, r.Symbol()), true
		}
	}
	a := explicit(logic.NewAlphabet(symbols...), &s)
	if err := a.Err(); err != nil {
		return nil, err
	}
	return a, nil
}

// A Transition is Symbol(Children…) -> Target, where Children and Target are
// states.
type Transition struct {
	Symbol   string
	Children []string
	Target   string
	Cost     int
}

// A Table is the content of an explicit automaton.
type Table struct {
	States, Final []string
	Transitions   []Transition

	_ struct{} // literals name their fields, so that more can be added
}

// Table lists the states and transitions of an explicit automaton. States that
// were given no names are called q0, q1 and so on. For a lazy automaton, call
// [Automaton.Trim] first.
func (a *Automaton) Table() (Table, error) {
	if err := a.Err(); err != nil {
		return Table{}, err
	}
	s := a.core().Skeleton()
	if s == nil {
		return Table{}, errors.New("the automaton is lazy; Trim makes it explicit")
	}
	table := Table{States: slices.Clone(s.Names)}
	for i, final := range s.Final {
		if s.Names == nil {
			table.States = append(table.States, "q"+strconv.Itoa(i))
		}
		if final {
			table.Final = append(table.Final, table.States[i])
		}
	}
	for _, r := range s.Rules {
		t := Transition{Symbol: r.Name, Target: table.States[r.Target], Cost: r.Cost}
		for _, child := range r.Children {
			t.Children = append(t.Children, table.States[child])
		}
		table.Transitions = append(table.Transitions, t)
	}
	return table, nil
}
