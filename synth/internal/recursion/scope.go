package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// What a variable means at a place in a tree.
const (
	unbound     byte = iota
	quantified       // also a parameter or an answer variable
	defined          // by a let
	tabulated        // by a fixed block
	ownPositive      // a relation in its own block, under an even number of negations
	ownNegative      // and under an odd number
)

// A scope is all that decides whether a subtree is well formed in its place.
type scope struct {
	meanings string // by variable
	inBody   bool
	fixed    *fixedBlock // the innermost one around the place
}

type slotKey struct {
	nonterminal int
	scope
}

// A splitter builds the language of a task.
type splitter struct {
	*language
	job      *worker
	grammar  *rtg.Grammar
	mentions [][]bool // by nonterminal, the variables that its trees can apply
	byKey    map[slotKey]*slot
	symbolAt map[symbolKey]int
	heads    map[*rtg.Rule][]*head
	blocks   map[*rtg.Rule]*fixedBlock
	forced   map[int]*logic.Expr
	examples *task.Task
}

type symbolKey struct {
	name  string
	fixed *fixedBlock
}

// newLanguage returns nil if the language does not fit in memory.
func newLanguage(job *worker, t *task.Task) *language {
	sp := splitter{
		language: &language{sorts: t.Signature.Sorts()}, job: job, grammar: t.Grammar, examples: t,
		byKey: map[slotKey]*slot{}, symbolAt: map[symbolKey]int{}, heads: map[*rtg.Rule][]*head{},
		blocks: map[*rtg.Rule]*fixedBlock{}, forced: map[int]*logic.Expr{},
	}
	for _, d := range slices.Concat(t.Grammar.Variables, t.Free) {
		if sp.variable(d) < 0 {
			sp.variables = append(sp.variables, variable{sp.typingOf(d), d})
		}
	}
	sp.findMentions()
	meanings := make([]byte, len(sp.variables))
	for _, d := range t.Free {
		sp.free = append(sp.free, sp.variable(d))
		meanings[sp.variable(d)] = quantified
	}
	sp.slot(0, meanings, scope{})
	for i := 0; i < len(sp.slots); i++ {
		s := sp.slots[i]
		sources := t.Grammar.Nonterminals[s.nonterminal].Rules
		job.Spend(400 * len(sources))
		if !job.TryReserve(int64(300 + len(meanings) + 160*len(sources))) {
			return nil
		}
		for _, source := range sources {
			if r := sp.rule(s, source); r != nil {
				s.rules = append(s.rules, r)
			}
		}
	}
	sp.measure(job)
	return sp.language
}

func (l *language) variable(d *logic.Decl) int {
	return slices.IndexFunc(l.variables, func(v variable) bool { return v.decl.Equal(d) })
}

func (l *language) typingOf(d *logic.Decl) typing {
	t := typing{sort: slices.Index(l.sorts, d.Sort())}
	for _, sort := range d.Args() {
		t.args = append(t.args, slices.Index(l.sorts, sort))
	}
	return t
}

func (sp *splitter) findMentions() {
	nonterminals := sp.grammar.Nonterminals
	above := make([][]int, len(nonterminals))
	for n, nonterminal := range nonterminals {
		sp.mentions = append(sp.mentions, make([]bool, len(sp.variables)))
		for _, r := range nonterminal.Rules {
			for _, child := range r.Children {
				above[child] = append(above[child], n)
			}
		}
	}
	var mark func(n, v int)
	mark = func(n, v int) {
		if !sp.mentions[n][v] {
			sp.mentions[n][v] = true
			for _, parent := range above[n] {
				mark(parent, v)
			}
		}
	}
	for n, nonterminal := range nonterminals {
		for _, r := range nonterminal.Rules {
			if r.Op.Kind() == logic.KindApply && !r.Op.Decl().Interpreted() {
				mark(n, sp.variable(r.Op.Decl()))
			}
		}
	}
}

// slot returns the slot of a nonterminal in a scope with other meanings. It
// forgets the variables that the nonterminal cannot apply, to keep slots few.
func (sp *splitter) slot(nonterminal int, meanings []byte, in scope) *slot {
	for v, mentioned := range sp.mentions[nonterminal] {
		if !mentioned {
			meanings[v] = unbound
		}
	}
	in.meanings = string(meanings)
	key := slotKey{nonterminal, in}
	if sp.byKey[key] == nil {
		sort := slices.Index(sp.sorts, sp.grammar.Nonterminals[nonterminal].Sort)
		sp.byKey[key] = &slot{nonterminal: nonterminal, scope: in, sort: sort, min: rtg.Infinite, minCall: rtg.Infinite}
		sp.slots = append(sp.slots, sp.byKey[key])
	}
	return sp.byKey[key]
}

