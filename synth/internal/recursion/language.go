package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// An op is a [logic.Kind], with applications told apart by what the name means
// where it stands.
type op = logic.Kind

const (
	opVariable   op = 128 + iota // a first-order variable
	opQuantified                 // a second-order variable under its quantifier
	opCall                       // a definition
	opTable                      // a symbol of the signature, or a fixed definition
)

// formulas is the sort of what yields a truth value.
const formulas = -1

// A language is a grammar whose nonterminals are split by what is in scope, so
// that it derives exactly the well-formed trees.
type language struct {
	slots     []*slot // the first is the start
	sorts     []string
	variables []variable
	free      []int // the answer variables
	symbols   []*symbol
}

// A typing holds the sorts of a name's arguments and value.
type typing struct {
	args []int
	sort int
}

type variable struct {
	typing
	decl *logic.Decl
}

// A symbol has one table per example.
type symbol struct {
	typing
	decl   *logic.Decl
	fixed  *fixedBlock // nil if the structures interpret it
	inBody bool        // some definition can read it
	varies bool        // between the examples
}

// A slot is a nonterminal in one environment.
type slot struct {
	id int
	slotKey
	sort     int
	rules    []*rule
	cheapest *rule
	min, max int  // of the costs of its trees
	minCall  int  // the least cost of a tree that calls a definition
	branches bool // some tree holds an ite or a let
}

// A rule derives one symbol over slots.
type rule struct {
	source *rtg.Rule
	op     op
	name   int    // of the variable or symbol that it applies or quantifies
	mask   uint64 // the variables that it applies or binds; see [bit]
	heads  []*head
	fixed  bool // a let whose definitions have become symbols
	kids   []*slot

	cost, min  int
	readsInput bool // a constant in a body that differs between the examples of a term
	branches   bool // some tree holds an ite or a let
	symmetric  bool // its operands can be swapped
	chains     bool // it is symmetric and associative, over its own slot
	droppable  bool // a binder or negation whose last operand could stand in its place
}

// A head is the left side of a definition.
type head struct {
	typing
	name   int
	params []int
	scope  scope.Set // of the body
}

// manyVariables stands, in a set of variables, for all that have no bit of their own.
const manyVariables = 1 << 63

func bit(variable int) uint64 { return 1 << min(variable, 63) }

// splits reports whether the rule's operands are parts that a search can take
// up one by one.
func (r *rule) splits() bool { return r.op == logic.KindIte || r.op == logic.KindLet }

func (r *rule) quantifies() bool { return r.row().Class == operator.Quantifier }

// row returns what is known of the rule's operator.
func (r *rule) row() *operator.Row { return operator.Of(r.source.Op.Kind()) }

// isLattice reports whether the rule is a conjunction or a disjunction. These are
// idempotent, and a quantifier can move past an operand that lacks its variable.
func (r *rule) isLattice() bool { return r.op == logic.KindAnd || r.op == logic.KindOr }

// measure finds the range of each slot's costs, and removes what derives no tree.
func (l *language) measure(meter sched.Meter) {
	l.relax(meter, func(s *slot, r *rule) bool {
		r.min = r.cost
		for _, kid := range r.kids {
			r.min = min(r.min+kid.min, rtg.Infinite)
		}
		if r.min >= s.min {
			return false
		}
		s.min, s.cheapest = r.min, r
		return true
	})
	l.keepReachable()
	l.relax(meter, func(s *slot, r *rule) bool {
		r.branches = r.splits() || slices.ContainsFunc(r.kids, func(kid *slot) bool { return kid.branches })
		changed := r.branches && !s.branches
		s.branches = s.branches || r.branches
		return changed
	})
	l.relax(meter, func(s *slot, r *rule) bool {
		old := s.minCall
		s.minCall = min(s.minCall, r.minCall())
		return s.minCall < old
	})
	for _, s := range l.slots {
		s.findMax()
	}
}

// minCall returns the least cost of the rule's trees that call a definition.
func (r *rule) minCall() int {
	if r.op == opCall {
		return r.min
	}
	least := rtg.Infinite
	for _, kid := range r.kids {
		least = min(least, r.min-kid.min+kid.minCall)
	}
	return least
}

// relax visits every rule until no visit reports a change.
func (l *language) relax(meter sched.Meter, visit func(*slot, *rule) bool) {
	for changed := true; changed; {
		changed = false
		for _, s := range slices.Backward(l.slots) {
			meter.Spend(10 * len(s.rules))
			for _, r := range s.rules {
				changed = visit(s, r) || changed
			}
		}
	}
}

func (l *language) keepReachable() {
	kept, seen := []*slot{l.slots[0]}, map[*slot]bool{l.slots[0]: true}
	for id := 0; id < len(kept); id++ {
		s := kept[id]
		s.id, s.rules = id, slices.DeleteFunc(s.rules, func(r *rule) bool { return r.min >= rtg.Infinite })
		for _, r := range s.rules {
			for _, kid := range r.kids {
				if !seen[kid] {
					seen[kid], kept = true, append(kept, kid)
				}
			}
		}
	}
	l.slots = kept
}

func (s *slot) findMax() int {
	if s.max == 0 {
		s.max = rtg.Infinite // what a cycle finds
		most := 0
		for _, r := range s.rules {
			cost := r.cost
			for _, kid := range r.kids {
				cost = min(cost+kid.findMax(), rtg.Infinite)
			}
			most = max(most, cost)
		}
		s.max = most
	}
	return s.max
}

// assigned lists the variables that have a value in the slot's scope.
func (s *slot) assigned() []int { return slices.Collect(s.bound.All()) }
