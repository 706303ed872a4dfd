package grammar

import (
	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/logic"
)

// declareNames extends sig by the variables that the rules bind and by their
// nonterminals, with inferred sorts.
func declareNames(sig *logic.Signature, rules []syntax.Rule) (*logic.Signature, *syntax.Error) {
	in := inference{sig: sig, nonterminals: map[string]*sortClass{}, results: map[*syntax.Node]*sortClass{}}
	var lefts []string
	for _, rule := range rules {
		if d := sig.Lookup(rule.Left); d != nil && d.Role() != logic.Nonterminal {
			return nil, rule.LeftAt.Errorf("the nonterminal %v has the name of a declared symbol", d)
		} else if d == nil && in.nonterminals[rule.Left] == nil {
			in.nonterminals[rule.Left], lefts = &sortClass{}, append(lefts, rule.Left)
		}
	}
	if fault := in.declareVariables(rules); fault != nil {
		return nil, fault
	}
	// What a nonterminal yields counts before where it is used, so that a
	// conflict is reported at the use.
	for _, rule := range rules {
		unify(in.named(rule.Left), in.result(rule.Right))
	}
	for _, rule := range rules {
		walk(rule.Right, in.constrainOperands)
	}
	var decls []*logic.Decl
	firstSort := sig.Sorts()[0]
	for _, left := range lefts {
		class := in.nonterminals[left].find()
		if !class.known && class.term {
			class.sort = firstSort
		}
		decls = append(decls, logic.NewDecl(logic.Nonterminal, left, nil, class.sort))
	}
	return in.sig.Declare(decls...), nil
}

func walk(n *syntax.Node, visit func(*syntax.Node)) {
	visit(n)
	for _, child := range n.Children {
		walk(child, visit)
	}
}

type inference struct {
	sig          *logic.Signature
	nonterminals map[string]*sortClass
	results      map[*syntax.Node]*sortClass // of let and ite, which may nest deeply
}

// declareVariables declares each bound name that has its sort written or
// implied somewhere. The others are reported when their rule is checked.
func (in *inference) declareVariables(rules []syntax.Rule) *syntax.Error {
	var fault *syntax.Error
	var decls []*logic.Decl
	added := map[string]*logic.Decl{}
	sorts := in.sig.Sorts()
	declare := func(b syntax.Binder, sort string) {
		if b.Sort != "" {
			sort = b.Sort
		} else if len(sorts) == 1 {
			sort = sorts[0]
		}
		old := in.sig.Lookup(b.Name)
		if old == nil {
			old = added[b.Name]
		}
		switch {
		case fault != nil:
		case in.nonterminals[b.Name] != nil || old != nil && (old.Interpreted() || old.Role() == logic.Nonterminal):
			fault = b.At.Errorf("%s is no variable, so it cannot be bound", syntax.Quote(b.Name))
		case old != nil && b.Sort != "" && (old.Role() != logic.Variable || old.Sort() != b.Sort):
			fault = b.At.Errorf("%v has another sort elsewhere", old)
		case old == nil && in.sig.HasSort(sort):
			added[b.Name] = newVariable(sorts, b.Name, sort)
			decls = append(decls, added[b.Name])
		}
	}
	for _, rule := range rules {
		walk(rule.Right, func(n *syntax.Node) {
			for _, b := range n.Binders {
				if n.Kind != "let" {
					declare(b, "")
				} else if d := in.sig.Lookup(b.Name); d != nil && d.Arity() == len(b.Params) {
					for i, sort := range d.Args() {
						declare(b.Params[i], sort)
					}
				}
			}
		})
	}
	in.sig = in.sig.Declare(decls...)
	return fault
}

// newVariable returns a variable whose binders show its sort only if a reader
// needs that.
func newVariable(sorts []string, name, sort string) *logic.Decl {
	if len(sorts) > 1 {
		return logic.NewDecl(logic.Variable, name, nil, sort)
	}
	return logic.NewSignature(sort).Variable(name).Lookup(name)
}

// A sortClass is a set of expressions that must have one sort.
type sortClass struct {
	parent      *sortClass
	sort        string
	known, term bool
}

func knownSort(sort string) *sortClass { return &sortClass{sort: sort, known: true} }

func (c *sortClass) find() *sortClass {
	for c.parent != nil {
		if c.parent.parent != nil {
			c.parent = c.parent.parent
		}
		c = c.parent
	}
	return c
}

// unify leaves a conflict for the typed parser, which knows its position.
func unify(a, b *sortClass) {
	a, b = a.find(), b.find()
	if b.known {
		a, b = b, a
	}
	if a != b && !b.known {
		b.parent, a.term = a, a.term || b.term
	}
}

func (in *inference) named(name string) *sortClass {
	if class := in.nonterminals[name]; class != nil {
		return class
	}
	if d := in.sig.Lookup(name); d != nil {
		return knownSort(d.Sort())
	}
	return &sortClass{}
}

func (in *inference) result(n *syntax.Node) *sortClass {
	switch last := len(n.Children) - 1; {
	case n.Kind == syntax.Name:
		return in.named(n.Name)
	case n.Kind == "let", n.Kind == "ite" && last >= 0:
		if in.results[n] == nil {
			in.results[n] = in.result(n.Children[last])
		}
		return in.results[n]
	}
	return knownSort("")
}

func (in *inference) constrainOperands(n *syntax.Node) {
	wanted := make([]*sortClass, len(n.Children))
	term := &sortClass{term: true}
	for i := range wanted {
		switch d := in.sig.Lookup(n.Name); {
		case n.Kind == syntax.Name && d != nil && i < d.Arity():
			wanted[i] = knownSort(d.Args()[i])
		case n.Kind == "let" && i < len(n.Binders):
			wanted[i] = in.named(n.Binders[i].Name)
		case n.Kind == syntax.Name, n.Kind == "let":
			wanted[i] = &sortClass{}
		case n.Kind == "=", n.Kind == "ite" && i > 0:
			wanted[i] = term
		default:
			wanted[i] = knownSort("")
		}
		unify(wanted[i], in.result(n.Children[i]))
	}
}
