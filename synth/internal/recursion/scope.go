package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
)

// An environment is all that decides whether a subtree is well formed in its
// place: the scope of its variables, and what the definitions above it add.
type environment struct {
	bound     scope.Set // by a quantifier, as a parameter or as an answer variable
	callable  scope.Set // defined, and not barred by polarity
	tabulated scope.Set // defined by a fixed block
	// own holds the relations of the block whose body this is. One is callable only
	// under an even number of negations.
	own    scope.Set
	inBody bool
	fixed  *fixedBlock // the innermost one around the place
}

// without returns the environment in which some names mean nothing.
func (e environment) without(names scope.Set) environment {
	e.bound, e.callable = e.bound.Minus(names), e.callable.Minus(names)
	e.tabulated, e.own = e.tabulated.Minus(names), e.own.Minus(names)
	return e
}

// under returns the environment of an operand that has a polarity.
func (e environment) under(polarity operator.Polarity) environment {
	switch polarity {
	case operator.Negative:
		e.callable = e.callable.Minus(e.own).Union(e.own.Minus(e.callable))
	case operator.Mixed:
		return e.without(e.own)
	}
	return e
}

type slotKey struct {
	nonterminal int
	environment
}

// A splitter builds the language of a task.
type splitter struct {
	*language
	task        *task.Task
	scoped      *scope.Grammar
	unmentioned []scope.Set // by nonterminal, the variables that none of its trees applies
	byKey       map[slotKey]*slot
	symbolAt    map[symbolKey]int
	heads       map[*rtg.Rule][]*head
	blocks      map[*rtg.Rule]*fixedBlock
	forced      map[int]*logic.Expr
}

type symbolKey struct {
	name  string
	fixed *fixedBlock
}

// newLanguage returns nil if the language does not fit in memory.
func newLanguage(meter sched.Meter, t *task.Task) *language {
	sp := splitter{
		// The symmetry between variables stays, as parameters and definitions break it.
		language: &language{sorts: t.Signature.Sorts()}, task: t, scoped: t.Exhaustive(),
		byKey: map[slotKey]*slot{}, symbolAt: map[symbolKey]int{}, heads: map[*rtg.Rule][]*head{},
		blocks: map[*rtg.Rule]*fixedBlock{}, forced: map[int]*logic.Expr{},
	}
	for _, d := range sp.scoped.Decls {
		sp.variables = append(sp.variables, variable{sp.typingOf(d), d})
	}
	for _, d := range t.Free {
		sp.free = append(sp.free, sp.scoped.Index(d))
	}
	sp.findMentions()
	sp.slot(0, environment{bound: sp.scoped.Root.Visible()})
	for i := 0; i < len(sp.slots); i++ {
		s := sp.slots[i]
		rules := len(t.Grammar.Nonterminals[s.nonterminal].Rules)
		meter.Spend(400 * rules)
		if !meter.TryReserve(int64(600 + 160*rules)) {
			return nil
		}
		for move := range sp.scoped.Moves(s.nonterminal, scope.Scope{Bound: s.bound}) {
			if r := sp.rule(s, move); r != nil {
				s.rules = append(s.rules, r)
			}
		}
	}
	sp.measure(meter)
	return sp.language
}

func (l *language) typingOf(d *logic.Decl) typing {
	t := typing{sort: slices.Index(l.sorts, d.Sort())}
	for _, sort := range d.Args() {
		t.args = append(t.args, slices.Index(l.sorts, sort))
	}
	return t
}

func (sp *splitter) findMentions() {
	nonterminals := sp.task.Grammar.Nonterminals
	var all scope.Set
	for v := range sp.variables {
		all = all.With(v)
	}
	sp.unmentioned = slices.Repeat([]scope.Set{all}, len(nonterminals))
	above := make([][]int, len(nonterminals))
	for n, nonterminal := range nonterminals {
		for _, r := range nonterminal.Rules {
			for _, child := range r.Children {
				above[child] = append(above[child], n)
			}
		}
	}
	var mention func(n, v int)
	mention = func(n, v int) {
		if sp.unmentioned[n].Has(v) {
			sp.unmentioned[n] = sp.unmentioned[n].Without(v)
			for _, parent := range above[n] {
				mention(parent, v)
			}
		}
	}
	for n, nonterminal := range nonterminals {
		for _, r := range nonterminal.Rules {
			if r.Op.Kind() == logic.KindApply && !r.Op.Decl().Interpreted() {
				mention(n, sp.scoped.Index(r.Op.Decl()))
			}
		}
	}
}

