package treeauto

import (
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// MaxArity is the most children that a symbol may have. The search takes memory
// quadratic in it for each rule.
const MaxArity = 255

// CheckSymbol refuses an arity that is negative or too large.
func CheckSymbol(s logic.Symbol) error {
	if s.Arity < 0 || s.Arity > MaxArity {
		return fmt.Errorf("symbol %q has arity %d; it must be from 0 to %d", s.Name, s.Arity, MaxArity)
	}
	return nil
}

// A Rule is the transition Name(Children…) -> Target.
type Rule struct {
	Name     string
	Children []int32
	Target   int32
	Cost     int
}

// Symbol returns the letter that the rule reads.
func (r Rule) Symbol() logic.Symbol { return logic.Symbol{Name: r.Name, Arity: len(r.Children)} }

// A Skeleton is an automaton that lists its rules. Its states are called
// controls.
type Skeleton struct {
	Rules    []Rule
	Final    []bool   // by control
	Names    []string // by control, or nil
	Weighted bool     // the costs were given, and are not just 1
}

// AddCosts saturates, because the smallest tree can have exponential cost.
func AddCosts(a, b int) int { return a + min(b, math.MaxInt-a) }

// Universal returns the skeleton that accepts every tree of the alphabet.
func Universal(alphabet logic.Alphabet) *Skeleton {
	s := &Skeleton{Final: []bool{true}}
	for _, symbol := range alphabet.Symbols() {
		s.Rules = append(s.Rules, Rule{symbol.Name, make([]int32, symbol.Arity), 0, 1})
	}
	return s
}

// Add appends a rule and counts its memory, with that of the indexes on it.
func (s *Skeleton) Add(r Rule, m *Meter) {
	s.Rules = append(s.Rules, r)
	m.Grow(128 + 32*len(r.Children))
}

// ByTarget lists the numbers of the rules that lead to each control.
func (s *Skeleton) ByTarget() [][]int {
	rules := make([][]int, len(s.Final))
	for i, r := range s.Rules {
		rules[r.Target] = append(rules[r.Target], i)
	}
	return rules
}

// A Use is a place where a control is a child.
type Use struct{ Rule, Child int }

// Uses lists the uses of each control.
func (s *Skeleton) Uses() [][]Use {
	uses := make([][]Use, len(s.Final))
	for i, r := range s.Rules {
		for child, control := range r.Children {
			uses[control] = append(uses[control], Use{i, child})
		}
	}
	return uses
}

func (r Rule) renumbered(number func(int32) int32) Rule {
	r.Target, r.Children = number(r.Target), slices.Clone(r.Children)
	for i, child := range r.Children {
		r.Children[i] = number(child)
	}
	return r
}

// append adds a disjoint copy of t.
func (s *Skeleton) append(t *Skeleton, m *Meter) {
	first := int32(len(s.Final))
	for _, r := range t.Rules {
		s.Add(r.renumbered(func(control int32) int32 { return first + control }), m)
	}
	s.Final = append(s.Final, t.Final...)
	s.Weighted = s.Weighted || t.Weighted
}

// trim keeps the controls and rules that occur in some accepting run.
func (s *Skeleton) trim(m *Meter) *Skeleton {
	if !m.Work(len(s.Rules)) {
		return &Skeleton{}
	}
	missing, inhabited := s.inhabited()
	var kept Numbering[int32]
	for control, final := range s.Final {
		if final && inhabited[control] {
			kept.Number(int32(control), m)
		}
	}
	trimmed, byTarget := &Skeleton{Weighted: s.Weighted}, s.ByTarget()
	for i := 0; i < len(kept.Keys); i++ {
		control := kept.Keys[i]
		if !m.Work(len(byTarget[control])) {
			return &Skeleton{}
		}
		trimmed.Final = append(trimmed.Final, s.Final[control])
		if s.Names != nil {
			trimmed.Names = append(trimmed.Names, s.Names[control])
		}
		for _, rule := range byTarget[control] {
			if missing[rule] == 0 {
				trimmed.Add(s.Rules[rule].renumbered(func(c int32) int32 { return kept.Number(c, m) }), m)
			}
		}
	}
	return trimmed
}

// inhabited finds the controls that some tree reaches, and how many children of
// each rule none does.
func (s *Skeleton) inhabited() (missing []int, inhabited []bool) {
	missing, inhabited = make([]int, len(s.Rules)), make([]bool, len(s.Final))
	var ready []int
	for i, r := range s.Rules {
		if missing[i] = len(r.Children); missing[i] == 0 {
			ready = append(ready, i)
		}
	}
	uses := s.Uses()
	for i := 0; i < len(ready); i++ {
		if target := s.Rules[ready[i]].Target; !inhabited[target] {
			inhabited[target] = true
			for _, use := range uses[target] {
				if missing[use.Rule]--; missing[use.Rule] == 0 {
					ready = append(ready, use.Rule)
				}
			}
		}
	}
	return missing, inhabited
}

// times returns the reachable part of the product. Its costs are the sums of
// those that were given.
func (s *Skeleton) times(t *Skeleton, m *Meter) *Skeleton {
	type place struct {
		symbol  logic.Symbol
		child   int
		control int32
	}
	rulesOfT := map[place][]int{}
	for i, r := range t.Rules {
		if len(r.Children) == 0 {
			leaf := place{symbol: r.Symbol()}
			rulesOfT[leaf] = append(rulesOfT[leaf], i)
		}
		for child, control := range r.Children {
			at := place{r.Symbol(), child, control}
			rulesOfT[at] = append(rulesOfT[at], i)
		}
	}
	product := &Skeleton{Weighted: s.Weighted || t.Weighted}
	var pairs Numbering[[2]int32]
	// A rule is added once: when its newest child is visited, at the first
	// place that this child has.
	join := func(p, q Rule, newest int32, place int) {
		children := make([]int32, len(p.Children))
		for i := range children {
			pair, ok := pairs.Find([2]int32{p.Children[i], q.Children[i]})
			if !ok || pair > newest || pair == newest && i < place {
				return
			}
			children[i] = pair
		}
		cost := p.Cost
		if t.Weighted && s.Weighted {
			cost = AddCosts(p.Cost, q.Cost)
		} else if t.Weighted {
			cost = q.Cost
		}
		product.Add(Rule{p.Name, children, pairs.Number([2]int32{p.Target, q.Target}, m), cost}, m)
	}
	joinAll := func(p Rule, at place, newest int32) bool {
		for _, rule := range rulesOfT[at] {
			join(p, t.Rules[rule], newest, at.child)
		}
		return m.Work(1 + len(rulesOfT[at]))
	}
	for _, r := range s.Rules {
		if len(r.Children) == 0 && !joinAll(r, place{symbol: r.Symbol()}, 0) {
			return &Skeleton{}
		}
	}
	uses := s.Uses()
	for i := 0; i < len(pairs.Keys); i++ {
		p, q := pairs.Keys[i][0], pairs.Keys[i][1]
		product.Final = append(product.Final, s.Final[p] && t.Final[q])
		for _, use := range uses[p] {
			if r := s.Rules[use.Rule]; !joinAll(r, place{r.Symbol(), use.Child, q}, int32(i)) {
				return &Skeleton{}
			}
		}
	}
	return product
}
