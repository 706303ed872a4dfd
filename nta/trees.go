package nta

import (
	"context"
	"iter"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// Trees yields each accepted tree once, cheapest first, in a fixed order. It
// ends when there are no more, or with an error if a limit or the context stops
// it. Like [Automaton.Trim], it first builds all states of a lazy automaton.
// It then goes through the runs, so determinize if a tree can have very many.
func (a *Automaton) Trees(ctx context.Context, limits Limits) iter.Seq2[*logic.Tree, error] {
	return func(yield func(*logic.Tree, error) bool) {
		m := treeauto.NewMeter(ctx, limits.Memory)
		if s, err := a.list(limits, m); err == nil {
			e := enumerator{skeleton: s, byTarget: s.ByTarget(), meter: m}
			if !e.run(limits.Cost, func(t *logic.Tree) bool { return yield(t, nil) }) {
				return
			}
		}
		if m.Err() != nil {
			yield(nil, m.Err())
		}
	}
}

// An enumerator grows runs from the root, best first. A draft is a run with
// holes, and its cost counts each hole at its cheapest. That estimate is exact,
// so a draft leads straight to a tree: take the cheapest rule at each hole, and
// queue the other rules as new drafts.
type enumerator struct {
	skeleton *treeauto.Skeleton
	byTarget [][]int
	meter    *treeauto.Meter
	least    []int // by state: the cost of its cheapest tree
	best     []int // by state: the rule at the root of that tree
	drafts   container.Heap[draft]
	shapes   treeauto.Vectors
	names    treeauto.Numbering[logic.Symbol]
}

// A draft has the rules chosen so far, in reverse preorder, and the states of
// its holes from left to right.
type draft struct{ rules, holes *list }

type list struct {
	head int
	tail *list
}

const draftBytes = 160

// run reports false if yield asked to stop.
func (e *enumerator) run(maxCost int, yield func(*logic.Tree) bool) bool {
	e.findCheapest()
	for state, final := range e.skeleton.Final {
		if final {
			e.drafts.Add(e.least[state], draft{holes: &list{head: state}})
		}
	}
	for e.drafts.Len() > 0 && e.meter.Err() == nil {
		cost := e.drafts.Least()
		if maxCost > 0 && cost > maxCost {
			e.meter.Fail(ErrCostLimit)
			break
		}
		d := e.drafts.Take()
		for d.holes != nil && e.meter.Work(len(e.byTarget[d.holes.head])) {
			state := d.holes.head
			for _, rule := range e.byTarget[state] {
				if rule != e.best[state] {
					e.drafts.Add(treeauto.AddCosts(cost, e.costOf(rule)-e.least[state]), e.fill(d, rule))
				}
			}
			d = e.fill(d, e.best[state])
		}
		if d.holes == nil {
			if tree := e.newTree(d.rules); tree != nil && !yield(tree) {
				return false
			}
		}
	}
	return true
}

func (e *enumerator) fill(d draft, rule int) draft {
	d = draft{&list{rule, d.rules}, d.holes.tail}
	for _, child := range slices.Backward(e.skeleton.Rules[rule].Children) {
		d.holes = &list{int(child), d.holes}
	}
	e.meter.Grow(draftBytes + 16*len(e.skeleton.Rules[rule].Children))
	return d
}

// newTree returns the tree of a complete run, or nil if another run gave it.
func (e *enumerator) newTree(rules *list) *logic.Tree {
	var shape []int32
	var stack []*logic.Tree
	for ; rules != nil; rules = rules.tail {
		r := e.skeleton.Rules[rules.head]
		shape = append(shape, e.names.Number(r.Symbol(), e.meter))
		rest := len(stack) - len(r.Children)
		slices.Reverse(stack[rest:])
		stack = append(stack[:rest], logic.NewTree(r.Name, stack[rest:]...))
	}
	if known := len(e.shapes.All); int(e.shapes.Number(shape, e.meter)) < known {
		return nil
	}
	return stack[0]
}

func (e *enumerator) costOf(rule int) int {
	cost := e.skeleton.Rules[rule].Cost
	for _, child := range e.skeleton.Rules[rule].Children {
		cost = treeauto.AddCosts(cost, e.least[child])
	}
	return cost
}

// findCheapest settles a state only after the children of its best rule, so
// following best rules ends even where costs are zero.
func (e *enumerator) findCheapest() {
	s := e.skeleton
	e.least, e.best = make([]int, len(s.Final)), slices.Repeat([]int{-1}, len(s.Final))
	missing, uses := make([]int, len(s.Rules)), s.Uses()
	var ready container.Heap[int]
	for rule, r := range s.Rules {
		missing[rule] = len(r.Children)
		if missing[rule] == 0 {
			ready.Add(r.Cost, rule)
		}
	}
	for ready.Len() > 0 && e.meter.Work(4) {
		cost, rule := ready.Least(), ready.Take()
		if state := s.Rules[rule].Target; e.best[state] < 0 {
			e.least[state], e.best[state] = cost, rule
			for _, use := range uses[state] {
				missing[use.Rule]--
				if missing[use.Rule] == 0 {
					ready.Add(e.costOf(use.Rule), use.Rule)
				}
			}
		}
	}
}
