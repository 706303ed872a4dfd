package structure

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/listen"
	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
)

// An Evaluator evaluates one expression many times, over element numbers. It
// keeps fixed points and quantified parts for as long as it is asked about the
// same structure. It is not safe for concurrent use.
//
// A guarded quantifier, as in "exists y. E(x, y) and φ" or "forall y. E(y, x) ->
// φ", visits only the neighbours of x. So a formula in which every quantifier is
// guarded and has one free variable takes time linear in the part of the
// structure that it reaches.
type Evaluator struct {
	root  *node
	nodes []*node
	free  []*name
	names map[string]*name

	s     *Structure
	ctx   context.Context
	steps int
	err   error
	// epoch changes whenever a relation or function variable changes meaning.
	epoch int
	// scope is the innermost let around the node being evaluated.
	scope *block
}

// undefined is the value of an undefined formula or term.
const undefined = int(Undefined)

// A name holds what a variable currently stands for.
type name struct {
	decl    *logic.Decl
	element int
	apply   func(args []int) int
}

// A node is an expression with its names looked up.
type node struct {
	expr     *logic.Expr
	kind     logic.Kind
	children []*node
	name     *name // the variable that the node reads or quantifies
	table    *Table
	size     int // of the quantified sort
	args     []int

	// Remembering the values of quantifiers and shared parts under each
	// assignment keeps evaluation polynomial however deep they nest.
	remember bool
	reads    []*name // the first-order variables that occur free
	calls    []*name // the relation and function variables that no quantifier inside binds
	idle     bool    // a quantifier whose variable does not occur
	guard    *guard  // of a quantifier, if it has one
	known    map[string]int
	epoch    int

	heads  []*name // of a let
	params [][]*name
	block  *block
}

// NewEvaluatorContext is [NewEvaluator] that gives up, with the context's error, when
// the context ends.
func NewEvaluatorContext(ctx context.Context, e *logic.Expr, free ...*logic.Decl) (*Evaluator, error) {
	free = slices.Clone(free)
	return walk(ctx, e, func() (*Evaluator, error) { return NewEvaluator(e, free...) })
}

// walk runs a pass over an expression, but does not outwait the context.
func walk[T any](ctx context.Context, e *logic.Expr, pass func() (T, error)) (none T, _ error) {
	const quick = 10_000 // nodes, which take a few milliseconds
	switch {
	case ctx == nil:
		return none, errNilContext
	case e.Size() <= quick:
		return pass()
	}
	return detach.Run(ctx, pass)
}

var errNilContext = errors.New("the context is nil")

// NewEvaluator prepares an expression whose free variables are among free.
func NewEvaluator(e *logic.Expr, free ...*logic.Decl) (*Evaluator, error) {
	occurring, err := e.Free()
	if err != nil {
		return nil, err
	}
	for _, v := range occurring {
		if v.Role() != logic.Variable || !slices.ContainsFunc(free, v.Equal) {
			return nil, fmt.Errorf("%v is used outside the reach of a binder", v)
		}
	}
	ev := &Evaluator{names: map[string]*name{}}
	for _, v := range free {
		if v == nil || v.Role() != logic.Variable {
			return nil, fmt.Errorf("%v is no first-order variable", v)
		}
		if ev.names[v.Name()] != nil {
			return nil, fmt.Errorf("the free variable %v is listed twice, or has two sorts", v)
		}
		ev.free = append(ev.free, ev.nameOf(v))
	}
	ev.root = ev.compile(e, map[*logic.Expr]*node{})
	return ev, nil
}

func (ev *Evaluator) nameOf(d *logic.Decl) *name {
	if ev.names[d.Name()] == nil {
		ev.names[d.Name()] = &name{decl: d}
	}
	return ev.names[d.Name()]
}

func (ev *Evaluator) compile(e *logic.Expr, shared map[*logic.Expr]*node) *node {
	if n := shared[e]; n != nil {
		n.remember = n.remember || e.Size() > 16
		return n
	}
	n := &node{expr: e, kind: e.Kind()}
	shared[e], ev.nodes = n, append(ev.nodes, n)
	for _, child := range e.Children() {
		c := ev.compile(child, shared)
		n.children, n.args = append(n.children, c), append(n.args, 0)
		n.reads, n.calls = join(n.reads, c.reads...), join(n.calls, c.calls...)
	}
	if d := e.Decl(); d != nil && !d.Interpreted() {
		n.name = ev.nameOf(d)
		switch {
		case n.kind != logic.KindApply:
			bound := func(v *name) bool { return v == n.name }
			n.idle = !slices.ContainsFunc(n.reads, bound) && !slices.ContainsFunc(n.calls, bound)
			n.reads, n.calls = slices.DeleteFunc(n.reads, bound), slices.DeleteFunc(n.calls, bound)
			n.remember = len(n.reads) <= 1 && len(n.calls) == 0 || n.children[0].quantifies()
			n.guard = findGuard(n)
		case d.Role() == logic.Variable:
			n.reads = []*name{n.name}
		default:
			n.calls = join(n.calls, n.name)
		}
	}
	for _, d := range e.Definitions() {
		var params []*name
		for _, p := range d.Params {
			params = append(params, ev.nameOf(p))
		}
		n.heads, n.params = append(n.heads, ev.nameOf(d.Name)), append(n.params, params)
	}
	return n
}

