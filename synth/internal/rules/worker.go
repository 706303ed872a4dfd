package rules

import (
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A worker is the state of one engine.
type worker struct {
	*Search
	matcher
	job    *sched.Job[Program]
	name   string // of the engine
	spent  int64
	random *rand.Rand
	// excused, if set, has unwanted tuples that a rule may derive and still be sound.
	excused    model
	labelsOnly []bool // by relation; see anyQuery
	// incomplete is set once a part of the search has been skipped. From then on,
	// finding nothing proves nothing.
	incomplete bool
	demand     *demand // see onDemand
}

func newWorker(s *Search, job *sched.Job[Program], name string) *worker {
	w := &worker{Search: s, job: job, name: name, random: rand.New(rand.NewPCG(1, container.Hash([]byte(name))))}
	for r, relation := range s.Relations {
		w.labelsOnly = append(w.labelsOnly, relation.Role == Open && !s.mayRead(r))
	}
	w.spend = func(units int) {
		w.spent += int64(units)
		job.Spend(units)
	}
	return w
}

// account returns the memory for one growing structure, of which an engine has
// up to four at a time. It always has room to derive the wanted tuples.
func (w *worker) account() *sched.Account {
	var wanted int64
	for _, t := range w.wanted {
		if t != nil {
			wanted += int64(t.size) * t.rowBytes()
		}
	}
	return &sched.Account{Meter: w.job, Limit: max(1, w.job.Memory()/4, 2*wanted)}
}

// allowance returns the greatest loss with which a program of a size is of use.
func (w *worker) allowance(size int) int { return w.allowanceUpTo(size, w.job.Ceiling()) }

// allowanceUpTo differs from the objective's Allowance in that a tolerance holds at
// any size: a refutation must cover the programs past MaxSize too.
func (w *worker) allowanceUpTo(size, ceiling int) int {
	if w.Objective.Priced() {
		return w.Objective.Allowance(size, ceiling)
	}
	return w.Objective.Tolerance
}

// largest returns the greatest size of a program that is still of use.
func (w *worker) largest() int {
	size := w.job.Ceiling()
	if w.Objective.Priced() {
		size -= w.job.State().Floor
	}
	return w.Objective.LargestSize(size)
}

// query starts a query for the body of a rule in which each head variable gets a value.
func (w *worker) query(r Rule, in model) {
	w.start(r, in)
	for c, v := range r.Head.Args {
		binds := func(l Literal) bool { return !l.Negated && slices.Contains(l.Args, v) }
		if !IsConstant(v) && !slices.ContainsFunc(r.Body, binds) {
			w.require(w.domains[w.Relations[r.Head.Relation].Sorts[c]], r.Head.Args[c:c+1], false)
		}
	}
}

// queryUnwanted starts a query for the matches of a rule whose heads are unwanted.
func (w *worker) queryUnwanted(r Rule, in model) {
	head := r.Head.Relation
	if listed := w.unwanted[head]; listed != nil {
		w.start(r, in)
		w.require(listed, r.Head.Args, false)
	} else {
		w.query(r, in)
		w.require(w.wanted[head], r.Head.Args, true)
	}
	if w.excused != nil {
		w.require(w.excused[head], r.Head.Args, true)
	}
}

// sound reports whether a safe rule derives no unwanted tuple from a model. If it
// derives one, w.values holds the match.
func (w *worker) sound(r Rule, in model) bool {
	w.queryUnwanted(r, in)
	return !w.exists()
}

// anyQuery starts, in turn, the queries that together match all that matters of a
// rule, until run returns true. Of an open output that no rule can read, that is
// only the labelled tuples, however many others the rule derives.
func (w *worker) anyQuery(r Rule, in model, run func() bool) bool {
	head := r.Head.Relation
	if !w.labelsOnly[head] {
		w.query(r, in)
		return run()
	}
	for _, labels := range [2]*table{w.wanted[head], w.unwanted[head]} {
		w.start(r, in)
		w.require(labels, r.Head.Args, false)
		if run() {
			return true
		}
	}
	return false
}

// derivesNew reports whether a safe rule adds a tuple to a model.
func (w *worker) derivesNew(r Rule, in model) bool {
	return w.anyQuery(r, in, func() bool {
		w.require(in[r.Head.Relation], r.Head.Args, true)
		return w.exists()
	})
}

// offer reports learned rules if they are a solution, and returns their cost. If
// errors are priced, only rules that beat the best so far or tie with it count as one.
func (w *worker) offer(learned Program) (cost int, solves bool) {
	if !w.allowsRules(len(learned)) || !w.allowsCycles(learned) {
		return 0, false
	}
	loss, within := w.lossOf(learned, w.allowanceUpTo(learned.Size(), w.job.Ceiling()+1))
	if !within {
		return 0, false
	}
	if !w.Allows(learned) {
		// The provers take a single variable of a sort to mean at most one. That
		// keeps their bounds sound, but they cannot get past such a program.
		w.incomplete = true
		return 0, false
	}
	cost, solves = w.Objective.Cost(learned.Size(), loss)
	if solves {
		w.job.Offer(slices.Clone(learned), cost)
	}
	return cost, solves
}

// wouldWin reports whether a program with a loss would be the best solution so far.
func (w *worker) wouldWin(p Program, loss int) bool {
	cost, solves := w.Objective.Cost(p.Size(), loss)
	state := w.job.State()
	return solves && (cost <= w.job.Ceiling() || state.Found && cost == state.Cost && prefer(p, state.Best))
}

// A subproblem is what remains when some rules have been chosen: to add rules
// for the heads.
type subproblem struct {
	chosen Program
	given  Program // the fixed and the chosen rules
	heads  []int
	// base is what the given rules derive from the inputs. full is what they derive
	// with the heads' wanted tuples too, which keep their numbers in it.
	base, full     model
	reads, negates []int
}

// newSubproblem returns nil if the given rules derive too many unwanted tuples,
// or more tuples than there is memory for.
func (w *worker) newSubproblem(chosen Program, heads []int) *subproblem {
	s := &subproblem{chosen: chosen, given: slices.Concat(w.Fixed, chosen), heads: heads}
	allowance := w.allowance(chosen.Size())
	s.base, _ = w.evaluate(s.given, w.inputs, allowance)
	if s.base == nil {
		return nil
	}
	s.full = w.assume(heads)
	addsToWanted := func(r int) bool { return w.wanted[r].size > 0 && s.given.defines(r) }
	if s.given.readsAny(heads) || slices.ContainsFunc(heads, addsToWanted) {
		s.full, _ = w.evaluate(s.given, s.full, allowance)
		if s.full == nil {
			return nil
		}
	} else {
		for _, r := range s.given {
			s.full[r.Head.Relation] = s.base[r.Head.Relation]
		}
	}
	// A literal without variables is true wherever its rule fires, so it can go.
	s.reads = w.where(func(r int, relation Relation) bool {
		return relation.Readable && len(relation.Sorts) > 0 && s.full[r].size > 0
	})
	s.negates = w.where(func(r int, relation Relation) bool {
		return relation.Readable && relation.Compares != 0 || w.Negation && relation.Role == Input && slices.Contains(s.reads, r)
	})
	w.spend(1000)
	return s
}

// without returns the subproblem in which rules cannot read some relations.
func (s subproblem) without(relations []int) *subproblem {
	s.reads = except(s.reads, relations)
	return &s
}
