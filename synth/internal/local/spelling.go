package local

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// unspellable is the cost of what the grammar cannot write.
const unspellable = 1 << 28

// A spelling finds the cheapest tree of the grammar that has a given negation
// normal form, up to the order of operands. So the search need not know whether
// the grammar has ->, or where it allows not.
//
// A role is a nonterminal that yields formulas, times two, plus one if it is to
// yield the negation. Each node has a cost for each role, by dynamic programming.
type spelling struct {
	nonterminals []int // by role, halved
	roleOf       map[int]int
	ways         map[head][]way
	negations    []way
	// effort is the work that a large grammar adds to each node. That of a small
	// one is part of the price of the node.
	effort int
}

// A way spells a node in a role by one rule, with its operands in roles of
// their own.
type way struct {
	rule     *rtg.Rule
	role     int
	operands [2]int
	swapped  bool // the rule's first child is the node's second operand
}

func newSpelling(g *rtg.Grammar, variables *scope.Grammar) *spelling {
	s := &spelling{roleOf: map[int]int{}, ways: map[head][]way{}}
	for i, n := range g.Nonterminals {
		if n.Sort == "" {
			s.roleOf[i], s.nonterminals = 2*len(s.nonterminals), append(s.nonterminals, i)
		}
	}
	s.effort = 30 * max(0, len(s.nonterminals)-64)
	for _, n := range s.nonterminals {
		for _, rule := range g.Nonterminals[n].Rules {
			for negated := range 2 {
				s.addWays(rule, negated, variables)
			}
		}
	}
	return s
}

func (s *spelling) addWays(rule *rtg.Rule, negated int, variables *scope.Grammar) {
	kind, w := rule.Op.Kind(), way{rule: rule, role: s.roleOf[rule.Left] + negated}
	if isAtomic(rule.Op) {
		return
	}
	key, inward := headOf(rule.Op, variables), true
	if kind == logic.KindImplies {
		key.kind = logic.KindOr
	}
	if negated == 1 && kind != logic.KindIff {
		key, inward = key.negation()
	}
	for i, child := range rule.Children {
		w.operands[i] = s.roleOf[child] + negated*sign(inward)
	}
	switch kind {
	case logic.KindNot:
		w.operands[0] ^= 1
		s.negations = append(s.negations, w)
		return
	case logic.KindImplies:
		w.operands[0] ^= 1
	case logic.KindIff:
		w.operands[0] ^= negated
	default:
	}
	ways := []way{w}
	if kind == logic.KindIff {
		ways = append(ways, way{rule, w.role, [2]int{w.operands[0] ^ 1, w.operands[1] ^ 1}, false})
	}
	for _, w := range ways {
		s.ways[key] = append(s.ways[key], w)
		if len(rule.Children) == 2 && w.operands[0] != w.operands[1] {
			s.ways[key] = append(s.ways[key], way{rule, w.role, [2]int{w.operands[1], w.operands[0]}, true})
		}
	}
}

func (s *spelling) waysOf(n *node) []way { return s.ways[n.head] }

func (s *spelling) noCosts() []int32 {
	costs := make([]int32, 2*len(s.nonterminals))
	for role := range costs {
		costs[role] = unspellable
	}
	return costs
}

func (w *way) cost(n *node) int32 {
	cost := int32(w.rule.Cost) + n.operands[0].costs[w.operands[0]]
	if n.isJunction() {
		cost += n.operands[1].costs[w.operands[1]]
	}
	return cost
}

// costsOf needs the costs of the operands. The hole is free in every role.
func (s *spelling) costsOf(n *node) []int32 {
	switch {
	case n.kind == kindHole:
		return make([]int32, 2*len(s.nonterminals))
	case n.atom != nil:
		return n.atom.costs[sign(n.negated)]
	}
	costs, ways := s.noCosts(), s.waysOf(n)
	for i := range ways {
		costs[ways[i].role] = min(costs[ways[i].role], ways[i].cost(n))
	}
	return s.withNegations(costs)
}

func sign(negated bool) int {
	if negated {
		return 1
	}
	return 0
}

func (s *spelling) withNegations(costs []int32) []int32 {
	for changed := true; changed; {
		changed = false
		// Operands tend to be numbered later, so a chain of negations takes one pass.
		for _, w := range slices.Backward(s.negations) {
			if cost := int32(w.rule.Cost) + costs[w.operands[0]]; cost < costs[w.role] {
				costs[w.role], changed = cost, true
			}
		}
	}
	return costs
}

// rolesAt lists the roles that the node at the end of a path may have.
func (s *spelling) rolesAt(p *path, roles []int, meter sched.Meter) []int {
	roles = append(roles[:0], 0)
	for depth, side := range p.sides {
		for i := 0; i < len(roles); i++ {
			if s.effort > 0 {
				meter.Spend(s.effort)
			}
			for _, w := range s.negations {
				if w.role == roles[i] && !slices.Contains(roles, w.operands[0]) {
					roles = append(roles, w.operands[0])
				}
			}
		}
		n, above := p.nodes[depth], len(roles)
		for _, w := range s.waysOf(n) {
			if slices.Contains(roles[:above], w.role) && !slices.Contains(roles[above:], w.operands[side]) &&
				(!n.isJunction() || n.operands[1-side].costs[w.operands[1-side]] < unspellable) {
				roles = append(roles, w.operands[side])
			}
		}
		roles = slices.Delete(roles, 0, above)
	}
	return roles
}

// write returns the cheapest tree for a node in a role.
func (s *spelling) write(n *node, role int) *logic.Expr {
	for _, w := range s.negations {
		if w.role == role && int32(w.rule.Cost)+n.costs[w.operands[0]] == n.costs[role] {
			return w.rule.Op.With(s.write(n, w.operands[0]))
		}
	}
	if n.atom != nil {
		return n.atom.spelled[role/2]
	}
	ways := s.waysOf(n)
	w := ways[slices.IndexFunc(ways, func(w way) bool { return w.role == role && w.cost(n) == n.costs[role] })]
	children := []*logic.Expr{s.write(n.operands[0], w.operands[0])}
	if n.isJunction() {
		children = slices.Insert(children, 1-sign(w.swapped), s.write(n.operands[1], w.operands[1]))
	}
	return w.rule.Op.With(children...)
}
