package grammar

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// A preset collects generated rules. After a mistake it goes on over an empty
// signature, so that callers need not check.
type preset struct {
	sig       *logic.Signature
	oneSort   bool
	variables []*logic.Decl
	holes     map[string]*logic.Expr
	taken     map[string]bool
	rules     []Rule
	err       error
}

func newPreset(sig *logic.Signature, variables []string) *preset {
	p := &preset{sig: sig, oneSort: len(sig.Sorts()) == 1, holes: map[string]*logic.Expr{}, taken: map[string]bool{}}
	for _, name := range variables {
		if p.sig.Err() == nil && p.sig.Lookup(name) == nil {
			p.sig = p.sig.Variable(name)
		}
		if p.sig.Err() != nil {
			break
		}
		d := p.sig.Lookup(name)
		if d.Role() != logic.Variable || slices.Contains(p.variables, d) {
			return &preset{sig: logic.NewSignature(), holes: p.holes, taken: p.taken,
				err: fmt.Errorf("%v is listed twice or is no first-order variable", d)}
		}
		p.variables = append(p.variables, d)
	}
	if p.err = p.sig.Err(); p.err != nil {
		p.sig, p.variables = logic.NewSignature(), nil
	}
	return p
}

func (p *preset) grammar() *Grammar {
	if p.err != nil {
		return &Grammar{err: p.err}
	}
	return FromRules(p.sig, p.rules...)
}

// hole returns the nonterminal that the preset calls name.
func (p *preset) hole(name, sort string) *logic.Expr {
	if p.holes[name] == nil {
		fresh := p.sig.FreshName(name)
		for p.taken[fresh] {
			fresh = p.sig.FreshName(fresh + "_")
		}
		p.holes[name], p.taken[fresh] = logic.Apply(logic.NewDecl(logic.Nonterminal, fresh, nil, sort)), true
	}
	return p.holes[name]
}

func (p *preset) term(sort string) *logic.Expr {
	if p.oneSort {
		return p.hole("T", sort)
	}
	return p.hole("T_"+sort, sort)
}

func (p *preset) add(left *logic.Expr, alternatives ...*logic.Expr) {
	for _, right := range alternatives {
		p.rules = append(p.rules, Rule{Left: left.Decl(), Right: right})
	}
}

// operators closes a nonterminal under connectives and quantifiers.
func (p *preset) operators(s *logic.Expr, kinds ...logic.Kind) {
	binary := map[logic.Kind]func(a, b *logic.Expr) *logic.Expr{
		logic.KindAnd: logic.And, logic.KindOr: logic.Or, logic.KindImplies: logic.Implies, logic.KindIff: logic.Iff,
	}
	quantifier := map[logic.Kind]func(*logic.Decl, *logic.Expr) *logic.Expr{
		logic.KindForall: logic.Forall, logic.KindExists: logic.Exists,
	}
	for _, kind := range kinds {
		switch {
		case binary[kind] != nil:
			p.add(s, binary[kind](s, s))
		case quantifier[kind] != nil:
			for _, v := range p.variables {
				p.add(s, quantifier[kind](v, s))
			}
		default:
			p.add(s, logic.Not(s))
		}
	}
}

// applied returns a name applied to any terms.
func (p *preset) applied(d *logic.Decl) *logic.Expr { return applyTo(d, p.term) }

// withAtoms adds the rules for atoms and terms and finishes the grammar.
func (p *preset) withAtoms() *Grammar {
	atom := p.hole("A", "")
	for _, d := range p.sig.Decls(logic.Relation) {
		p.add(atom, p.applied(d))
	}
	for _, sort := range p.sig.Sorts() {
		p.add(atom, logic.Equal(p.term(sort), p.term(sort)))
	}
	p.add(atom, logic.True(), logic.False())
	inhabited := map[string]bool{}
	for _, d := range slices.Concat(p.variables, p.sig.Decls(logic.Function)) {
		p.add(p.term(d.Sort()), p.applied(d))
		inhabited[d.Sort()] = true
	}
	for _, sort := range p.sig.Sorts() {
		if !inhabited[sort] {
			p.add(p.term(sort), p.term(sort)) // so that the printed grammar reads back
		}
	}
	return p.grammar()
}

func (p *preset) fragment(kinds ...logic.Kind) *Grammar {
	s := p.hole("S", "")
	p.add(s, p.hole("A", ""))
	p.operators(s, kinds...)
	return p.withAtoms()
}

func (p *preset) overLiterals(quantifier logic.Kind) *Grammar {
	p.add(p.hole("S", ""), logic.Not(p.hole("A", "")))
	return p.fragment(logic.KindAnd, logic.KindOr, quantifier)
}

// conditionals adds ite at every sort, first at the given one.
func (p *preset) conditionals(first string) {
	sorts := p.sig.Sorts()
	if first == "" && len(sorts) == 1 {
		first = sorts[0]
	}
	at := slices.Index(sorts, first)
	if at < 0 && p.err == nil {
		p.err = fmt.Errorf("unknown sort %q", first)
	}
	for _, sort := range slices.Concat(sorts[max(at, 0):], sorts[:max(at, 0)]) {
		p.add(p.term(sort), logic.Ite(p.hole("S", ""), p.term(sort), p.term(sort)))
	}
}

// quantified binds a set of the variables, the first one outermost.
func (p *preset) quantified(quantifier func(*logic.Decl, *logic.Expr) *logic.Expr, set int, body *logic.Expr) *logic.Expr {
	for i, v := range slices.Backward(p.variables) {
		if set>>i&1 == 1 {
			body = quantifier(v, body)
		}
	}
	return body
}

// A flatAtom has only variables and constants as arguments.
type flatAtom struct {
	atom      *logic.Expr
	variables int  // as a set of indices
	bare      bool // it has no constants
}

func (p *preset) flatAtoms() []flatAtom {
	const most = 20_000
	leaves := slices.Concat(p.variables, slices.DeleteFunc(p.sig.Decls(logic.Function), func(d *logic.Decl) bool { return d.Arity() > 0 }))
	var atoms []flatAtom
	var fill func(root *logic.Expr, sorts []string, args []*logic.Expr, partial flatAtom)
	fill = func(root *logic.Expr, sorts []string, args []*logic.Expr, partial flatAtom) {
		if len(sorts) == 0 {
			partial.atom = root.With(args...)
			atoms = append(atoms, partial)
			return
		}
		for i, leaf := range leaves {
			if leaf.Sort() != sorts[0] || len(atoms) > most {
				continue
			}
			next := flatAtom{variables: partial.variables}
			if i < len(p.variables) {
				next.variables, next.bare = next.variables|1<<i, partial.bare
			}
			fill(root, sorts[1:], append(args, logic.Apply(leaf)), next)
		}
	}
	for _, d := range p.sig.Decls(logic.Relation) {
		fill(p.applied(d), d.Args(), nil, flatAtom{bare: true})
	}
	for _, sort := range p.sig.Sorts() {
		fill(logic.Equal(p.term(sort), p.term(sort)), []string{sort, sort}, nil, flatAtom{bare: true})
	}
	if len(atoms) > most {
		p.err = fmt.Errorf("the preset would list more than %d atoms", most)
		return nil
	}
	return atoms
}
