package grammar

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// RecursiveFunction returns the terms that define one function and call it on
// the inputs, which are constants of the signature:
//
//	D ::= let name(x, y) = B in name(in1, in2)
//	B ::= T | ite(A, B, B)
//
// Terms T and atoms A are made of the parameters, calls to the function, and
// the symbols of the signature other than the inputs. The preset declares the
// function and its parameters itself. Sort is that of the result, and may be
// left empty in a signature with one sort.
func RecursiveFunction(sig *logic.Signature, name, sort string, inputs ...string) *Grammar {
	p := newFunctionPreset(sig, name, sort, inputs)
	if p.err == nil {
		p.define("", func(term func(sort string) *logic.Expr) []*logic.Expr {
			return []*logic.Expr{applyTo(p.function, term)}
		})
	}
	return p.grammar()
}

// StructuralFunction is [RecursiveFunction] with structural recursion only.
// Smaller names the functions, each from a sort to itself, that shrink their
// argument wherever they are defined: pred, tail, left, right. Every recursive call
// passes some parameter, shrunk by one or more of them, in that parameter's place.
//
// That alone would let f(tail(x), cons(a, y)) and f(cons(a, x), tail(y)) undo each
// other. So a body also keeps to one order of the parameters: a call passes those
// before the shrunk one unchanged, and any terms for those after it. The arguments
// then fall lexicographically, and every function of the grammar terminates.
//
// If at most three parameters can shrink, the grammar has every order. Otherwise
// any of them may come first, and the rest follow as they are declared.
func StructuralFunction(sig *logic.Signature, name, sort string, smaller []string, inputs ...string) *Grammar {
	p := newFunctionPreset(sig, name, sort, inputs)
	shrinkers := p.shrinkers(smaller)
	if p.err != nil {
		return p.grammar()
	}
	var shrinkable []*logic.Decl
	for _, param := range p.variables {
		if len(shrinkers[param.Sort()]) > 0 {
			shrinkable = append(shrinkable, param)
		}
	}
	shrunk := func(param *logic.Decl) *logic.Expr { return p.hole("S_"+param.Name(), param.Sort()) }
	all := orders(shrinkable)
	for i, order := range all {
		suffix := ""
		if len(all) > 1 {
			suffix = fmt.Sprint(i + 1)
		}
		p.define(suffix, func(term func(sort string) *logic.Expr) []*logic.Expr {
			var calls []*logic.Expr
			args := applyTo(p.function, term).Children()
			for _, param := range order {
				place := slices.Index(p.variables, param)
				args[place] = shrunk(param)
				calls = append(calls, logic.Apply(p.function, slices.Clone(args)...))
				args[place] = logic.Apply(param)
			}
			return calls
		})
	}
	for _, param := range shrinkable {
		for _, shrink := range shrinkers[param.Sort()] {
			p.add(shrunk(param), logic.Apply(shrink, logic.Apply(param)), logic.Apply(shrink, shrunk(param)))
		}
	}
	return p.grammar()
}

// orders lists the orders of parameters that [StructuralFunction] offers.
func orders(params []*logic.Decl) [][]*logic.Decl {
	if len(params) < 2 {
		return [][]*logic.Decl{params}
	}
	var all [][]*logic.Decl
	for i, first := range params {
		rest := slices.Delete(slices.Clone(params), i, i+1)
		all = append(all, append([]*logic.Decl{first}, rest...))
		// Each order is a copy of the grammar, and four parameters have 24.
		if len(rest) == 2 {
			all = append(all, []*logic.Decl{first, rest[1], rest[0]})
		}
	}
	return all
}

// A functionPreset defines one function. Its variables are the parameters.
type functionPreset struct {
	*preset
	function *logic.Decl
	inputs   []*logic.Expr
}

func newFunctionPreset(sig *logic.Signature, name, sort string, inputs []string) functionPreset {
	p := functionPreset{preset: newPreset(sig, nil)}
	var sorts, params []string
	for _, input := range inputs {
		d := p.sig.Lookup(input)
		if d == nil || d.Role() != logic.Function || d.Arity() > 0 {
			p.fail(fmt.Errorf("the input %q is no constant", input))
			return p
		}
		p.inputs, sorts = append(p.inputs, logic.Apply(d)), append(sorts, d.Sort())
	}
	sort = p.sortOrOnly(sort)
	if p.err != nil {
		return p
	}
	sig = sig.FunctionVariableOn(name, append(slices.Clip(sorts), sort)...)
	for i, sort := range sorts {
		param := fmt.Sprint("x", i+1)
		if len(sorts) <= 3 {
			param = "xyz"[i : i+1]
		}
		params = append(params, sig.FreshName(param))
		sig = sig.VariableOn(params[i], sort)
	}
	p.preset, p.function = newPreset(sig, params), sig.Lookup(name)
	return p
}

// shrinkers returns the named functions by their sort.
func (p functionPreset) shrinkers(names []string) map[string][]*logic.Decl {
	bySort := map[string][]*logic.Decl{}
	for _, name := range names {
		d := p.sig.Lookup(name)
		switch {
		case d == nil || d.Role() != logic.Function || d.Arity() != 1:
			p.fail(fmt.Errorf("%q cannot shrink an argument: it is no unary function of the signature", name))
		case d.Args()[0] != d.Sort():
			p.fail(fmt.Errorf("%q cannot shrink an argument: it takes the sort %q to %q", name, d.Args()[0], d.Sort()))
		case !slices.Contains(bySort[d.Sort()], d):
			bySort[d.Sort()] = append(bySort[d.Sort()], d)
		}
	}
	return bySort
}

// define adds one way to define the function, with nonterminals of its own that
// end in the suffix. Calls lists the recursive calls, given those for terms.
func (p functionPreset) define(suffix string, calls func(term func(sort string) *logic.Expr) []*logic.Expr) {
	term := func(sort string) *logic.Expr {
		if p.oneSort {
			return p.hole("T"+suffix, sort)
		}
		return p.hole("T"+suffix+"_"+sort, sort)
	}
	sort := p.function.Sort()
	body, atom := p.hole("B"+suffix, sort), p.hole("A"+suffix, "")
	definition := logic.Definition{Name: p.function, Params: p.variables, Body: body}
	p.add(p.hole("D", sort), logic.Let([]logic.Definition{definition}, logic.Apply(p.function, p.inputs...)))
	p.add(body, term(sort), logic.Ite(atom, body, body))
	for _, d := range p.sig.Decls(logic.Relation) {
		p.add(atom, applyTo(d, term))
	}
	for _, sort := range p.sig.Sorts() {
		p.add(atom, logic.Equal(term(sort), term(sort)))
	}
	var terms []*logic.Expr
	for _, d := range slices.Concat(p.variables, p.sig.Decls(logic.Function)) {
		terms = append(terms, applyTo(d, term))
	}
	terms = slices.DeleteFunc(terms, func(e *logic.Expr) bool { return slices.ContainsFunc(p.inputs, e.Equal) })
	inhabited := map[string]bool{}
	for _, e := range append(terms, calls(term)...) {
		p.add(term(e.Sort()), e)
		inhabited[e.Sort()] = true
	}
	for _, sort := range p.sig.Sorts() {
		if !inhabited[sort] {
			p.add(term(sort), term(sort)) // so that the printed grammar reads back
		}
	}
}

// applyTo applies a name to a nonterminal for each argument's sort.
func applyTo(d *logic.Decl, term func(sort string) *logic.Expr) *logic.Expr {
	var args []*logic.Expr
	for _, sort := range d.Args() {
		args = append(args, term(sort))
	}
	return logic.Apply(d, args...)
}
