package portfolio

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/exact"
	"github.com/folk-synth/folk/synth/internal/guarded"
	"github.com/folk-synth/folk/synth/internal/recursion"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// ErrTooManyInputs reports that meanings cannot be compared within [task.MaxTuples].
var ErrTooManyInputs = fmt.Errorf("the query has more than %d tuples on which to compare meanings", task.MaxTuples)

// A Listing says which solutions to list.
type Listing struct {
	sched.Limits
	// Cheapest is a minimal solution, and Cost is its cost.
	Cheapest *logic.Expr
	Cost     int
	// Floor is a loss that every tree has.
	Floor int
	// Distinct asks for one tree for each meaning, and Unique for one of those
	// that have the same [canonical] text.
	Distinct, Unique bool
}

// List emits the solutions of a task by cost. It reports whether there are no more.
func List(ctx context.Context, t *task.Task, what Listing, emit func(*logic.Expr)) (complete bool, err error) {
	l := &lister{Listing: what, task: t, seen: map[string]bool{}, sources: map[int]source{}}
	if l.Distinct {
		if l.inputs, err = EveryInput(t); err != nil {
			return false, err
		}
		// Labels on every input leave room for one meaning.
		if len(t.Implications) == 0 && t.Strict() && len(sample.Whole(t).Inputs) == len(l.inputs) {
			emit(l.Cheapest)
			return true, nil
		}
	}
	complete = sched.List(ctx, l.Limits, l.run, emit)
	if !complete && ctx.Err() != nil { // the job may have been left running
		return false, ctx.Err()
	}
	return complete, l.err
}

// A lister is the state of [List].
type lister struct {
	Listing
	task    *task.Task
	inputs  []sample.Input  // where meanings are compared
	seen    map[string]bool // the meanings or canonical texts so far
	sources map[int]source  // by the loss that they allow
	err     error
}

// EveryInput lists each example with each tuple for the answer variables.
func EveryInput(t *task.Task) ([]sample.Input, error) {
	var inputs []sample.Input
	for example, s := range t.Examples {
		columns, count := make([][]int, len(t.Free)), 1
		for i, v := range t.Free {
			count = combin.Times(count, s.Size(v.Sort()), task.MaxTuples+1)
			if len(inputs)+count > task.MaxTuples {
				return nil, ErrTooManyInputs
			}
			for element := range s.Size(v.Sort()) {
				columns[i] = append(columns[i], element)
			}
		}
		for tuple := range combin.Tuples(columns) {
			inputs = append(inputs, sample.Input{Example: example, Tuple: slices.Clone(tuple)})
		}
	}
	return inputs, nil
}

// A source lists at least the trees of a size that are within some loss, and tells
// whether larger sizes may bring more.
type source func(size int) (trees []*logic.Expr, more bool)

// newSource returns nil if no engine can list the task.
func (l *lister) newSource(job *task.Job, t *task.Task) source {
	const enough = 256 // constraints to weed out most trees; the evaluator sees to the rest
	search := guarded.Recognize(t)
	switch {
	case search != nil && search.Suffices():
		inputs := make([]task.Demand, len(l.inputs))
		for i, input := range l.inputs {
			inputs[i] = task.Demand{Example: input.Example, Tuple: input.Tuple}
		}
		return search.Lister(job, inputs)
	case exact.Supports.Covers(t) && l.Distinct:
		return exact.NewLister(job, sample.Whole(t, l.inputs...), exact.ByMeaning, exact.Options{}).List
	case exact.Supports.Covers(t) && l.Unique:
		return exact.NewLister(job, sample.New(t, sample.Spread(t, enough)), exact.UpToRenaming, exact.Options{}).List
	case exact.Supports.Covers(t):
		return exact.NewLister(job, sample.New(t, sample.Spread(t, enough)), exact.EveryTree, exact.Options{}).List
	case !recursion.Supports.Covers(t):
		return nil
	}
	last := t.Grammar.MaxCost()
	return func(size int) (trees []*logic.Expr, more bool) {
		recursion.Enumerate(job, t, size, func(e *logic.Expr) {
			job.Reserve(int64(e.Size()) * task.NodeBytes)
			trees = append(trees, e)
		})
		return trees, size < last
	}
}

