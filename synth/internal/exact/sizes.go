package exact

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
)

// leastSizes bounds the size of a tree by the variables that it uses. Each is a
// leaf, and the grammar says which symbols can hold leaves of which sorts: four
// variables take five nodes if some relation has just their sorts, but eleven if
// only unary ones take them.
//
// It reads the grammar as nodes that take at most two operands. The first nodes
// are the nonterminals; each of the others stands for two operands side by side.
type leastSizes struct {
	meter  sched.Meter
	nodes  int
	leaves []leaf
	steps  []step
	pairs  []pair
	// alike lists, for each first-order variable, those of its sort.
	alike [][]int
	known map[scope.Set][]int // by node
}

type (
	leaf struct{ node, cost, variable int } // the first of its sort, or -1
	step struct{ node, cost, operand int }
	pair struct{ node, left, right int }
)

func newLeastSizes(g *rtg.Grammar, scoped *scope.Grammar, meter sched.Meter) *leastSizes {
	s := &leastSizes{meter: meter, nodes: len(g.Nonterminals), known: map[scope.Set][]int{}}
	bySort := map[string][]int{}
	for v, d := range scoped.Decls {
		if d.Role() == logic.Variable {
			bySort[d.Sort()] = append(bySort[d.Sort()], v)
		}
	}
	for _, d := range scoped.Decls {
		s.alike = append(s.alike, bySort[d.Sort()])
	}
	pairs, seen := map[[2]int]int{}, map[step]bool{}
	for _, n := range slices.Backward(g.Nonterminals) { // operands mostly come later
		meter.Spend(100 * len(n.Rules))
		for _, rule := range n.Rules {
			if len(rule.Children) == 0 {
				s.addLeaf(rule, bySort)
				continue
			}
			own := step{rule.Left, rule.Cost, s.join(rule.Children, pairs)}
			if !seen[own] {
				seen[own], s.steps = true, append(s.steps, own)
			}
		}
	}
	return s
}

func (s *leastSizes) addLeaf(rule *rtg.Rule, bySort map[string][]int) {
	l := leaf{rule.Left, rule.Cost, -1}
	if d := rule.Op.Decl(); d.Role() == logic.Variable {
		l.variable = bySort[d.Sort()][0]
	}
	s.leaves = append(s.leaves, l)
}

// join returns the node for some operands side by side.
func (s *leastSizes) join(operands []int, numbers map[[2]int]int) int {
	node := operands[0]
	for _, operand := range operands[1:] {
		key := [2]int{node, operand}
		if numbers[key] == 0 {
			numbers[key], s.pairs = s.nodes, append(s.pairs, pair{s.nodes, node, operand})
			s.nodes++
		}
		node = numbers[key]
	}
	return node
}

// of returns, by nonterminal, a size that every tree reaches in which some
// first-order variables occur.
func (s *leastSizes) of(variables scope.Set) []int {
	if sizes := s.known[variables]; sizes != nil {
		return sizes
	}
	s.meter.Reserve(100)
	var sizes []int
	if first := s.firstOfSorts(variables); first != variables {
		sizes = s.of(first)
	} else {
		sizes = s.solve(variables)
	}
	s.known[variables] = sizes
	return sizes
}

// firstOfSorts replaces variables by as many of the first of each sort. It drops
// some of a large set, which can only lower the bound.
func (s *leastSizes) firstOfSorts(variables scope.Set) scope.Set {
	const most = 8 // a set takes a step for each of its subsets
	var first scope.Set
	for v := range variables.All() {
		if first.Len() < most {
			unused := slices.IndexFunc(s.alike[v], func(u int) bool { return !first.Has(u) })
			first = first.With(s.alike[v][unused])
		}
	}
	return first
}

func (s *leastSizes) solve(variables scope.Set) []int {
	s.meter.Reserve(int64(8 * s.nodes))
	sizes, members := slices.Repeat([]int{rtg.Infinite}, s.nodes), slices.Collect(variables.All())
	for _, l := range s.leaves {
		if len(members) == 0 || len(members) == 1 && members[0] == l.variable {
			sizes[l.node] = min(sizes[l.node], l.cost)
		}
	}
	// Two operands share the variables out, or one has them all.
	for subset := 1; subset < 1<<len(members)-1; subset++ {
		var part scope.Set
		for i, v := range members {
			if subset>>i&1 == 1 {
				part = part.With(v)
			}
		}
		s.share(sizes, s.of(part), s.of(variables.Minus(part)))
	}
	none := sizes
	if len(members) > 0 {
		none = s.of(scope.Set{})
	}
	for fell := true; fell; {
		fell = s.share(sizes, sizes, none)
		fell = s.share(sizes, none, sizes) || fell
		s.meter.Spend(3 * len(s.steps))
		for _, st := range s.steps {
			if size := st.cost + sizes[st.operand]; size < sizes[st.node] {
				sizes[st.node], fell = size, true
			}
		}
	}
	return sizes
}

// share lowers the sizes of pairs, given those of their operands, and reports
// whether any fell.
func (s *leastSizes) share(sizes, left, right []int) (fell bool) {
	s.meter.Spend(100 + 3*len(s.pairs))
	for _, p := range s.pairs {
		if size := left[p.left] + right[p.right]; size < sizes[p.node] {
			sizes[p.node], fell = size, true
		}
	}
	return fell
}
