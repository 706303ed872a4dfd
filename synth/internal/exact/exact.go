// Package exact searches a grammar without definitions size by size. It is the
// source of lower bounds, and it is complete.
//
// Small trees come from the bank, one for each meaning. A tree too large for the
// bank is cut along its spine, the path that follows the largest operand: all
// that hangs off the spine is small enough, and so is the subtree at its end.
// Spines are enumerated from the root, and their ends are tried in bulk. Of the
// many spellings of a spine, only one need be tried; see normal.go.
package exact

import (
	"maps"
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Supports declares what the search can prove.
var Supports = task.Support{Operators: operator.FirstOrder.With(logic.KindAtLeast), Priced: true}

// A Checkpoint says that, on some constraints, no tree below a size has a loss
// within its allowance. That stays true when examples are added to the task, as
// long as no allowance rises. The zero value says nothing.
type Checkpoint struct {
	Size                  int
	demands, implications []int // by index, latest counterexample first
	// ruledOut holds the openings that no solution of this size has; see [walk.open].
	ruledOut map[string]bool
	// solution fits the constraints, and would be found again if nothing excluded it.
	solution *logic.Expr
}

func (c *Checkpoint) sample(meter sched.Meter, t *task.Task) *sample.Sample {
	ids := slices.Clone(c.demands)
	for _, i := range c.implications {
		ids = append(ids, len(t.Demands)+i)
	}
	return sample.Build(meter, t, ids)
}

func (c *Checkpoint) add(t *task.Task, ids []int) {
	var demands, implications []int
	for _, id := range slices.Backward(ids) {
		if id < len(t.Demands) {
			demands = append(demands, id)
		} else {
			implications = append(implications, id-len(t.Demands))
		}
	}
	c.demands, c.implications = append(demands, c.demands...), append(implications, c.implications...)
}

// Options tune a search. The zero value is the default.
type Options struct {
	// Share, if set, is asked at each size for the job's share of the work.
	Share func(*task.Job) int
	// SmallBank builds no level that spines can do without, and shares them out
	// early, so that tests of small problems reach that code. It is not complete.
	SmallBank bool

	// fragmentMemory is set for a search of only a part of the grammar. That proves
	// nothing, runs in one job, and ends quietly rather than take more bytes.
	fragmentMemory int64
}

// Search runs until the task is settled, and keeps the checkpoint up to date.
func Search(job *task.Job, t *task.Task, at *Checkpoint, options Options) {
	if len(t.Grammar.Nonterminals[0].Rules) == 0 {
		job.Refute(sched.Refutation{Reason: "the grammar derives no tree"})
		return
	}
	at.ruledOut = maps.Clone(at.ruledOut) // other runs may resume from the same checkpoint
	at.Size = max(at.Size, t.Grammar.Nonterminals[0].MinCost)
	if len(at.demands)+len(at.implications) == 0 {
		at.add(t, sample.Spread(t, 2)) // one of each label
	}
	held := sched.Account{Meter: job} // by the sample
	if at.solution != nil {
		at.add(t, at.sample(&held, t).Counterexamples(job, at.solution, t.Tolerance, 1))
	}
	p := prover{job: job, task: t, at: at, proves: options.fragmentMemory == 0}
	laws := newLaws(t.Grammar, t.Scoped(), false, job)
	for {
		held.Close()
		s := newSearch(job, p.at.sample(&held, t), laws, options)
		counterexamples := p.run(s)
		s.account.Close()
		if len(counterexamples) == 0 {
			break
		}
		p.at.add(t, counterexamples)
	}
	if p.omitted != nil {
		giveUp(job, tooLarge(p.omitted))
	}
}

// A prover raises the size, on one sample after another.
//
// The loss on a sample is at most that on the whole task, and allowances only
// fall. So a size at which some sample has no tree within its allowance is done
// with for good, and a tree is of no use if a smaller one has its table.
type prover struct {
	job     *task.Job
	task    *task.Task
	at      *Checkpoint
	proves  bool
	omitted *table.Layout // the scope that has ended the proof, if any
}

// run searches one sample. It returns constraints that the sample needs, or
// nothing if no tree is left that would be of use.
func (p *prover) run(s *search) (counterexamples []int) {
	job := p.job
	for p.review(job) >= 0 {
		if p.at.ruledOut == nil {
			p.at.ruledOut = map[string]bool{}
		}
		found := s.solutions(request{size: p.at.Size, allowance: p.review, first: true, ruledOut: p.at.ruledOut})
		p.checkOmissions(s)
		switch {
		case len(found) > 0:
			limit := p.review(job)
			counterexamples = s.sample.Counterexamples(job, found[0], limit, growth(s.sample, limit))
			if len(counterexamples) > 0 || !p.offer(found[0]) {
				return counterexamples
			}
		case s.exhausted(p.at.Size) && (!p.proves || len(s.bank.Omitted) == 0):
			p.conclude(s.sample)
			return nil
		default:
			p.at.Size, p.at.ruledOut = p.at.Size+1, nil
		}
	}
	return nil
}

// review reports the lower bound, which also rises with the floor that other engines
// prove. It returns the allowance at the current size, which is negative once no
// tree is of use. Walks call it too, each with its own job.
func (p *prover) review(job *task.Job) (allowance int) {
	bound := p.task.Bound(p.at.Size, job.Ceiling(), job.State().Floor)
	if p.proves {
		job.Prove(bound)
	}
	if bound > job.Ceiling() {
		return -1
	}
	return p.task.Allowance(p.at.Size, job.Ceiling())
}

// checkOmissions ends the proof if a scope that was left out matters. The search
// goes on in the others, from a checkpoint of its own.
func (p *prover) checkOmissions(s *search) {
	if !p.proves {
		return
	}
	p.omitted = s.omission(p.at.Size)
	if p.omitted != nil {
		p.job.Explain(tooLarge(p.omitted))
		own := *p.at
		p.at.ruledOut = nil
		p.at, p.proves = &own, false
	}
}

// growth returns how many counterexamples join a sample. It grows by a third,
// since the bank starts over each time, and by as many as a tree may get wrong,
// since fewer might not even refute the candidate.
func growth(s *sample.Sample, allowance int) int {
	return 1 + len(s.Constraints)/3 + min(max(allowance, 0)/s.Task.Lightest(), s.Task.Constraints())
}

// offer reports a tree of the current size that has no counterexample. It fails
// if the tree cannot be evaluated, which the check of the offer then reports.
func (p *prover) offer(e *logic.Expr) (ok bool) {
	loss, err := 0, error(nil)
	if p.task.Priced() {
		loss, err = sample.Loss(p.job, p.task, e)
	} else {
		p.at.solution = e
	}
	cost, _ := p.task.Cost(p.at.Size, loss)
	p.job.Offer(e, cost)
	return err == nil
}

// conclude reports that no tree of any size is of use.
func (p *prover) conclude(s *sample.Sample) {
	switch {
	case !p.proves:
	case p.task.Priced() && p.job.Ceiling() < sched.Unbounded-1:
		p.job.Prove(p.job.Ceiling() + 1)
	default:
		p.job.Refute(sched.Refutation{Reason: "every meaning that the grammar can have on the examples was tried", Examples: s.Examples()})
	}
}
