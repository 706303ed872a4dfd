package guarded

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/vector"
)

// expand tries every move on a subtree and on all below it.
func (s *stage) expand(path []frame, n *nonterminal, t *tree) {
	path, at := slices.Clip(path), place{n, t.layer}
	s.replace(path, at, t)
	for _, r := range n.rules {
		if r.form == connective {
			s.join(path, r, t)
		}
	}
	for side, operand := range t.operands {
		s.expand(append(path, t.frame(side)), t.rule.operands[side], operand)
	}
}

// join makes a subtree one operand of a connective, and tries fillers as the other.
func (s *stage) join(path []frame, r *rule, t *tree) {
	symmetric := r.commutes() && r.operands[0] == r.operands[1]
	if symmetric && len(path) > 0 && path[len(path)-1].rule == r {
		return // joining the parent gives the same, since these connectives associate
	}
	for side, operand := range r.operands {
		sibling := s.derive(r.operands[1-side], t)
		if sibling != nil && (side == 1 || !symmetric) {
			f := frame{rule: r, layer: t.layer, side: side, sibling: s.evaluate(sibling, t.layer)}
			s.replace(append(path, f), place{operand, t.layer}, nil)
		}
	}
}

// replace tries each filler at the end of a path, and the variants of what stands
// there now, if anything does.
func (s *stage) replace(path []frame, at place, old *tree) {
	around := 0
	for _, f := range path {
		around += f.rule.cost
		if f.sibling != nil {
			around += f.sibling.size
		}
	}
	if around+at.nonterminal.minSize > s.largest() {
		return
	}
	s.circuit.compile(path, at.layer)
	if !s.promising(around + at.nonterminal.minSize) {
		return
	}
	s.try(path, around, s.fillersAt(at))
	if old != nil {
		s.try(path, around, s.transposed(s.variants(at, old, s.largest()-around), at.layer))
	}
}

// try judges fillers with the circuit of a path, whose other parts have a size.
func (s *stage) try(path []frame, around int, fillers *fillers) {
	var errors [2][vector.Batch]int
	for number, columns := range fillers.columns {
		batch := fillers.list[number*vector.Batch:]
		batch = batch[:min(len(batch), vector.Batch)]
		if !s.promising(around + batch[0].size) {
			return
		}
		s.circuit.judge(columns, &errors)
		limits := s.beam.limits(around + batch[0].size) // those of larger trees are no higher
		for i := range batch {
			counts := [2]int{errors[0][i], errors[1][i]}
			if s.beam.below(&limits, counts) && s.wants(around+batch[i].size, counts) {
				s.admit(plug(path, s.treeOf(&batch[i])), counts)
			}
		}
	}
}

// promising reports whether some filler could make a tree of this size or more that
// the beam keeps.
func (s *stage) promising(size int) bool {
	limits := s.beam.limits(size)
	return size <= s.largest() && s.beam.below(&limits, s.circuit.fixed)
}

func (s *stage) treeOf(f *filler) *tree {
	if f.tree == nil {
		f.tree = s.problem.derivation(f.cell.Tree(f.class))
	}
	return f.tree
}

// variants lists what becomes of a subtree, up to a size, when its root is dropped or
// changed, or when a negation or a quantifier is put above it.
func (s *stage) variants(at place, t *tree, largest int) []filler {
	var list []filler
	add := func(variant *tree) {
		if variant != nil && variant.size <= largest && s.affords(variant, at.layer) {
			list = append(list, filler{size: variant.size, tree: s.evaluate(variant, at.layer)})
		}
	}
	for _, operand := range t.operands {
		add(s.derive(at.nonterminal, operand))
	}
	for _, r := range at.nonterminal.rules {
		s.meter.Spend(5)
		if len(r.operands) == 0 || !s.allows(at.layer, r) {
			continue
		}
		if r != t.rule && near(r, t.rule) && !s.idle(at, r) {
			add(s.apply(r, t.operands...))
		}
		if len(r.operands) == 1 && r.count <= 1 && !s.idle(at, r) {
			add(s.apply(r, t))
		}
	}
	return list
}

// near reports whether one rule may take the other's place in a single move. A
// quantifier changes its role or the rest, but not both.
func near(r, other *rule) bool {
	if r.form != other.form || len(r.operands) != len(other.operands) {
		return false
	}
	moved := r.operation
	moved.role = other.role
	return r.role == other.role || moved == other.operation
}

// affords reports whether the stage allows every rule of a tree on a layer.
func (s *stage) affords(t *tree, l *layer) bool {
	if t.layer == l {
		return true
	}
	return s.allows(l, t.rule) && !slices.ContainsFunc(t.operands, func(operand *tree) bool {
		return !s.affords(operand, s.below(l, t.rule))
	})
}

// apply returns a rule's tree over the operations of some others, or nil if its
// operands do not derive them.
func (s *stage) apply(r *rule, operands ...*tree) *tree {
	derived := make([]*tree, len(operands))
	for i, operand := range operands {
		derived[i] = s.derive(r.operands[i], operand)
		if derived[i] == nil {
			return nil
		}
	}
	return newTree(r, derived)
}

// derive returns a tree of a nonterminal that has the operations of another tree,
// or nil. Moving a part past a quantifier renames its variables so.
func (s *stage) derive(n *nonterminal, t *tree) *tree {
	if t.rule.left == n {
		return t
	}
	key := derivation{n, t}
	if found, known := s.derived[key]; known {
		return found
	}
	s.meter.Spend(200)
	var best *tree
	for _, r := range n.byOperation[t.rule.operation] {
		if len(r.operands) != len(t.operands) {
			continue
		}
		found := s.apply(r, t.operands...)
		if found != nil && (best == nil || found.size < best.size) {
			best = found
		}
	}
	s.derived[key] = best
	return best
}

type derivation struct {
	nonterminal *nonterminal
	tree        *tree
}
