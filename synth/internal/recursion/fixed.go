package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// maxFixedTuples bounds the table of a fixed definition. A larger one is
// evaluated at the tuples that a candidate asks for.
const maxFixedTuples = 1 << 16

// A fixedBlock is a let in which the grammar leaves no choice, such as the
// background knowledge of section 9.1. Its definitions are evaluated once, and
// then read like symbols of the signature.
type fixedBlock struct {
	definitions []logic.Definition
	outer       *fixedBlock
}

// fix reports whether a let is a fixed block in the scope. A rule gives at most
// one block, since a cycle of rules could otherwise give ever new ones.
func (sp *splitter) fix(let *rtg.Rule, in environment) bool {
	definitions := let.Op.Definitions()
	for i, d := range definitions {
		definitions[i].Body = sp.onlyTree(let.Children[i])
		if definitions[i].Body == nil || slices.ContainsFunc(sp.task.Examples, func(s *structure.Structure) bool {
			return tupleCount(s, d.Name) > maxFixedTuples
		}) {
			return false
		}
	}
	reads, err := logic.Let(definitions, logic.True()).Free()
	if err != nil || slices.ContainsFunc(reads, func(d *logic.Decl) bool { return !in.tabulated.Has(sp.scoped.Index(d)) }) {
		return false
	}
	if sp.blocks[let] == nil {
		sp.blocks[let] = &fixedBlock{definitions, in.fixed}
	}
	return sp.blocks[let].outer == in.fixed
}

// onlyTree returns the tree of a nonterminal, or nil if it has several.
func (sp *splitter) onlyTree(nonterminal int) *logic.Expr {
	tree, known := sp.forced[nonterminal]
	if rules := sp.task.Grammar.Nonterminals[nonterminal].Rules; !known && len(rules) == 1 {
		var children []*logic.Expr
		for _, child := range rules[0].Children {
			children = append(children, sp.onlyTree(child))
		}
		if !slices.Contains(children, nil) {
			tree = rules[0].Op.With(children...)
		}
		sp.forced[nonterminal] = tree
	}
	return tree
}

// defining returns the innermost block that defines a name.
func (b *fixedBlock) defining(name *logic.Decl) *fixedBlock {
	for b.definition(name) < 0 {
		b = b.outer
	}
	return b
}

func (b *fixedBlock) definition(name *logic.Decl) int {
	return slices.IndexFunc(b.definitions, func(d logic.Definition) bool { return d.Name.Equal(name) })
}

// evaluator returns the plain evaluator of a definition at its parameters.
func (b *fixedBlock) evaluator(name *logic.Decl) (ev *structure.Evaluator, size int, err error) {
	params := b.definitions[b.definition(name)].Params
	var args []*logic.Expr
	for _, p := range params {
		args = append(args, logic.Apply(p))
	}
	e := logic.Apply(name, args...)
	for ; b != nil; b = b.outer {
		e = logic.Let(b.definitions, e)
	}
	ev, err = structure.NewEvaluator(e, params...)
	return ev, e.Size(), err
}

// tupleCount counts the tuples of a name's arguments, up to manyTuples.
func tupleCount(s *structure.Structure, d *logic.Decl) int {
	count := 1
	for _, sort := range d.Args() {
		count = combin.Times(count, s.Size(sort), manyTuples)
	}
	return count
}
