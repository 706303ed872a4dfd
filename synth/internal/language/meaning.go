package language

import (
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A Solution is a tree with the cost of a derivation of it.
type Solution struct {
	Tree *logic.Tree
	size int
}

// Labels implements [vector.Problem].
func (p *Problem[E, V]) Labels() int { return len(p.Examples) }

// Weight implements [vector.Problem].
func (p *Problem[E, V]) Weight(int) int { return p.Objective.Weight(true) }

// Solution implements [vector.Problem].
func (p *Problem[E, V]) Solution(t *vector.Tree) Solution { return Solution{p.tree(t), t.Size()} }

func (p *Problem[E, V]) tree(t *vector.Tree) *logic.Tree {
	children := make([]*logic.Tree, len(t.Children))
	for i, child := range t.Children {
		children[i] = p.tree(child)
	}
	return logic.NewTree(p.grammar.rules[t.Rule.Symbol].symbol.Name, children...)
}

// Mistakes implements [vector.Problem].
func (p *Problem[E, V]) Mistakes(meter sched.Meter, t *vector.Tree) []int {
	e := evaluator[E, V]{Problem: p, meter: meter, fast: true}
	return e.misfits(p.tree(t))
}

// Open implements [vector.Problem].
func (p *Problem[E, V]) Open(b *vector.Bank, labels []int) vector.Meaning {
	m := &meaning[E, V]{
		Problem: p, codec: newCodec[V](len(labels), b.Meter), bank: b, labels: labels, sample: p.pick(labels),
		cells: map[int]*vector.Cell{}, judged: p.judged(),
	}
	b.Meter.Spend(1000 + 10*len(labels))
	if slices.ContainsFunc(p.Laws, func(law Law) bool { return law.Connective == vector.Ite }) {
		return brancher[E, V]{m}
	}
	return m
}

// judged returns the nonterminals whose values Fits can judge: the start symbol,
// and the operands that connectives lead to from there.
func (p *Problem[E, V]) judged() map[int]bool {
	judged := map[int]bool{0: true}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, i := range p.grammar.byLeft[queue[0]] {
			r := p.grammar.rules[i]
			if p.connectives[r.symbol] == vector.Opaque {
				continue
			}
			for _, child := range r.Children[len(r.Children)-2:] {
				if !judged[child] {
					judged[child], queue = true, append(queue, child)
				}
			}
		}
	}
	return judged
}

// A meaning is the problem on a sample.
type meaning[E any, V comparable] struct {
	*Problem[E, V]
	*codec[V]
	bank   *vector.Bank
	labels []int
	sample []E
	cells  map[int]*vector.Cell
	root   *vector.Cell
	judged map[int]bool
	buffer []V
}

func (m *meaning[E, V]) Root() *vector.Cell {
	if m.root == nil {
		m.root = m.cell(0)
	}
	return m.root
}

func (m *meaning[E, V]) cell(nonterminal int) *vector.Cell {
	if m.cells[nonterminal] == nil {
		rules := func() []*vector.Rule { return m.rules(nonterminal) }
		m.cells[nonterminal] = m.bank.NewCell(m.width, max(1, m.grammar.minSizes[nonterminal]), rules)
	}
	return m.cells[nonterminal]
}

func (m *meaning[E, V]) rules(nonterminal int) []*vector.Rule {
	const ruleBytes = 400
	var rules []*vector.Rule
	for _, i := range m.grammar.byLeft[nonterminal] {
		r := m.grammar.rules[i]
		m.meter.Reserve(ruleBytes)
		m.meter.Spend(ruleBytes)
		op := &operation[E, V]{meaning: m, symbol: r.symbol}
		op.symmetric = m.commutative[r.symbol] && r.Children[0] == r.Children[1]
		if m.judged[nonterminal] {
			op.connective = m.connectives[r.symbol]
		}
		rule := &vector.Rule{
			Symbol: i, Cost: r.Cost, Op: op, Symmetric: op.symmetric, Connective: m.connectives[r.symbol],
			Concurrent: m.Concurrent && m.flat, // numbering values is for one goroutine
		}
		for _, child := range r.Children {
			rule.Children = append(rule.Children, m.cell(child))
		}
		rules = append(rules, rule)
	}
	return rules
}

// fitsEffort is the work of one call of Fits.
const fitsEffort = 3

func (m *meaning[E, V]) Right(dst, v []uint64) {
	values, semantics := m.read(v, &m.buffer), m.Semantics
	for w := range dst {
		var word uint64
		for i := min(64*w+64, len(values)) - 1; i >= 64*w; i-- {
			word <<= 1
			if semantics.Fits(m.sample[i], values[i]) {
				word |= 1
			}
		}
		dst[w] = word
	}
	m.meter.Spend(fitsEffort * len(values))
}

func (m *meaning[E, V]) Within(v []uint64, loss int) bool {
	values, weight, i := m.read(v, &m.buffer), m.Weight(0), 0
	for ; i < len(values) && loss >= 0; i++ {
		if !m.Semantics.Fits(m.sample[i], values[i]) {
			loss -= weight
		}
	}
	m.meter.Spend(10 + fitsEffort*i)
	return loss >= 0
}

// A brancher is a meaning whose grammar has a conditional.
type brancher[E any, V comparable] struct{ *meaning[E, V] }

func (b brancher[E, V]) Copy(dst, src []uint64, label int) {
	size := b.itemBytes()
	copy(vector.View[byte](dst)[label*size:][:size], vector.View[byte](src)[label*size:])
}