// candidates lists at least the solutions of one cost, and tells whether higher
// costs may bring more. It fails if no engine can.
func (l *lister) candidates(job *task.Job, cost int) (trees []*logic.Expr, more, ok bool) {
	t, most := l.task, 0
	for c := 0; c < t.Constraints() && t.Priced(); c++ {
		_, weight := t.Label(c)
		most += weight
	}
	for loss := range t.Losses(most) {
		size := cost - loss
		if size < 1 {
			return trees, true, true
		}
		if t.Allowance(size, cost) < 0 || t.Priced() && loss < l.Floor {
			continue
		}
		if l.sources[loss] == nil {
			within := *t
			within.Objective = t.Tolerating(max(loss, t.Tolerance))
			l.sources[loss] = l.newSource(job, &within)
		}
		if l.sources[loss] == nil {
			return nil, false, false
		}
		found, larger := l.sources[loss](size)
		trees, more = append(trees, found...), more || larger
	}
	return trees, more, true
}

func (l *lister) run(job *task.Job, add func(*logic.Expr)) (complete bool) {
	for cost, more := l.Cost, true; more; cost++ {
		trees, higher, ok := l.candidates(job, cost)
		if !ok {
			return false
		}
		for _, e := range sched.ByText(job, trees, func(e *logic.Expr) *logic.Expr { return e }) {
			if l.admits(job, e, cost) {
				add(e)
			}
			if l.err != nil {
				return false
			}
		}
		more = higher
		job.Yield()
	}
	return true
}

// admits reports whether a tree is a solution that is due at this cost.
func (l *lister) admits(job *task.Job, e *logic.Expr, cost int) bool {
	t := l.task
	job.Spend(e.Size() * (1000 + 100*(len(t.Demands)+len(l.inputs))))
	var score task.Score
	score, l.err = t.Score(job.Context(), e)
	if l.err != nil || !score.Solves || score.Cost != cost {
		return false
	}
	var key string
	switch {
	case l.Distinct:
		key, l.err = l.meaning(job.Context(), e)
	case l.Unique:
		key = canonical(e, nil)
	default:
		return true
	}
	if l.err != nil || l.seen[key] {
		return false
	}
	job.Reserve(int64(50 + len(key)))
	l.seen[key] = true
	return true
}

// meaning spells the values of a tree on every input.
func (l *lister) meaning(ctx context.Context, e *logic.Expr) (string, error) {
	ev, err := structure.NewEvaluator(e, l.task.Free...)
	var values []byte
	for i := 0; i < len(l.inputs) && err == nil; i++ {
		var value int
		value, err = ev.Eval(ctx, l.task.Examples[l.inputs[i].Example], l.inputs[i].Tuple...)
		values = binary.AppendVarint(values, int64(value))
	}
	return string(values), err
}

// canonical spells a tree with each bound name replaced by the place of its
// binder among those above, and with commuting operands in order.
func canonical(e *logic.Expr, bound []string) string {
	root, block := e.Symbol().Name, e.Definitions()
	switch d := e.Decl(); {
	case operator.Quantifies(e.Kind()):
		root, bound = fmt.Sprintf("%v%d%q%q", e.Kind(), e.Threshold(), d.Args(), d.Sort()), append(slices.Clip(bound), d.Name())
	case d != nil:
		for at, name := range bound {
			if name == d.Name() {
				root = fmt.Sprint("#", at)
			}
		}
	case block != nil:
		root = "let"
		for _, d := range block {
			root, bound = fmt.Sprintf("%s%q%q", root, d.Name.Args(), d.Name.Sort()), append(slices.Clip(bound), d.Name.Name())
		}
	}
	var operands []string
	for i, child := range e.Children() {
		inner := slices.Clip(bound)
		for at := 0; i < len(block) && at < len(block[i].Params); at++ {
			inner = append(inner, block[i].Params[at].Name())
		}
		operands = append(operands, canonical(child, inner))
	}
	if operator.Of(e.Kind()).Commutes {
		slices.Sort(operands)
	}
	return root + "(" + strings.Join(operands, ",") + ")"
}
