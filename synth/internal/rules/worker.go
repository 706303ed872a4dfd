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
	job    *sched.Job[Program]
	slot   int
	spent  int64
	random *rand.Rand
	// overflow is set once a part of the search has been skipped for want of
	// memory. From then on, finding nothing proves nothing.
	overflow bool
}

func newWorker(s *Search, job *sched.Job[Program], slot int) *worker {
	w := &worker{Search: s, job: job, slot: slot, random: rand.New(rand.NewPCG(1, uint64(slot)))}
	w.spend = func(units int) {
		w.spent += int64(units)
		job.Spend(units)
	}
	return w
}

// allowance returns the bytes that any one growing structure may take. Being a
// fixed part of the limit, it does not depend on what other engines hold.
func (w *worker) allowance() int64 { return w.job.MemoryLimit() / 16 }

// A purse pays for a structure out of an allowance.
type purse struct {
	w    *worker
	held int64
}

// take reports whether the allowance has the bytes.
func (p *purse) take(bytes int64) bool {
	if p.held+bytes > p.w.allowance() {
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

// sound reports whether a safe rule derives no unwanted tuple from a model. If
// it does derive one, w.values holds the match.
func (w *worker) sound(r Rule, in model) bool {
	w.start(r, in)
	harm := goal{table: w.unwanted[r.Head.Relation], args: r.Head.Args}
	if harm.table == nil {
		harm.table, harm.negated = w.wanted[r.Head.Relation], true
	}
	w.goals = append(w.goals, harm)
	return !w.exists()
}

// derivesNew reports whether a safe rule adds a tuple to a model.
func (w *worker) derivesNew(r Rule, in model) bool {
	w.start(r, in)
	w.goals = append(w.goals, goal{table: in[r.Head.Relation], args: r.Head.Args, negated: true})
	return w.exists()
}

// evaluate returns the least model of p that contains from. It returns nil if
// that has an unwanted tuple, with the tuple and the rule that derives it, or
// if it overflows.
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
	add := func() (stop bool) {
		row, t := w.tuple(rule.Head.Args), least[rule.Head.Relation]
		if w.spend(40); !t.add(row) {
			return false
		}
		if w.spend(60); w.isUnwanted(rule.Head.Relation, row) {
			harm = new(w.label(rule.Head.Relation, row, false))
			return true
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

func (w *worker) complete(m model, relations []int) bool {
	return !slices.ContainsFunc(relations, func(r int) bool { return len(w.missing(r, m)) > 0 })
}

// offer reports learned rules if they are a solution, and tells whether they
// are. If one of them derives an unwanted tuple, culprit is its index; otherwise
// it is negative.
func (w *worker) offer(learned Program) (solves bool, culprit int) {
	least, harm, culprit := w.evaluate(slices.Concat(w.Fixed, learned), w.inputs)
	if harm != nil {
		return false, culprit - len(w.Fixed)
	}
	if solves = least != nil && w.complete(least, w.outputs()) && w.allowsCycles(learned); solves {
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
