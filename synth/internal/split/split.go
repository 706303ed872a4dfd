// Package split finds conditional terms that are too large for the exact search,
// as decision trees. It proves nothing.
//
// Each branch of an ite answers only for the examples that reach it, so the
// smallest tree for a set of examples is made of the smallest trees for the two
// parts. Conditions and leaves come from the bank. The search starts greedy, and
// then tries more conditions at each node and takes more from the bank.
package split

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Search offers ever smaller terms, until it has nothing more to try within a
// fifth of the memory.
func Search(job *task.Job, t *task.Task) {
	const firstSample = 512
	if !slices.ContainsFunc(t.Grammar.Nonterminals[0].Rules, isConditional) {
		return
	}
	variables, constraints := scope.New(t, false, job), sample.Spread(t, firstSample)
	for round := 0; round < 24; round++ {
		s := &search{
			job: job, sample: sample.New(t, constraints), width: 1 << (round - round/3), budget: 64 << (round / 3 * 2),
			leaves: map[int][]part{}, conditions: map[int][]part{}, known: map[goal]*tree{}, allParts: true,
		}
		if int64(s.budget)*int64(200+4*len(constraints)) > job.MemoryLimit()/10 {
			return
		}
		s.account.Meter = job
		s.space = table.NewSpace(table.NewData(s.sample, variables), &s.account)
		s.bank = bank.New(s.space, bank.All, false)
		everyLane := new(big.Int).Lsh(big.NewInt(1), uint(len(s.sample.Lanes)))
		best := s.smallest(0, everyLane.Sub(everyLane, big.NewInt(1)), min(job.Ceiling(), rtg.Infinite))
		if s.account.Close(); best != nil {
			e := variables.Rename(best.expr())
			if wrong := s.sample.Counterexamples(job, e, len(constraints)/4); wrong != nil {
				constraints, round = append(constraints, wrong...), round-1
				continue
			}
			job.Offer(e, best.cost)
		}
		if s.allParts && !s.narrowed {
			return
		}
	}
}

func isConditional(rule *rtg.Rule) bool { return rule.Op.Kind() == logic.KindIte }

type search struct {
	job     *task.Job
	sample  *sample.Sample
	account sched.Account
	space   *table.Space
	bank    *bank.Bank

	width, budget      int  // conditions per node, and trees per nonterminal
	narrowed, allParts bool // whether the width, and the budget, left nothing out
	leaves, conditions map[int][]part
	known              map[goal]*tree
}

// A part is a leaf with the lanes on which it is right, or a condition with the
// lanes on which it is true and false.
type part struct {
	bank.Class
	yes, no *big.Int
}

type goal struct {
	nonterminal int
	lanes       string
}

// A tree is the best found for a goal. If it has no part, then none was found up
// to its cost.
type tree struct {
	cost     int
	part     *part
	rule     *rtg.Rule // nil at a leaf
	branches [2]*tree
}

func (t *tree) expr() *logic.Expr {
	if t.rule == nil {
		return t.part.Expr()
	}
	return t.rule.Op.With(t.part.Expr(), t.branches[0].expr(), t.branches[1].expr())
}

func (s *search) parts(known map[int][]part, nonterminal int) []part {
	if parts, ok := known[nonterminal]; ok {
		return parts
	}
	cell := s.bank.Cell(nonterminal, s.space.Root(), bank.All)
	classes, all := cell.Smallest(s.budget)
	s.allParts = s.allParts && all
	var parts []part
	for _, class := range classes {
		p, t := part{class, new(big.Int), new(big.Int)}, class.Table()
		for _, c := range s.sample.Constraints {
			wish := c.Any[0]
			switch value := cell.Layout.Value(t, cell.Term, wish.Lane); {
			case cell.Term && value == wish.Want, !cell.Term && value == 1:
				p.yes.SetBit(p.yes, wish.Lane, 1)
			case !cell.Term && value == 0:
				p.no.SetBit(p.no, wish.Lane, 1)
			}
		}
		s.account.Spend(100 + 15*len(s.sample.Lanes))
		s.account.Reserve(int64(120 + len(s.sample.Lanes)/4))
		if p.yes.Sign() != 0 {
			parts = append(parts, p)
		}
	}
	known[nonterminal] = parts
	return parts
}

// common counts the lanes in both sets.
func common(a, b *big.Int) int {
	n, x, y := 0, a.Bits(), b.Bits()
	for i := range min(len(x), len(y)) {
		n += bits.OnesCount(uint(x[i] & y[i]))
	}
	return n
}

