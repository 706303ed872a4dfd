package rules

import (
	"context"
	"slices"
	"strings"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Listing asks for the solutions that come after a cheapest one.
type Listing struct {
	First    Program
	Cost     int  // of First
	Distinct bool // one program for each set of derived tuples
	Memory   int64
}

// List passes the further solutions to emit by rising cost, and reports whether
// those were all. It leaves out the programs that have a needless rule or literal,
// and those that differ from an earlier one only in their order and their variables.
func (s *Search) List(ctx context.Context, listing Listing, emit func(p Program, cost int) error) (complete bool, err error) {
	l := &lister{Listing: listing, seen: map[string]bool{}}
	list := func(job *sched.Job[Program], add func(costed)) bool {
		l.add = add
		s.engine("list", 100, l.run).Run(job)
		return l.complete
	}
	complete = sched.List(ctx, sched.Limits{Memory: listing.Memory}, list, func(next costed) {
		if err == nil {
			err = emit(next.program, next.cost)
		}
	})
	return complete, err
}

type lister struct {
	*worker
	Listing
	seen     map[string]bool
	add      func(costed)
	complete bool
}

type costed struct {
	program Program
	cost    int
}

// run takes every output to be free, since the exact search passes over programs
// that are no better than another.
func (l *lister) run(w *worker) {
	l.worker = w
	clear(w.labelsOnly) // Distinct looks at every tuple
	l.isNew(l.First)
	hasRoom := func(r int) bool { return w.Relations[r].Role == Open && !slices.Contains(w.auxiliary(), r) }
	if l.Distinct && w.Objective.Strict() && !slices.ContainsFunc(w.Outputs(), hasRoom) {
		l.complete = true
		return
	}
	root := w.newSubproblem(nil, nil)
	for cost := l.Cost; root != nil && cost <= l.costliest() && !w.incomplete; cost++ {
		largest := min(cost, w.largest())
		visit := func(s *subproblem) (stop bool) {
			loss := w.lossIn(s.full, w.Outputs())
			actual, solves := w.Objective.Cost(s.chosen.Size(), loss)
			if solves && actual == cost && w.Allows(s.chosen) && l.isReduced(s.chosen, loss) && l.isNew(s.chosen) {
				l.add(costed{s.chosen, cost})
			}
			return false
		}
		w.spend(1000)
		visit(root)
		w.eachProgram(root, w.Outputs(), func(s *subproblem) int { return largest - s.chosen.Size() }, visit)
	}
	l.complete = !w.incomplete
}

// costliest returns a cost that no solution without a needless rule exceeds.
func (l *lister) costliest() int {
	size := l.largest()
	if l.MaxRules > 0 && l.MaxBody > 0 {
		size = min(size, l.MaxRules*(1+l.MaxBody))
	}
	if !l.Objective.Priced() {
		return size
	}
	// Some such programs may do worse than none at all, but are of no use.
	loss, _ := l.lossOf(nil, sched.Unbounded)
	return loss
}

// isReduced reports whether a program gets a greater loss without any one of its
// rules or literals.
func (l *lister) isReduced(p Program, loss int) bool {
	for rule := range p {
		for less := range l.reductions(p, rule) {
			_, asGood := l.lossOf(less, max(loss, l.Objective.Tolerance))
			if asGood {
				return false
			}
		}
	}
	return true
}

// isNew records a solution, and reports whether none like it has been recorded.
func (l *lister) isNew(p Program) bool {
	var keys []string
	if l.Distinct {
		least, _ := l.evaluate(slices.Concat(l.Fixed, p), l.inputs, sched.Unbounded)
		if least != nil {
			keys = append(keys, least.key(except(l.Outputs(), l.auxiliary())))
		}
	} else {
		for _, r := range p {
			keys = append(keys, l.canonicalKey(r, 0))
		}
		slices.Sort(keys)
	}
	key := strings.Join(keys, "\n")
	if l.seen[key] {
		return false
	}
	l.job.Reserve(keyBytes(key))
	l.seen[key] = true
	return true
}

// canonicalKey returns the least key of a rule under the orders of its body that
// keep the first literals in place.
func (l *lister) canonicalKey(r Rule, kept int) (least string) {
	if kept == len(r.Body) {
		l.spend(200 * r.size())
		r = r.clone()
		for _, literal := range r.Body {
			if l.Relations[literal.Relation].Compares == Equal {
				slices.Sort(literal.Args)
			}
		}
		return r.key()
	}
	next := slices.MinFunc(r.Body[kept:], func(a, b Literal) int { return a.Relation - b.Relation }).Relation
	for i := kept; i < len(r.Body); i++ {
		if r.Body[i].Relation != next {
			continue // any fixed order of the relations will do
		}
		swapped := Rule{r.Head, slices.Clone(r.Body), r.Variables}
		swapped.Body[kept], swapped.Body[i] = r.Body[i], r.Body[kept]
		if key := l.canonicalKey(swapped, kept+1); least == "" || key < least {
			least = key
		}
	}
	return least
}
