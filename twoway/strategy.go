package twoway

import (
	"slices"

	"github.com/folk-synth/folk/internal/alternation"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/nta"
)

// StrategyNTA returns a lazy, nondeterministic, one-way automaton for the same
// trees. It is Vardi's conversion, as in section 6.2.1 and the appendix of the
// paper: it guesses a strategy of the protagonist and checks that it wins.
//
// Its state at a subtree is the annotation of the guessed strategy: for each
// state in which a play can come in, the set of states in which it can leave
// upwards, or that the strategy does not win from there. So n states become at
// most (2^n + 1)^n.
//
// [Automaton.NTA] has no such bound, but has one state for a subtree where this
// has one for each strategy. It is the faster on the automata of package paper.
func (a *Automaton) StrategyNTA() *nta.Automaton {
	return (*nta.Automaton)(a.core().Convert(func(p *alternation.Plan, m *treeauto.Meter) treeauto.Machine {
		return &annotator{summarizer: newSummarizer(p, m), exitSets: map[function][]function{}}
	}))
}

// The values of an annotator are annotations. An annotation is the summary of a
// game in which the protagonist has no choice left, so each of its functions is
// never or a conjunction of exits. Acceptance and covering are those of summaries.
type annotator struct {
	*summarizer
	exitSets map[function][]function // the results of leastExitSets
}

// Step guesses the strategy at one node, given those below it. The appendix asks
// that its moves satisfy the transitions and that no play by them is endless.
// The least solution of the node's equations holds of just the sets of exits that
// such moves can keep a play within. So the guesses that would fail the check are
// never made, and those with the same exits are made once.
//
// No accepted tree is lost: a reachability game is won by a memoryless strategy,
// which has one set of exits for each entry, and fewer exits can only help.
func (a *annotator) Step(rule int, children, out []int32) []int32 {
	var choices [][]function
	for _, wins := range a.solve(rule, children) {
		if wins == never {
			choices = append(choices, []function{never})
		} else {
			choices = append(choices, a.leastExitSets(wins))
		}
	}
	for annotation := range combin.Tuples(choices) {
		if !a.meter.Work(1 + len(annotation)) {
			break
		}
		out = append(out, a.summaries.Number(annotation, a.meter))
	}
	return out
}

// leastExitSets lists the prime implicants of a function, as conjunctions.
func (a *annotator) leastExitSets(f function) []function {
	switch {
	case f == never || !a.meter.Work(1):
		return nil
	case f == always:
		return []function{always}
	}
	if sets, known := a.exitSets[f]; known {
		return sets
	}
	d := a.functions.decisions.Keys[f]
	sets := slices.Clone(a.leastExitSets(d.without))
	for _, rest := range a.leastExitSets(d.with) {
		if a.meter.Work(1) && !a.functions.implies(rest, d.without) {
			sets = append(sets, a.functions.decide(d.state, never, rest))
		}
	}
	a.exitSets[f] = sets
	a.meter.Grow(64 + 8*len(sets))
	return sets
}
