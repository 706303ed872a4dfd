package rules

import (
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A demand evaluates a program from the tuples that are asked about. It matches
// each rule's inputs with the head bound, which leaves ground premises; those are
// asked about in turn, and unit propagation solves the ground Horn clauses. So a
// relation is never expanded into all its tuples, however wide its head.
type demand struct {
	*worker
	rules []*demandRule
	used  int // of rules
	// atoms numbers the tuples, each after its relation, in the order of asking.
	atoms    container.Interner[int32]
	expanded int32 // the earlier atoms have been matched with every rule
	truth    []bool
	waiting  []int32 // by atom, the start of a chain in watches
	watches  []watch
	clauses  []groundClause
	proved   []int32 // a stack of atoms whose clauses are yet to hear of it
	key      []int32
	deadline int64 // the work at which it gives up
	memory   *sched.Account
	paid     int  // watches
	refused  bool // memory; some matches were then passed over
}

// A demandRule is a rule with the query for the inputs of its body.
type demandRule struct {
	matcher
	head     Literal
	premises []Literal
	report   func() (stop bool)
}

type groundClause struct{ conclusion, open int32 }

type watch struct{ clause, previous int32 }

// onDemand returns the worker's evaluator.
func (w *worker) onDemand() *demand {
	if w.demand == nil {
		d := &demand{worker: w, memory: w.account()}
		d.atoms.Reserve = func(bytes int) bool { return d.memory.TryReserve(int64(bytes)) }
		w.demand = d
	}
	return w.demand
}

// suitsDemand reports whether the labels are listed, and the program needs no
// search for the arguments of its premises.
func (t *Task) suitsDemand(p Program) bool {
	closed := func(r Relation) bool { return r.Role == Closed }
	return !slices.ContainsFunc(t.Relations, closed) && !slices.ContainsFunc(p, func(r Rule) bool { return !t.groundsPremises(r) })
}

// groundsPremises reports whether the head and the inputs of a rule bind all its variables.
func (t *Task) groundsPremises(r Rule) bool {
	inputs := Rule{Body: []Literal{r.Head}, Variables: r.Variables}
	for _, l := range r.Body {
		if t.Relations[l.Relation].Role == Input {
			inputs.Body = append(inputs.Body, l)
		}
	}
	return !slices.Contains(inputs.positive(), false)
}

// begin forgets all tuples, and takes up a program whose rules ground their
// premises.
func (d *demand) begin(p Program) {
	if d.atoms.Full() {
		d.memory.Close()
		d.atoms, d.paid = container.Interner[int32]{Reserve: d.atoms.Reserve}, 0
	}
	d.atoms.Reset()
	d.truth, d.waiting, d.watches, d.clauses = d.truth[:0], d.waiting[:0], d.watches[:0], d.clauses[:0]
	d.used, d.expanded, d.refused = 0, 0, false
	for _, r := range p {
		d.add(r)
	}
	// An atom that a base case proves needs no premises.
	slices.SortStableFunc(d.rules[:d.used], func(a, b *demandRule) int { return len(a.premises) - len(b.premises) })
}

func (d *demand) add(r Rule) {
	if d.used == len(d.rules) {
		q := &demandRule{matcher: matcher{spend: d.spend}}
		q.report = func() (stop bool) { return d.record(q) }
		d.rules = append(d.rules, q)
	}
	q := d.rules[d.used]
	d.used++
	var variables []int
	q.head = r.Head
	q.premises, variables = d.startInputs(&q.matcher, r)
	q.prepare(r.Head, variables, q.report)
}

// startInputs starts a query for the inputs of a body. It returns the other
// literals, and their arguments.
func (s *Search) startInputs(m *matcher, r Rule) (premises []Literal, args []int) {
	m.start(Rule{Head: r.Head, Variables: r.Variables}, nil)
	for _, l := range r.Body {
		if s.Relations[l.Relation].Role == Input {
			m.require(s.inputs[l.Relation], l.Args, l.Negated)
		} else {
			premises, args = append(premises, l), append(args, l.Args...)
		}
	}
	return premises, args
}

// ask returns the number of an atom, whose truth is known after solve.
func (d *demand) ask(relation int, tuple []int32) int32 {
	d.spend(50)
	d.key = append(append(d.key[:0], int32(relation)), tuple...)
	atom := d.atoms.Number(d.key)
	if int(atom) == len(d.truth) {
		d.truth, d.waiting = append(d.truth, false), append(d.waiting, none)
	}
	return atom
}

// solve reports whether the work and the memory were enough.
func (d *demand) solve() bool {
	for ; int(d.expanded) < d.atoms.Len() && !d.exhausted(); d.expanded++ {
		key := d.atoms.Key(d.expanded)
		for _, q := range d.rules[:d.used] {
			if q.head.Relation == int(key[0]) && !d.truth[d.expanded] {
				q.derives(q.head, key[1:])
			}
		}
	}
	return !d.exhausted()
}

// exhausted stays true once it is, though another engine may free memory.
func (d *demand) exhausted() bool {
	const batch, watchBytes = 1024, 32 // with a clause, and the slack of growing slices
	for len(d.watches) > d.paid && !d.refused {
		d.refused = !d.memory.TryReserve(batch * watchBytes)
		if !d.refused {
			d.paid += batch
		}
	}
	return d.spent > d.deadline || d.atoms.Full() || d.refused
}

// record adds the ground clause of a rule's current match, and reports whether
// further matches are needless.
func (d *demand) record(q *demandRule) (stop bool) {
	clause := groundClause{conclusion: d.expanded}
	for _, l := range q.premises {
		atom := d.ask(l.Relation, q.tuple(l.Args))
		if !d.truth[atom] {
			d.watches = append(d.watches, watch{int32(len(d.clauses)), d.waiting[atom]})
			d.waiting[atom] = int32(len(d.watches) - 1)
			clause.open++
		}
	}
	if clause.open == 0 {
		d.prove(clause.conclusion)
		return true
	}
	d.clauses = append(d.clauses, clause)
	return d.exhausted()
}

func (d *demand) prove(atom int32) {
	d.truth[atom], d.proved = true, append(d.proved, atom)
	for len(d.proved) > 0 {
		last := len(d.proved) - 1
		atom, d.proved = d.proved[last], d.proved[:last]
		for at := d.waiting[atom]; at != none; at = d.watches[at].previous {
			d.spend(10)
			clause := &d.clauses[d.watches[at].clause]
			clause.open--
			if clause.open == 0 && !d.truth[clause.conclusion] {
				d.truth[clause.conclusion], d.proved = true, append(d.proved, clause.conclusion)
			}
		}
	}
}

// holds reports whether the program derives a tuple, and whether some work was
// enough to settle that. If not, the evaluation must begin anew.
func (d *demand) holds(relation int, tuple []int32, work int64) (derived, complete bool) {
	d.deadline = d.spent + work
	atom := d.ask(relation, tuple)
	complete = d.solve()
	return complete && d.truth[atom], complete
}

// loss weighs the labels that a program gets wrong, until they exceed an allowance.
func (d *demand) loss(p Program, allowance int) (loss int, complete bool) {
	d.begin(p)
	for _, wanted := range []bool{true, false} {
		for _, r := range d.Outputs() {
			labels := d.unwanted[r]
			if wanted {
				labels = d.wanted[r]
			}
			for i := int32(0); i < labels.size && loss <= allowance; i++ {
				derived, complete := d.holds(r, labels.row(i), math.MaxInt64/2)
				if !complete {
					return 0, false
				}
				if derived != wanted {
					loss += d.Objective.Weight(wanted)
				}
			}
		}
	}
	return loss, true
}