// slot returns the slot of a nonterminal in an environment. It forgets the
// variables that the nonterminal cannot apply, to keep slots few.
func (sp *splitter) slot(nonterminal int, in environment) *slot {
	key := slotKey{nonterminal, in.without(sp.unmentioned[nonterminal])}
	if sp.byKey[key] == nil {
		sort := slices.Index(sp.sorts, sp.task.Grammar.Nonterminals[nonterminal].Sort)
		sp.byKey[key] = &slot{slotKey: key, sort: sort, min: rtg.Infinite, minCall: rtg.Infinite}
		sp.slots = append(sp.slots, sp.byKey[key])
	}
	return sp.byKey[key]
}

// rule returns nil where the move is ill formed.
func (sp *splitter) rule(s *slot, move scope.Move) *rule {
	source := move.Rule
	r := &rule{source: source, op: source.Op.Kind(), name: max(0, move.Variable), cost: source.Cost}
	row := operator.Of(r.op)
	if move.Variable >= 0 {
		r.mask = bit(move.Variable)
	}
	switch r.op {
	case logic.KindApply:
		if !sp.resolve(r, s.environment) {
			return nil
		}
	case logic.KindLet:
		if s.inBody {
			return nil
		}
		r.heads = sp.headsOf(source)
		r.fixed = sp.fix(source, s.environment)
		for _, h := range r.heads {
			r.mask |= bit(h.name)
		}
	}
	for i, child := range source.Children {
		in := s.environment
		switch row.Class {
		case operator.Definition:
			in = sp.define(r, i, in)
		case operator.Quantifier:
			in = in.without(scope.Set{}.With(r.name)).under(row.Polarities[i])
			in.bound = move.Below.Bound
		case operator.Connective:
			in = in.under(row.Polarities[i])
		default:
			in = in.under(operator.Mixed)
		}
		r.kids = append(r.kids, sp.slot(child, in))
	}
	r.symmetric = row.Commutes && r.kids[0] == r.kids[1]
	r.chains = r.symmetric && r.kids[0] == s && r.isLattice()
	r.droppable = (r.op == logic.KindNot || r.op == logic.KindLet || row.Plain) && r.mask&manyVariables == 0 &&
		source.Children[len(source.Children)-1] == s.nonterminal
	return r
}

// resolve finds what an applied name means, and reports whether it may stand there.
func (sp *splitter) resolve(r *rule, in environment) bool {
	switch d := r.source.Op.Decl(); {
	case d.Interpreted():
		r.op, r.name = opTable, sp.symbol(d, nil, in)
	case in.bound.Has(r.name) && d.Role() == logic.Variable:
		r.op = opVariable
	case in.bound.Has(r.name):
		r.op = opQuantified
	case in.callable.Has(r.name):
		r.op = opCall
	case in.tabulated.Has(r.name):
		r.op, r.name = opTable, sp.symbol(d, in.fixed.defining(d), in)
	default:
		return false
	}
	return true
}

func (sp *splitter) symbol(d *logic.Decl, fixed *fixedBlock, in environment) int {
	key := symbolKey{d.Name(), fixed}
	at, known := sp.symbolAt[key]
	if !known {
		at, sp.symbolAt[key] = len(sp.symbols), len(sp.symbols)
		sp.symbols = append(sp.symbols, &symbol{typing: sp.typingOf(d), decl: d, fixed: fixed})
	}
	sp.symbols[at].inBody = sp.symbols[at].inBody || in.inBody
	return at
}

func (sp *splitter) headsOf(let *rtg.Rule) []*head {
	if sp.heads[let] == nil {
		for _, d := range let.Op.Definitions() {
			h := &head{typing: sp.typingOf(d.Name), name: sp.scoped.Index(d.Name), scope: sp.scoped.Body(d).Bound}
			for _, p := range d.Params {
				h.params = append(h.params, sp.scoped.Index(p))
			}
			sp.heads[let] = append(sp.heads[let], h)
		}
	}
	return sp.heads[let]
}

// define returns the environment of an operand of a let.
func (sp *splitter) define(let *rule, operand int, in environment) environment {
	var names scope.Set
	for _, h := range let.heads {
		names = names.With(h.name)
	}
	in = in.without(names)
	in.inBody = operand < len(let.heads)
	if let.fixed && !in.inBody {
		in.tabulated, in.fixed = in.tabulated.Union(names), sp.blocks[let.source]
		return in
	}
	in.callable = in.callable.Union(names)
	if in.inBody {
		in.bound = let.heads[operand].scope
		if let.heads[operand].sort == formulas {
			in.own = names
		}
	}
	return in
}
