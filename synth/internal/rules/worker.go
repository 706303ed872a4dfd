package rules

import (
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A worker is the state of one engine.
type worker struct {
	*Search
	matcher
	job     *sched.Job[Program]
	slot    int
	spent   int64
	random  *rand.Rand
	slack   int   // the unwanted tuples that a rule may derive and count as sound
	allowed int64 // see allowance
	// overflow is set once a part of the search has been skipped for want of
	// memory. From then on, finding nothing proves nothing.
	overflow bool
}

func newWorker(s *Search, job *sched.Job[Program], slot int) *worker {
	w := &worker{Search: s, job: job, slot: slot, slack: s.Tolerance, random: rand.New(rand.NewPCG(1, uint64(slot)))}
	w.allowed = w.allowance()
	w.spend = func(units int) {
		w.spent += int64(units)
		job.Spend(units)
	}
	return w
}

// allowance returns the bytes that any one growing structure may take. It does
// not depend on what other engines hold. It has room to derive the wanted tuples,
// so that a limit too low for that ends the run.
func (w *worker) allowance() int64 {
	var wanted int64
	for _, t := range w.wanted {
		if t != nil {
			wanted += int64(t.size) * t.rowBytes()
		}
	}
	return max(w.job.MemoryLimit()/16, 2*wanted)
}

// A purse pays for a structure out of an allowance.
type purse struct {
	w    *worker
	held int64
}

// take reports whether the allowance has the bytes.
func (p *purse) take(bytes int64) bool {
	if p.held+bytes > p.w.allowed {
		return false
	}
	p.held += bytes
	p.w.job.Reserve(bytes)
	return true
}

func (p *purse) release() {
	p.w.job.Reserve(-p.held)
	p.held = 0
}

func (w *worker) refute(cause Cause, labels ...Label) {
	w.conflicts[w.slot] = Conflict{cause, labels}
	w.job.Refute(sched.Refutation{Examples: []int{w.slot}})
}

// sound reports whether a safe rule derives at most w.slack unwanted tuples from
// a model. If it derives more, w.values holds the match for one.
func (w *worker) sound(r Rule, in model) bool { return w.harm(r, in) <= w.slack }

// harm counts the unwanted tuples that a safe rule derives, up to one past w.slack.
func (w *worker) harm(r Rule, in model) int {
	w.start(r, in)
	unwanted := goal{table: w.unwanted[r.Head.Relation], args: r.Head.Args}
	if unwanted.table == nil {
		unwanted.table, unwanted.negated = w.wanted[r.Head.Relation], true
	}
	if w.goals = append(w.goals, unwanted); w.slack == 0 {
		if w.exists() {
			return 1
		}
		return 0
	}
	tuples := map[string]bool{}
	w.each(r.Head.Args, func() bool {
		w.spend(100)
		tuples[string(appendKey(nil, w.tuple(r.Head.Args)))] = true
		return len(tuples) > w.slack
	})
	return len(tuples)
}

// derivesNew reports whether a safe rule adds a tuple to a model.
func (w *worker) derivesNew(r Rule, in model) bool {
	w.start(r, in)
	w.goals = append(w.goals, goal{table: in[r.Head.Relation], args: r.Head.Args, negated: true})
	return w.exists()
}

// evaluate returns the least model of p that contains from. It returns nil if
// that adds more unwanted tuples than are tolerated, with the last of them and
// the rule that derives it, or if it overflows.
func (w *worker) evaluate(p Program, from model) (least model, harm *Label, culprit int) {
	least = slices.Clone(from)
	memory := purse{w: w}
	defer memory.release()
	for _, r := range p {
		if head := r.Head.Relation; least[head] == from[head] {
			least[head] = from[head].clone()
			w.spend(500 + int(least[head].bytes()/4))
		}
	}
	const batch = 16 // rows that are paid for at once
	var rule Rule
	harms := 0
	add := func() (stop bool) {
		row, t := w.tuple(rule.Head.Args), least[rule.Head.Relation]
		if w.spend(40); !t.add(row) {
			return false
		}
		if w.spend(60); w.isUnwanted(rule.Head.Relation, row) {
			if harms++; harms > w.Tolerance {
				harm = new(w.label(rule.Head.Relation, row, false))
				return true
			}
		}
		stop = t.size%batch == 0 && !memory.take(batch*t.rowBytes())
		w.overflow = w.overflow || stop
		return stop
	}
	// Semi-naive: after its first run, a rule needs a row that it has not seen.
	seen := make([][]int32, len(p))
	for grew := true; grew; {
		grew = false
		for culprit, rule = range p {
			before, size := seen[culprit], least[rule.Head.Relation].size
			seen[culprit] = make([]int32, len(rule.Body))
			for i, l := range rule.Body {
				seen[culprit][i] = least[l.Relation].size
			}
			for i := range max(1, len(before)) {
				if before != nil && (len(before) == 0 || before[i] == seen[culprit][i]) {
					continue
				}
				if w.start(rule, least); before != nil {
					w.goals[i].from = before[i]
				}
				if w.each(rule.Head.Args, add) {
					return nil, harm, culprit
				}
			}
			grew = grew || least[rule.Head.Relation].size > size
		}
	}
	return least, nil, 0
}

// missing lists the wanted tuples of a relation that a model lacks.
func (w *worker) missing(relation int, in model) []int32 {
	wanted := w.wanted[relation]
	var rows []int32
	for i := range wanted.size {
		if w.spend(15); in[relation].find(wanted.row(i)) < 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// fits reports whether a model is right about some outputs, within the tolerance.
func (w *worker) fits(m model, outputs []int) bool {
	faults := 0
	for _, r := range outputs {
		faults += len(w.missing(r, m))
		for i := int32(0); w.Tolerance > 0 && i < m[r].size; i++ { // otherwise evaluation has seen to it
			if w.spend(15); w.isUnwanted(r, m[r].row(i)) {
				faults++
			}
		}
	}
	return faults <= w.Tolerance
}

// offer reports learned rules if they are a solution, and tells whether they
// are. If one of them derives an unwanted tuple, culprit is its index; otherwise
// it is negative.
func (w *worker) offer(learned Program) (solves bool, culprit int) {
	least, harm, culprit := w.evaluate(slices.Concat(w.Fixed, learned), w.inputs)
	if harm != nil {
		return false, culprit - len(w.Fixed)
	}
	if solves = least != nil && w.fits(least, w.outputs()) && w.allowsCycles(learned); solves {
		w.job.Offer(slices.Clone(learned), learned.Size())
	}
	return solves, none
}

// A scene is the problem that remains when some rules have been chosen: to add
// rules for the heads.
type scene struct {
	chosen Program
	given  Program // the fixed and the chosen rules
	heads  []int
	// base is what the given rules derive from the inputs. full is what they derive
	// with the heads' wanted tuples too, which keep their numbers in it.
	base, full     model
	reads, negates []int
}

// newScene returns nil if the given rules derive an unwanted tuple or overflow.
func (w *worker) newScene(chosen Program, heads []int) *scene {
	s := &scene{chosen: chosen, given: slices.Concat(w.Fixed, chosen), heads: heads}
	if s.base, _, _ = w.evaluate(s.given, w.inputs); s.base == nil {
		return nil
	}
	s.full = w.assume(heads)
	if s.given.readsAny(heads) || slices.ContainsFunc(heads, func(r int) bool { return w.wanted[r].size > 0 && s.given.defines(r) }) {
		if s.full, _, _ = w.evaluate(s.given, s.full); s.full == nil {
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
	if w.Negation {
		s.negates = slices.DeleteFunc(slices.Clone(s.reads), func(r int) bool { return w.Relations[r].Role != Input })
	}
	w.spend(1000)
	return s
}

// without returns the scene in which rules cannot read some relations.
func (s scene) without(relations []int) *scene {
	s.reads = slices.DeleteFunc(slices.Clone(s.reads), func(r int) bool { return slices.Contains(relations, r) })
	return &s
}

// assume returns the inputs together with the wanted tuples of some outputs.
func (s *Search) assume(outputs []int) model {
	m := slices.Clone(s.inputs)
	for _, r := range outputs {
		m[r] = s.wanted[r]
	}
	return m
}
