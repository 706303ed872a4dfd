package mine

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
)

// A step tells how a pattern comes from its parent.
type step uint8

const (
	start    step = iota // it is the empty conjunction
	join                 // an atom is added, and its new variables with it
	antijoin             // the negation of an atom is added, under quantifiers of its own
	except               // the negation of an inner pattern is added
	closure              // the variables go out of scope, which frees their names
)

// A pattern is a conjunction under existential quantifiers.
type pattern struct {
	parent *pattern
	step   step
	// The atom, and the pairs of the parent's witnesses and the facts that it keeps.
	relation *relation
	args     []*term
	fresh    []*term // the variables that it brings in
	kept     []uint64
	inner    *pattern

	size      int // in nodes, without negations
	conjuncts int
	bound     int // the variables in scope, without the answer variables
	// idle counts the conjuncts that have gained little, less those that made up for it.
	// If the last has only brought in variables it is pending: the next must use one.
	idle    int
	pending bool
	retries int // the searches for its exceptions so far
	score
	witnesses *witnesses // nil until they are needed
}

// widens reports whether the last step has brought in a variable and no conjunct.
func (p *pattern) widens() bool {
	return p.step == join && p.relation.decl == nil && p.args[0] == p.args[1]
}

// retryPenalty is what a retry adds to a rank, as a part of the estimate.
const retryPenalty = 0.2

// rank orders the patterns of a queue.
func (p *pattern) rank() float64 {
	return p.estimate * (1 + retryPenalty*float64(p.retries))
}

// leastGain is the part of its parent's wrong labels that a pattern rules out by more than chance.
const leastGain = 0.1

// inherit sets what follows from the parent and the score.
func (p *pattern) inherit() {
	p.pending = p.bound > p.parent.bound && p.wrong == p.parent.wrong
	p.idle = p.parent.idle + 1
	if float64(p.parent.wrong-p.wrong) > leastGain*float64(p.parent.wrong) {
		p.idle = max(0, p.parent.idle-1)
	}
}

// A score tells how a pattern does on the labels.
type score struct {
	counts
	// estimate guesses the loss of what the pattern can become, and prices its size.
	estimate float64
}

type counts struct {
	missed  int    // labels that want it to hold, where it does not
	wrong   int    // labels that do not want it to hold, where it does
	support [2]int // its witnesses on the wrong labels, and on the wanted ones
}

// Witnesses are the assignments that satisfy a conjunction, ordered by label.
// A pattern holds on a label if each of the label's owners has a witness. For
// an outer pattern the label is the one owner. For an inner one the owners are
// the witnesses of the outer one.
type witnesses struct {
	rows      []row
	variables []column
	owners    []int32 // how many each label has; shared with the parent
}

type row struct{ label, owner int32 }

// selection returns the witnesses at some rows, which may repeat.
func (w *witnesses) selection(rows []int32, variables int) *witnesses {
	s := &witnesses{rows: gather(w.rows, rows), owners: w.owners}
	for _, c := range w.variables[:variables] {
		s.variables = append(s.variables, column{c.term, gather(c.values, rows)})
	}
	return s
}

func gather[T row | element](items []T, indices []int32) []T {
	gathered := make([]T, len(indices))
	for i, index := range indices {
		gathered[i] = items[index]
	}
	return gathered
}

// witnessesOf computes the witnesses of a pattern from those of its parent.
func (m *Miner) witnessesOf(p *pattern) *witnesses {
	if p.witnesses != nil {
		return p.witnesses
	}
	from := p.parent.witnesses
	var rows []int32
	var w *witnesses
	switch p.step {
	case closure:
		for i, row := range from.rows {
			if i == 0 || from.rows[i-1].label != row.label {
				rows = append(rows, int32(i))
			}
		}
		w = from.selection(rows, len(m.free))
	case except:
		excepted := make([]bool, len(from.rows))
		for _, row := range m.witnessesOf(p.inner).rows {
			excepted[row.owner] = true
		}
		for i := range from.rows {
			if !excepted[i] {
				rows = append(rows, int32(i))
			}
		}
		w = from.selection(rows, len(from.variables))
	default:
		w = p.joined(from)
	}
	m.meter.Spend(500 + 10*len(from.rows) + (10+2*len(w.variables))*len(w.rows))
	m.meter.Reserve(int64(100 + (8+2*len(w.variables))*len(w.rows)))
	p.witnesses, p.kept = w, nil
	return w
}

// joined numbers the pairs as [pairs.pairUp] does.
func (p *pattern) joined(from *witnesses) *witnesses {
	var rows []int32
	var fresh []column
	var places []int
	if p.step == join {
		for _, v := range p.fresh {
			fresh, places = append(fresh, column{term: v}), append(places, slices.Index(p.args, v))
		}
	}
	pair := 0
	for i, row := range from.rows {
		facts := &p.relation.facts[row.label]
		for fact := range max(1, facts.count) {
			if p.kept[pair>>6]>>(pair&63)&1 == 1 {
				rows = append(rows, int32(i))
				for j, place := range places {
					fresh[j].values = append(fresh[j].values, facts.tuples[fact*len(p.args)+place])
				}
			}
			pair++
		}
	}
	w := from.selection(rows, len(from.variables))
	w.variables = append(w.variables, fresh...)
	return w
}

// fingerprint takes patterns for the same if they have variables of the same sorts
// and as many witnesses on each label, as those do that differ in the order of
// their conjuncts and the names of their variables.
func (m *Miner) fingerprint(w *witnesses) uint64 {
	var sum uint64
	for _, row := range w.rows {
		sum += container.Mix(0, uint64(row.label))
	}
	for _, c := range w.variables {
		sum += container.Mix(1, uint64(slices.Index(m.sorts, c.decl.Sort())))
	}
	return sum
}

// formula returns the pattern in prenex form, as far as its steps allow.
func (p *pattern) formula() *logic.Expr {
	var conjuncts []*logic.Expr
	var variables []*term
	for ; p.step != start && p.step != closure; p = p.parent {
		switch {
		case p.widens():
			variables = slices.Concat(p.fresh, variables)
		case p.step == join:
			conjuncts, variables = append(conjuncts, p.atom()), slices.Concat(p.fresh, variables)
		case p.step == antijoin:
			conjuncts = append(conjuncts, logic.Not(exists(p.fresh, p.atom())))
		default:
			conjuncts = append(conjuncts, logic.Not(p.inner.formula()))
		}
	}
	matrix := conjuncts[0]
	for _, conjunct := range conjuncts[1:] {
		matrix = logic.And(conjunct, matrix)
	}
	formula := exists(variables, matrix)
	if p.step == closure {
		return logic.And(p.parent.formula(), formula)
	}
	return formula
}

func (p *pattern) atom() *logic.Expr {
	var atom *logic.Expr
	if args := exprs(p.args); p.relation.decl == nil {
		atom = logic.Equal(args[0], args[1])
	} else {
		atom = logic.Apply(p.relation.decl, args...)
	}
	if p.relation.complement {
		return logic.Not(atom)
	}
	return atom
}

func exists(variables []*term, body *logic.Expr) *logic.Expr {
	for _, v := range slices.Backward(variables) {
		body = logic.Exists(v.decl, body)
	}
	return body
}
