package logic

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/folk-synth/folk/internal/syntax"
)

// A ParseError is a fault in a text. Lines and columns count from 1, columns
// in characters.
type ParseError struct {
	Line, Column int
	Message      string
}

// Error returns the place and the message.
func (e *ParseError) Error() string {
	if e == nil {
		return "<nil>"
	}
	return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message)
}

func errorAt(at syntax.Position, format string, args ...any) error {
	return &ParseError{at.Line, at.Column, fmt.Sprintf(format, args...)}
}

// Parse reads a formula or a term and checks its arities and sorts. Free
// variables, relation variables and function variables must be declared in the
// signature. A fault in the text is a [*ParseError].
func Parse(sig *Signature, text string) (*Expr, error) {
	if err := sig.Err(); err != nil {
		return nil, err
	}
	node, fault := syntax.Parse(text)
	if fault != nil {
		return nil, errorAt(fault.Position, "%s", fault.Message)
	}
	return (&resolver{sig, map[string][]*Decl{}}).expr(node)
}

// ParseTree reads a tree written as f(a, g(b)).
func ParseTree(text string) (*Tree, error) {
	node, fault := syntax.Parse(text)
	if fault != nil {
		return nil, errorAt(fault.Position, "%s", fault.Message)
	}
	return treeOf(node)
}

func treeOf(n *syntax.Node) (*Tree, error) {
	if n.Kind != syntax.Name {
		return nil, errorAt(n.At, "expected a name, found %q", n.Kind)
	}
	children := make([]*Tree, len(n.Children))
	for i, child := range n.Children {
		var err error
		if children[i], err = treeOf(child); err != nil {
			return nil, err
		}
	}
	return NewTree(n.Name, children...), nil
}

// A resolver turns names into declarations, innermost binder first.
type resolver struct {
	sig   *Signature
	bound map[string][]*Decl
}

func (r *resolver) lookup(name string) *Decl {
	if stack := r.bound[name]; len(stack) > 0 {
		return stack[len(stack)-1]
	}
	return r.sig.Lookup(name)
}

func (r *resolver) bind(decls []*Decl) {
	for _, d := range decls {
		r.bound[d.name] = append(r.bound[d.name], d)
	}
}

func (r *resolver) unbind(decls []*Decl) {
	for _, d := range decls {
		r.bound[d.name] = r.bound[d.name][:len(r.bound[d.name])-1]
	}
}

func (r *resolver) expr(n *syntax.Node) (*Expr, error) {
	root, err := r.root(n)
	if err != nil {
		return nil, err
	}
	children := make([]*Expr, len(n.Children))
	bound := root.bound()
	r.bind(bound)
	for i, child := range n.Children {
		r.bind(root.paramsOf(i))
		if children[i], err = r.expr(child); err != nil {
			return nil, err
		}
		r.unbind(root.paramsOf(i))
	}
	r.unbind(bound)
	e := root.With(children...)
	if e.err != nil {
		return nil, errorAt(n.At, "%v", e.err)
	}
	return e, nil
}

func (r *resolver) root(n *syntax.Node) (*Expr, error) {
	root := &Expr{kind: Kind(slices.Index(spellings[:], n.Kind))}
	var err error
	switch root.kind {
	case KindApply:
		root.decl = r.lookup(n.Name)
		if root.decl == nil {
			err = errorAt(n.At, "unknown symbol %s", syntax.Quote(n.Name))
		}
	case KindAtLeast:
		threshold, _ := strconv.Atoi(n.Name) // it saturates
		if threshold < 1 || threshold > MaxThreshold {
			return nil, errorAt(n.At, "%v", errThreshold)
		}
		root.threshold = int32(threshold)
		fallthrough
	case KindForall, KindExists:
		root.decl, err = r.variable(n.Binders[0], "")
	case KindLet:
		root.heads = make([]head, len(n.Binders))
		for i := 0; i < len(n.Binders) && err == nil; i++ {
			root.heads[i], err = r.head(n.Binders[i])
		}
	default:
	}
	return root, err
}

func (r *resolver) head(b syntax.Binder) (head, error) {
	h := head{name: r.sig.Lookup(b.Name)}
	if h.name == nil || h.name.role != RelationVariable && h.name.role != FunctionVariable {
		return h, errorAt(b.At, "%s is not declared as a relation variable or function variable", syntax.Quote(b.Name))
	}
	if len(b.Params) != len(h.name.args) {
		return h, errorAt(b.At, "%v has arity %d, not %d", h.name, len(h.name.args), len(b.Params))
	}
	for i, param := range b.Params {
		d, err := r.variable(param, h.name.args[i])
		if err != nil {
			return h, err
		}
		h.params = append(h.params, d)
	}
	return h, nil
}

// variable resolves a binder. A parameter's position implies its sort.
func (r *resolver) variable(b syntax.Binder, implied string) (*Decl, error) {
	d := r.sig.Lookup(b.Name)
	switch {
	case b.Sort != "" && !r.sig.HasSort(b.Sort):
		return nil, errorAt(b.At, "unknown sort %s", syntax.Quote(b.Sort))
	case d != nil && d.role == Variable && (b.Sort == "" || b.Sort == d.sort):
		return d, nil
	case b.Sort != "":
		return NewDecl(Variable, b.Name, nil, b.Sort), nil
	case d != nil && (d.role == RelationVariable || d.role == FunctionVariable):
		return d, nil
	case implied != "":
		return &Decl{role: Variable, name: b.Name, sort: implied}, nil
	case len(r.sig.sorts) == 1:
		return &Decl{role: Variable, name: b.Name, sort: r.sig.sorts[0]}, nil
	}
	return nil, errorAt(b.At, "%[1]s needs a sort: declare it, or write %[1]s:sort", syntax.Quote(b.Name))
}