// smallest returns the best tree that it finds within a cost, or nil.
func (s *search) smallest(nonterminal int, lanes *big.Int, ceiling int) *tree {
	if ceiling < s.sample.Task.Grammar.Nonterminals[nonterminal].MinCost {
		return nil
	}
	key := goal{nonterminal, string(lanes.Bytes())}
	t := s.known[key]
	if t == nil || t.part == nil && t.cost < ceiling {
		if s.account.Bytes > s.job.MemoryLimit()/5 {
			return nil
		}
		t = s.solve(nonterminal, lanes, ceiling)
		s.known[key] = t
		s.account.Reserve(int64(150 + len(key.lanes)))
	}
	if s.account.Spend(200); t.part == nil || t.cost > ceiling {
		return nil
	}
	return t
}

func (s *search) solve(nonterminal int, lanes *big.Int, ceiling int) *tree {
	nonterminals, count := s.sample.Task.Grammar.Nonterminals, common(lanes, lanes)
	best, leaves := &tree{cost: ceiling}, s.parts(s.leaves, nonterminal)
	s.account.Spend(len(leaves) * (5 + len(lanes.Bits())))
	if at := slices.IndexFunc(leaves, func(p part) bool { return common(p.yes, lanes) == count }); at >= 0 {
		best, ceiling = &tree{cost: leaves[at].Size, part: &leaves[at]}, min(ceiling, leaves[at].Size-1)
	}
	for _, rule := range nonterminals[nonterminal].Rules {
		if !isConditional(rule) {
			continue
		}
		then, otherwise := rule.Children[1], rule.Children[2]
		room := ceiling - rule.Cost - nonterminals[then].MinCost - nonterminals[otherwise].MinCost
		for _, condition := range s.promising(rule, lanes, room) {
			rest := ceiling - rule.Cost - condition.Size
			a := s.smallest(then, new(big.Int).And(lanes, condition.yes), rest-nonterminals[otherwise].MinCost)
			if a == nil {
				continue
			}
			if b := s.smallest(otherwise, new(big.Int).And(lanes, condition.no), rest-a.cost); b != nil {
				best = &tree{rule.Cost + condition.Size + a.cost + b.cost, condition, rule, [2]*tree{a, b}}
				ceiling = best.cost - 1
			}
		}
	}
	return best
}

// promising lists the conditions up to a size that split the lanes best: those
// that leave the least entropy in which leaf answers for a lane.
func (s *search) promising(rule *rtg.Rule, lanes *big.Int, size int) []*part {
	if size < s.sample.Task.Grammar.Nonterminals[rule.Children[0]].MinCost {
		return nil
	}
	type scored struct {
		*part
		entropy float64
	}
	var ranked []scored
	conditions, groups, count := s.parts(s.conditions, rule.Children[0]), s.groupByLeaf(rule, lanes), common(lanes, lanes)
	seen := map[string]bool{}
	for i := 0; i < len(conditions) && conditions[i].Size <= size && groups != nil; i++ {
		c := &conditions[i]
		s.account.Spend(10 + 2*len(lanes.Bits()))
		yes, no := common(c.yes, lanes), common(c.no, lanes)
		if yes == 0 || no == 0 || yes+no < count {
			continue
		}
		key := string(new(big.Int).And(c.yes, lanes).Bytes())
		if s.account.Spend(200); seen[key] {
			continue
		}
		entropy := information(yes) + information(no) + float64(c.Size)/2
		for _, group := range groups {
			entropy -= information(common(c.yes, group)) + information(common(c.no, group))
		}
		seen[key], ranked = true, append(ranked, scored{c, entropy})
		s.account.Spend(100 + 50*len(groups))
	}
	slices.SortStableFunc(ranked, func(a, b scored) int { return cmp.Compare(a.entropy, b.entropy) })
	s.narrowed = s.narrowed || len(ranked) > s.width
	var best []*part
	for _, c := range ranked[:min(len(ranked), s.width)] {
		best = append(best, c.part)
	}
	return best
}

func information(n int) float64 { return float64(n) * math.Log2(float64(max(n, 1))) }

// groupByLeaf covers the lanes greedily with the leaves of a rule's branches. It
// returns nil if some lane has none.
func (s *search) groupByLeaf(rule *rtg.Rule, lanes *big.Int) []*big.Int {
	var groups []*big.Int
	for rest := new(big.Int).Set(lanes); rest.Sign() != 0; {
		var widest *big.Int
		most := 0
		for _, branch := range slices.Compact(slices.Clone(rule.Children[1:])) {
			for _, leaf := range s.parts(s.leaves, branch) {
				if n := common(leaf.yes, rest); n > most {
					widest, most = leaf.yes, n
				}
			}
			s.account.Spend(100 + len(s.leaves[branch])*(5+len(rest.Bits())))
		}
		if widest == nil {
			return nil
		}
		groups = append(groups, new(big.Int).And(rest, widest))
		rest.AndNot(rest, widest)
	}
	return groups
}
