package horn

import (
	"cmp"
	"math"
	"slices"
)

// A clause is a rule whose variables and constants have become slots.
type clause struct {
	head     goal
	body     []*goal
	values   []int32 // by slot
	constant []bool  // by slot
}

// A goal is a literal of a clause.
type goal struct {
	Literal
	relation *Relation
	slots    []int // by column; none for a variable that occurs nowhere else
}

func (e *evaluation) compile(r Rule) *clause {
	c, uses, slots := &clause{}, r.Uses(), map[Term]int{}
	convert := func(l Literal, inBody bool) *goal {
		g := &goal{Literal: l}
		if l.IsAtom() {
			g.relation = e.relation(l.Relation, len(l.Args))
		}
		for _, t := range l.Args {
			if inBody && l.IsAtom() && t.IsSingleton(uses) {
				g.slots = append(g.slots, none)
				continue
			}
			if _, seen := slots[t]; !seen || t == (Term{Name: Anonymous}) {
				slots[t] = len(c.values)
				c.values, c.constant = append(c.values, none), append(c.constant, t.Constant)
			}
			if t.Constant {
				c.values[slots[t]] = e.db.Number(t.Name)
			}
			g.slots = append(g.slots, slots[t])
		}
		return g
	}
	c.head = *convert(r.Head, false)
	for _, l := range r.Body {
		c.body = append(c.body, convert(l, true))
	}
	return c
}

// Uses counts the occurrences of each term.
func (r Rule) Uses() map[Term]int {
	uses := map[Term]int{}
	for _, l := range append([]Literal{r.Head}, r.Body...) {
		for _, t := range l.Args {
			uses[t]++
		}
	}
	return uses
}

// IsSingleton reports whether a term is a variable that occurs nowhere else.
func (t Term) IsSingleton(uses map[Term]int) bool {
	return !t.Constant && (t.Name == Anonymous || uses[t] == 1)
}

// A conjunction is the plan for the goals that are left at some point of a join.
// Goals that share no open variable are solved apart, so that a long body made of
// short parts costs the sum of its parts and not their product.
type conjunction struct {
	checks []*step // parts that bind nothing of the head: one match of each is enough
	next   *step   // the other parts, if there are any
	emits  bool    // it derives the head, and is not inside a check
}

// A step matches one goal in each possible way, and goes on with the rest.
type step struct {
	*goal
	index *index // on the columns that are known; nil for the fresh rows of a round
	key   []int  // the slots in those columns
	binds []bool // by column: it gives its slot a value
	rest  conjunction
	// The outcome depends on the live slots only. Where the join has bound others,
	// it is remembered, which keeps a chain of goals polynomial.
	live      []int
	remembers bool
	outcomes  map[string]bool
}

// A planner orders the goals of a clause by the present sizes of their relations.
type planner struct {
	*evaluation
	clause *clause
	bound  []bool // by slot
}

// plan returns the plan of a clause. If a goal is given, it comes first and reads
// the fresh rows.
func (e *evaluation) plan(c *clause, fresh *goal) conjunction {
	p := planner{e, c, slices.Clone(c.constant)}
	if fresh == nil {
		return p.conjunction(c.body, true, 0)
	}
	s := p.step(fresh, c.body, true, 0)
	s.index = nil
	return conjunction{next: s, emits: true}
}

// conjunction plans some goals, which the join reaches with a number of variables
// that may differ from one time to the next.
func (p planner) conjunction(goals []*goal, emits bool, varying int) conjunction {
	c := conjunction{emits: emits}
	var binding []*goal
	for _, part := range p.parts(goals) {
		if emits && slices.ContainsFunc(part, p.bindsHead) {
			binding = append(binding, part...)
		} else {
			c.checks = append(c.checks, p.step(p.cheapest(part), part, false, varying))
		}
	}
	if len(binding) > 0 {
		c.next = p.step(p.cheapest(binding), binding, true, varying)
	} else if emits && slices.ContainsFunc(p.clause.head.slots, p.isOpen) {
		p.fail(errUnsafe)
	}
	return c
}

func (p planner) isOpen(slot int) bool { return slot != none && !p.bound[slot] }

func (p planner) bindsHead(g *goal) bool {
	return slices.ContainsFunc(g.slots, func(slot int) bool { return p.isOpen(slot) && slices.Contains(p.clause.head.slots, slot) })
}

// parts groups goals that are connected by open variables, small groups first.
func (p planner) parts(goals []*goal) [][]*goal {
	bySlot, placed := map[int][]*goal{}, map[*goal]bool{}
	for _, g := range goals {
		for _, slot := range g.slots {
			if p.isOpen(slot) {
				bySlot[slot] = append(bySlot[slot], g)
			}
		}
	}
	var parts [][]*goal
	for _, first := range goals {
		var part []*goal
		for queue := []*goal{first}; len(queue) > 0 && p.tick(); queue = queue[1:] {
			if g := queue[0]; !placed[g] {
				part, placed[g] = append(part, g), true
				for _, slot := range g.slots {
					queue = append(queue, bySlot[slot]...)
					delete(bySlot, slot)
				}
			}
		}
		if len(part) > 0 {
			parts = append(parts, part)
		}
	}
	slices.SortStableFunc(parts, func(a, b []*goal) int { return cmp.Compare(len(a), len(b)) })
	return parts
}

func (p planner) cheapest(goals []*goal) *goal {
	best := slices.MinFunc(goals, func(a, b *goal) int { return cmp.Compare(p.matches(a), p.matches(b)) })
	if math.IsInf(p.matches(best), 1) {
		p.fail(errUnsafe)
	}
	return best
}

// matches estimates in how many ways a goal holds. It is infinite for a goal that
// must wait for its arguments.
func (p planner) matches(g *goal) float64 {
	needed := g.slots
	switch {
	case g.Function != nil:
		needed = needed[1:]
	case g.IsAtom() && !g.Negated:
		if columns := p.known(g); len(columns) > 0 {
			return g.relation.index(columns).rowsPerKey()
		}
		return float64(g.relation.size)
	}
	if slices.ContainsFunc(needed, p.isOpen) {
		return math.Inf(1)
	}
	return 0
}

func (p planner) known(g *goal) (columns []int) {
	for c, slot := range g.slots {
		if slot != none && p.bound[slot] {
			columns = append(columns, c)
		}
	}
	return columns
}

// step plans some goals, starting with g.
func (p planner) step(g *goal, goals []*goal, emits bool, varying int) *step {
	s := &step{goal: g, live: p.live(goals, emits), binds: make([]bool, len(g.slots))}
	s.remembers = len(s.live) < varying && len(goals) > 1
	if g.IsAtom() {
		s.index = g.relation.index(p.known(g))
		for _, c := range s.index.columns {
			s.key = append(s.key, g.slots[c])
		}
	}
	varying = len(s.live)
	for c, slot := range g.slots {
		if p.isOpen(slot) {
			s.binds[c], p.bound[slot] = true, true
			varying++
		}
	}
	others := slices.DeleteFunc(slices.Clone(goals), func(other *goal) bool { return other == g })
	s.rest = p.conjunction(others, emits, varying)
	return s
}

// live lists the variables that are bound already and that the goals, or the head, use.
func (p planner) live(goals []*goal, emits bool) (live []int) {
	for _, g := range goals {
		live = append(live, g.slots...)
	}
	if emits {
		live = append(live, p.clause.head.slots...)
	}
	live = slices.DeleteFunc(live, func(slot int) bool { return slot == none || !p.bound[slot] || p.clause.constant[slot] })
	slices.Sort(live)
	return slices.Clone(slices.Compact(live))
}
