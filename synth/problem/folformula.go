package problem

import "github.com/folk-synth/folk/logic"

// sentence reads the formula of an axiom or conjecture.
func sentence(sig *logic.Signature, c command) *logic.Expr {
	if !c.expect(len(c.args) == 1, "("+c.keyword+" FORMULA)") {
		return nil
	}
	e := folScope{sig, map[string]*logic.Decl{}}.expr(c.args[0])
	if e.Err() == nil && e.Sort() != "" {
		c.args[0].failf("expected a formula, found a term")
	}
	return e
}

type folScope struct {
	sig   *logic.Signature
	bound map[string]*logic.Decl
}

// expr may return nil after a fault.
func (sc folScope) expr(s sexpr) *logic.Expr {
	head, args := s, []sexpr(nil)
	if s.isList() {
		head, args = s.split(nil)
	}
	var e *logic.Expr
	switch name := head.name(); {
	case s.err != nil:
	case s.isList() && name == "forall":
		e = sc.quantified(logic.Forall, s, args)
	case s.isList() && name == "exists":
		e = sc.quantified(logic.Exists, s, args)
	default:
		operands := make([]*logic.Expr, len(args))
		for i, arg := range args {
			operands[i] = sc.expr(arg)
		}
		e = sc.apply(head, operands)
	}
	if err := e.Err(); err != nil {
		s.failf("%v", err)
	}
	return e
}

func (sc folScope) quantified(quantifier func(*logic.Decl, *logic.Expr) *logic.Expr, s sexpr, args []sexpr) *logic.Expr {
	if !s.expect(len(args) == 3, "(QUANTIFIER VARIABLE SORT FORMULA)") {
		return nil
	}
	name := args[0].name()
	variable, outer := logic.NewDecl(logic.Variable, name, nil, sortAt(sc.sig, args[1])), sc.bound[name]
	sc.bound[name] = variable
	body := sc.expr(args[2])
	sc.bound[name] = outer
	return quantifier(variable, body)
}

func (sc folScope) apply(head sexpr, operands []*logic.Expr) *logic.Expr {
	// With checks the number of operands.
	switch name, yes := head.name(), logic.True(); {
	case sc.bound[name] != nil && len(operands) == 0:
		return logic.Apply(sc.bound[name])
	case sc.sig.Lookup(name) != nil:
		return logic.Apply(sc.sig.Lookup(name), operands...)
	case name == "and":
		return join(logic.And, logic.True(), operands)
	case name == "or":
		return join(logic.Or, logic.False(), operands)
	case name == "not":
		return logic.Not(yes).With(operands...)
	case name == "=" && head.expect(len(operands) == 2, "(= TERM TERM)"):
		return logic.Equal(operands[0], operands[1])
	}
	head.failf("unknown symbol %q", head.name())
	return nil
}

// join groups operands to the left. A very long list is halved first, so that
// its length does not become the depth of the tree.
func join(connective func(a, b *logic.Expr) *logic.Expr, unit *logic.Expr, operands []*logic.Expr) *logic.Expr {
	const longestChain = 64
	switch half := len(operands) / 2; {
	case len(operands) == 0:
		return unit
	case len(operands) > longestChain:
		return connective(join(connective, unit, operands[:half]), join(connective, unit, operands[half:]))
	case operands[0].Err() == nil && operands[0].Sort() != "":
		return connective(operands[0], unit) // fails, as a term is no operand even alone
	}
	e := operands[0]
	for _, operand := range operands[1:] {
		e = connective(e, operand)
	}
	return e
}
