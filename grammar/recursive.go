package grammar

import (
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
)

// LeastFixedPoints returns FO(LFP): the formulas of [FirstOrder] after any chain
// of definitions. Each link of the chain, called D, defines one of the
// signature's relation variables or a block of them, and may redefine a name.
//
// A definition's parameters are the first of the variables that have their
// sorts. The signature may have up to 8 relation variables.
func LeastFixedPoints(sig *logic.Signature, variables ...string) *Grammar {
	p := newPreset(sig, variables)
	chain := p.hole("D", "")
	p.add(chain, p.hole("S", ""))
	p.definitions(chain, logic.RelationVariable)
	p.require(logic.RelationVariable)
	return p.fragment(everyKind...)
}

// RecursiveTerms returns the terms of [ConditionalTerms] after any chain of
// definitions, as in [LeastFixedPoints], of the signature's function variables
// and relation variables. To learn one function from its inputs and outputs,
// [RecursiveFunction] is far narrower and so far faster.
func RecursiveTerms(sig *logic.Signature, sort string, variables ...string) *Grammar {
	p := newPreset(sig, variables)
	sort = p.sortOrOnly(sort)
	chain := p.hole("D", sort)
	p.add(chain, p.term(sort))
	p.definitions(chain, logic.RelationVariable)
	p.definitions(chain, logic.FunctionVariable)
	p.require(logic.RelationVariable, logic.FunctionVariable)
	p.conditionals(sort)
	return p.fragment(everyKind...)
}

// SecondOrder returns the formulas of [FirstOrder] with quantifiers over the
// signature's relation variables and function variables too.
func SecondOrder(sig *logic.Signature, variables ...string) *Grammar {
	p := newPreset(sig, variables)
	s := p.hole("S", "")
	for _, d := range p.sig.Decls(logic.RelationVariable, logic.FunctionVariable) {
		p.add(s, logic.Forall(d, s), logic.Exists(d, s))
		p.admit(d)
	}
	p.require(logic.RelationVariable, logic.FunctionVariable)
	return p.fragment(everyKind...)
}

func (p *preset) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

func (p *preset) sortOrOnly(sort string) string {
	if sort == "" && p.oneSort {
		return p.sig.Sorts()[0]
	}
	if !p.sig.HasSort(sort) {
		p.fail(fmt.Errorf("unknown sort %q", sort))
	}
	return sort
}

// require guards against a preset that would quietly be first-order.
func (p *preset) require(roles ...logic.Role) {
	switch {
	case len(p.sig.Decls(roles...)) > 0:
	case len(roles) == 1:
		p.fail(errors.New("the signature declares no relation variable"))
	default:
		p.fail(errors.New("the signature declares no relation variable or function variable"))
	}
}

// admit lets atoms or terms apply a relation or function variable.
func (p *preset) admit(d *logic.Decl) {
	if d.Sort() == "" {
		p.add(p.hole("A", ""), p.applied(d))
	} else {
		p.add(p.term(d.Sort()), p.applied(d))
	}
}

// definitions extends a chain by every block of the names that have a role.
func (p *preset) definitions(chain *logic.Expr, role logic.Role) {
	const most = 8 // there is a rule for each subset
	names := p.sig.Decls(role)
	if len(names) > most {
		p.fail(fmt.Errorf("the preset defines at most %d relations and %[1]d functions", most))
		return
	}
	blocks := [][]logic.Definition{nil}
	for _, d := range names {
		definition := logic.Definition{Name: d, Params: p.parameters(d), Body: p.hole("S", "")}
		if d.Sort() != "" {
			definition.Body = p.term(d.Sort())
		}
		for _, block := range blocks {
			blocks = append(blocks, append(slices.Clip(block), definition))
		}
		p.admit(d)
	}
	for _, block := range blocks[1:] {
		p.add(chain, logic.Let(block, chain))
	}
}

func (p *preset) parameters(d *logic.Decl) []*logic.Decl {
	var params []*logic.Decl
	for i, sort := range d.Args() {
		at := slices.IndexFunc(p.variables, func(v *logic.Decl) bool { return v.Sort() == sort && !slices.Contains(params, v) })
		if at < 0 {
			p.fail(fmt.Errorf("no variable is left for parameter %d of %v", i+1, d))
			return nil
		}
		params = append(params, p.variables[at])
	}
	return params
}