// rule returns nil where the source is ill formed.
func (sp *splitter) rule(s *slot, source *rtg.Rule) *rule {
	r := &rule{source: source, op: source.Op.Kind(), cost: source.Cost}
	switch r.op {
	case logic.KindApply:
		if !sp.resolve(r, s.scope) {
			return nil
		}
	case logic.KindForall, logic.KindExists:
		r.name = sp.variable(source.Op.Decl())
		r.mask = bit(r.name)
	case logic.KindLet:
		if s.inBody {
			return nil
		}
		r.heads = sp.headsOf(source)
		r.fixed = sp.fix(source, s.scope)
		for _, h := range r.heads {
			r.mask |= bit(h.name)
		}
	}
	for i, child := range source.Children {
		meanings, in := sp.enter(r, i, s.scope)
		r.kids = append(r.kids, sp.slot(child, meanings, in))
	}
	r.symmetric = rtg.Commutes(r.op) && r.kids[0] == r.kids[1]
	r.chains = r.symmetric && r.kids[0] == s && (r.op == logic.KindAnd || r.op == logic.KindOr)
	r.droppable = (r.op == logic.KindNot || r.op == logic.KindLet || r.quantifies()) && r.mask&manyVariables == 0 &&
		source.Children[len(source.Children)-1] == s.nonterminal
	return r
}

// resolve finds what an applied name means, and reports whether it may stand there.
func (sp *splitter) resolve(r *rule, in scope) bool {
	d := r.source.Op.Decl()
	if d.Interpreted() {
		r.op, r.name = opTable, sp.symbol(d, nil, in)
		return true
	}
	r.name = sp.variable(d)
	r.mask = bit(r.name)
	switch meaning := in.meanings[r.name]; {
	case meaning == quantified && d.Role() == logic.Variable:
		r.op = opVariable
	case meaning == quantified:
		r.op = opQuantified
	case meaning == defined, meaning == ownPositive:
		r.op = opCall
	case meaning == tabulated:
		r.op, r.name = opTable, sp.symbol(d, in.fixed.defining(d), in)
	default:
		return false
	}
	return true
}

func (sp *splitter) symbol(d *logic.Decl, fixed *fixedBlock, in scope) int {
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
			h := &head{typing: sp.typingOf(d.Name), name: sp.variable(d.Name)}
			for _, p := range d.Params {
				h.params = append(h.params, sp.variable(p))
			}
			sp.heads[let] = append(sp.heads[let], h)
		}
	}
	return sp.heads[let]
}

// enter returns the scope of a rule's operand.
func (sp *splitter) enter(r *rule, operand int, in scope) ([]byte, scope) {
	meanings := []byte(in.meanings)
	switch r.op {
	case logic.KindAnd, logic.KindOr:
	case logic.KindForall, logic.KindExists:
		sp.bind(meanings, r.name, quantified)
	case logic.KindNot, logic.KindImplies:
		if operand == 0 {
			translate(meanings, map[byte]byte{ownPositive: ownNegative, ownNegative: ownPositive})
		}
	case logic.KindLet:
		meaning := defined
		switch in.inBody = operand < len(r.heads); {
		case in.inBody:
			translate(meanings, map[byte]byte{quantified: unbound})
			for _, p := range r.heads[operand].params {
				sp.bind(meanings, p, quantified)
			}
			if r.heads[0].sort == formulas {
				meaning = ownPositive
			}
		case r.fixed:
			meaning, in.fixed = tabulated, sp.blocks[r.source]
		}
		for _, h := range r.heads {
			meanings[h.name] = meaning
		}
	default:
		translate(meanings, map[byte]byte{ownPositive: unbound, ownNegative: unbound})
	}
	return meanings, in
}

// bind hides the variables of the same name and another sort.
func (sp *splitter) bind(meanings []byte, v int, meaning byte) {
	for other := range meanings {
		if sp.variables[other].decl.Name() == sp.variables[v].decl.Name() {
			meanings[other] = unbound
		}
	}
	meanings[v] = meaning
}

func translate(meanings []byte, changes map[byte]byte) {
	for v, old := range meanings {
		if meaning, changed := changes[old]; changed {
			meanings[v] = meaning
		}
	}
}
