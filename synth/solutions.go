package synth

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/recursion"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// ErrLimit ends a sequence of solutions that the memory limit, or the size of
// the problem, has cut short.
var ErrLimit = errors.New("a limit came before all solutions were listed")

// Distinct makes Solutions yield only a smallest tree for each meaning. Two
// trees mean the same if they agree on every example, under every assignment to
// the answer variables. So solutions differ only where the labels leave room:
// on unlabelled examples and tuples, in implications, and under [Tolerate].
func Distinct() Option { return func(s *settings) { s.distinct = true } }

// Solutions yields the solutions by size, and those of one size in the order of
// their text. It ends when it has proved that there are no more, or at
// [MaxSize]. Otherwise it goes on until the caller stops or a limit comes, and
// then yields one error: the context's, or [ErrLimit].
func (p problem) Solutions(ctx context.Context, options ...Option) iter.Seq2[*logic.Expr, error] {
	options = slices.Clone(options)
	return func(yield func(*logic.Expr, error) bool) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stopped := false
		err := p.list(ctx, options, func(e *logic.Expr) {
			if stopped = stopped || !yield(e, nil); stopped {
				cancel()
			}
		})
		if err != nil && !stopped {
			yield(nil, err)
		}
	}
}

func (p problem) list(ctx context.Context, options []Option, emit func(*logic.Expr)) error {
	smallest, err := p.Solve(ctx, append(slices.Clip(options), func(s *settings) { s.first = false })...)
	switch {
	case err != nil || smallest.Status == Unrealizable || smallest.Stop == StopSize:
		return err
	case !smallest.Minimal:
		return cmp.Or(ctx.Err(), ErrLimit)
	}
	s, _ := newSettings(options)
	t, err := p.task(s.tolerance)
	if err != nil {
		return err
	}
	l := &listing{task: t, distinct: s.distinct, meanings: map[string]bool{}}
	if s.distinct {
		if l.lanes, err = everyLane(t); err != nil {
			return err
		}
		// Labels on every lane leave room for one meaning.
		if len(t.Implications) == 0 && t.Tolerance == 0 && len(sample.Whole(t).Lanes) == len(l.lanes) {
			emit(smallest.Formula)
			return nil
		}
	}
	deliver := func(sched.State[*logic.Expr]) {
		for _, e := range l.ready {
			emit(e)
		}
		l.ready = nil
	}
	config := sched.Config[*logic.Expr]{Workers: s.workers, Memory: s.memory, Observe: deliver}
	state, err := sched.Run(ctx, config, task.Engine{Share: 100, Run: func(job *task.Job) {
		l.run(job, smallest.Size, cmp.Or(s.maxSize, sched.Unbounded))
	}})
	if deliver(state); err != nil || l.complete {
		return err
	}
	return cmp.Or(l.err, ctx.Err(), ErrLimit)
}

// A listing is the state of [problem.Solutions].
type listing struct {
	task     *task.Task
	distinct bool
	lanes    []sample.Lane // where meanings are compared
	meanings map[string]bool
	ready    []*logic.Expr // for the caller, between rounds
	complete bool
	err      error
}

// everyLane lists each example with each tuple for the answer variables.
func everyLane(t *task.Task) ([]sample.Lane, error) {
	var lanes []sample.Lane
	for example, s := range t.Examples {
		columns, count := make([][]int, len(t.Free)), 1
		for i, v := range t.Free {
			if count = combin.Times(count, s.Size(v.Sort()), MaxTuples+1); len(lanes)+count > MaxTuples {
				return nil, errTooManyTuples
			}
			for element := range s.Size(v.Sort()) {
				columns[i] = append(columns[i], element)
			}
		}
		for tuple := range combin.Tuples(columns) {
			lanes = append(lanes, sample.Lane{Example: example, Tuple: slices.Clone(tuple)})
		}
	}
	return lanes, nil
}

// candidates returns a function that lists at least the solutions of one cost.
func (l *listing) candidates(job *task.Job) func(cost int) (trees []*logic.Expr, more bool) {
	const enough = 256 // constraints to weed out most trees; the evaluator sees to the rest
	t := l.task
	if t.Grammar.Has(logic.KindLet) {
		last := t.Grammar.MaxCost()
		return func(cost int) (trees []*logic.Expr, more bool) {
			recursion.Enumerate(job, t, cost, func(e *logic.Expr) {
				job.Reserve(int64(e.Size()) * task.NodeBytes)
				trees = append(trees, e)
			})
			return trees, cost < last
		}
	}
	if l.distinct {
		return exact.NewLister(job, sample.Whole(t, l.lanes...), true, exact.Options{}).List
	}
	return exact.NewLister(job, sample.New(t, sample.Spread(t, enough)), false, exact.Options{}).List
}

func (l *listing) run(job *task.Job, from, to int) {
	list := l.candidates(job)
	for cost, more := from, true; more && cost <= to; cost++ {
		var trees []*logic.Expr
		trees, more = list(cost)
		for _, e := range byText(job, trees) {
			if l.admits(job, e, cost) {
				l.ready = append(l.ready, e)
			}
			if l.err != nil {
				return
			}
		}
		job.Yield()
	}
	l.complete = true
}

// byText sorts trees and drops those that the grammar derives twice.
func byText(meter sched.Meter, trees []*logic.Expr) []*logic.Expr {
	texts := map[*logic.Expr]string{}
	for _, e := range trees {
		texts[e] = e.String()
		meter.Spend(100 * e.Size())
	}
	slices.SortFunc(trees, func(a, b *logic.Expr) int {
		meter.Spend(60)
		return strings.Compare(texts[a], texts[b])
	})
	return slices.CompactFunc(trees, func(a, b *logic.Expr) bool { return texts[a] == texts[b] })
}

// admits reports whether a tree is a solution that is due at this cost.
func (l *listing) admits(job *task.Job, e *logic.Expr, cost int) bool {
	t := l.task
	job.Spend(e.Size() * (1000 + 100*(len(t.Demands)+len(l.lanes))))
	var faults []task.Fault
	if faults, l.err = t.Faults(job.Context(), e); l.err != nil || len(faults) > t.Tolerance || t.Grammar.Cost(e) < cost {
		return false
	}
	if !l.distinct {
		return true
	}
	var ev *structure.Evaluator
	var meaning []byte
	ev, l.err = structure.NewEvaluator(e, t.Free...)
	for i := 0; i < len(l.lanes) && l.err == nil; i++ {
		var value int
		value, l.err = ev.Eval(job.Context(), t.Examples[l.lanes[i].Example], l.lanes[i].Tuple...)
		meaning = binary.AppendVarint(meaning, int64(value))
	}
	if l.err != nil || l.meanings[string(meaning)] {
		return false
	}
	job.Reserve(int64(50 + len(meaning)))
	l.meanings[string(meaning)] = true
	return true
}
