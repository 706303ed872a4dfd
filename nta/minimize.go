package nta

import (
	"context"
	"slices"

	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// Minimize returns the explicit deterministic automaton with the fewest states
// for the same trees. It has no state for trees that are part of no accepted
// one. Every transition costs 1, and the limit on cost is ignored.
func (a *Automaton) Minimize(ctx context.Context, limits Limits) (*Automaton, error) {
	m := treeauto.NewMeter(ctx, limits.Memory)
	s, err := a.Determinize().list(limits, m)
	if err != nil {
		return nil, err
	}
	class, count := equivalence(s, m)
	if m.Err() != nil {
		return nil, m.Err()
	}
	quotient := &treeauto.Skeleton{Final: make([]bool, count)}
	// Equivalent states have the same transitions, so one of each class will do.
	representative := make([]int32, count)
	for state, c := range class {
		representative[c], quotient.Final[c] = int32(state), s.Final[state]
	}
	for _, r := range s.Rules {
		if !slices.ContainsFunc(r.Children, func(child int32) bool { return representative[class[child]] != child }) {
			for i, child := range r.Children {
				r.Children[i] = class[child]
			}
			r.Target = class[r.Target]
			quotient.Rules = append(quotient.Rules, r)
		}
	}
	return explicit(a.Alphabet(), quotient), nil
}

// equivalence finds the Myhill-Nerode classes of a trimmed deterministic
// automaton by Moore's refinement. A context is a rule with a hole for one
// child; it acts on states as a letter does in an automaton on words.
func equivalence(s *treeauto.Skeleton, m *treeauto.Meter) (class []int32, count int) {
	type edge struct{ context, target int32 }
	var symbols treeauto.Numbering[logic.Symbol]
	var contexts treeauto.Vectors
	edges := make([][]edge, len(s.Final))
	for _, r := range s.Rules {
		for hole, child := range r.Children {
			context := append(slices.Clone(r.Children), symbols.Number(r.Symbol(), m))
			context[hole] = noChild
			edges[child] = append(edges[child], edge{contexts.Number(context, m), r.Target})
		}
		if !m.Work(len(r.Children)) {
			return nil, 0
		}
	}
	class = make([]int32, len(s.Final))
	for state, final := range s.Final {
		slices.SortFunc(edges[state], func(a, b edge) int { return int(a.context - b.context) })
		if final {
			class[state] = 1
		}
	}
	for {
		var behaviours treeauto.Vectors
		refined, before := make([]int32, len(class)), m.Bytes()
		for state := range class {
			behaviour := []int32{class[state]}
			for _, e := range edges[state] {
				behaviour = append(behaviour, e.context, class[e.target])
			}
			refined[state] = behaviours.Number(behaviour, m)
			if !m.Work(len(behaviour)) {
				return nil, 0
			}
		}
		if len(behaviours.All) == count {
			return refined, count
		}
		class, count = refined, len(behaviours.All)
		m.Grow(int(before - m.Bytes()))
	}
}