func join(set []*name, more ...*name) []*name {
	earlier := len(set) // the others differ from each other
	for _, v := range more {
		if !slices.Contains(set[:earlier], v) {
			set = append(set, v)
		}
	}
	return set
}

// quantifies reports whether the node is or holds a binder. An innermost
// quantifier with several free variables is cheaper to evaluate again than to
// look up.
func (n *node) quantifies() bool {
	return n.remember || operator.Quantifies(n.kind) || n.kind == logic.KindLet ||
		n.expr.Size() > 64 || slices.ContainsFunc(n.children, (*node).quantifies)
}

// enter points the nodes at a structure.
func (ev *Evaluator) enter(s *Structure) error {
	if s == nil || s.sig == nil {
		return errUnbuilt
	}
	ev.s = nil
	for _, n := range ev.nodes {
		n.block = nil
		clear(n.known)
		d := n.expr.Decl()
		switch {
		case d == nil:
		case d.Interpreted():
			n.table = s.tables[d.Name()]
			if !d.Equal(s.sig.Lookup(d.Name())) {
				return fmt.Errorf("the structure does not interpret %v with these sorts", d)
			}
		case n.kind != logic.KindApply:
			var err error
			if n.size, err = s.Range(d); err != nil {
				return err
			}
		}
	}
	ev.s = s
	return nil
}

// Range returns the number of values that a quantifier over the variable takes:
// elements, relations or total functions. It is an error if a second-order
// variable has more than [MaxInterpretations].
func (s *Structure) Range(variable *logic.Decl) (int, error) {
	if variable == nil {
		return 0, errors.New("the variable is nil")
	}
	for _, sort := range append(variable.Args(), variable.Sort()) {
		if sort != "" && s.Size(sort) == 0 {
			return 0, fmt.Errorf("the structure has no sort %q", sort)
		}
	}
	if variable.Role() == logic.Variable {
		return s.Size(variable.Sort()), nil
	}
	tuples, count := 1, 1
	for _, sort := range variable.Args() {
		tuples = combin.Times(tuples, s.Size(sort), 64)
	}
	for range tuples {
		count = combin.Times(count, s.results(variable), MaxInterpretations+1)
		if count > MaxInterpretations {
			return 0, fmt.Errorf("a quantifier over %v would range over more than %d interpretations", variable, MaxInterpretations)
		}
	}
	return count, nil
}

// results counts the values that a relation or function may take at one tuple.
func (s *Structure) results(d *logic.Decl) int {
	if d.Sort() == "" {
		return 2
	}
	return s.Size(d.Sort())
}

// Eval returns the value in s with the free variables set to the elements: a
// [Truth] for a formula, an element's number for a term, and -1 if undefined.
func (ev *Evaluator) Eval(ctx context.Context, s *Structure, elements ...int) (int, error) {
	switch {
	case ev == nil || ev.root == nil:
		return undefined, errors.New("the evaluator was not made by NewEvaluator")
	case ctx == nil:
		return undefined, errNilContext
	case len(elements) != len(ev.free):
		return undefined, fmt.Errorf("%d elements for %d free variables", len(elements), len(ev.free))
	}
	if s == nil || s != ev.s || ev.err != nil {
		if err := ev.enter(s); err != nil {
			return undefined, err
		}
	}
	for i, v := range ev.free {
		v.element = elements[i]
		if v.element < 0 || v.element >= s.Size(v.decl.Sort()) {
			return undefined, fmt.Errorf("element %d is outside the domain of %v", v.element, v.decl)
		}
	}
	ev.ctx, ev.err = ctx, nil
	value := ev.value(ev.root)
	if ev.cancelled() {
		return undefined, ev.err
	}
	return value, nil
}

func (ev *Evaluator) cancelled() bool {
	const pollEvery = 1024 // some tens of microseconds
	ev.steps++
	if ev.steps%pollEvery == 1 && ev.err == nil {
		listen.Tell(ev.ctx, listen.Steps(pollEvery))
		ev.err = ev.ctx.Err()
	}
	return ev.err != nil
}

func (ev *Evaluator) value(n *node) int {
	if !n.remember {
		return ev.compute(n)
	}
	if n.known == nil {
		n.known = map[string]int{}
	}
	if len(n.calls) > 0 && n.epoch != ev.epoch {
		n.epoch = ev.epoch
		clear(n.known)
	}
	var elements [8]int
	var buffer [32]byte
	assignment := elements[:0]
	for _, v := range n.reads {
		assignment = append(assignment, v.element)
	}
	key := encode(buffer[:0], assignment)
	value, ok := n.known[string(key)]
	if !ok {
		epoch := ev.epoch
		value = ev.compute(n)
		if len(n.calls) == 0 || epoch == ev.epoch {
			n.known[string(key)] = value
		}
	}
	return value
}

func encode(key []byte, numbers []int) []byte {
	for _, n := range numbers {
		key = binary.AppendVarint(key, int64(n))
	}
	return key
}
