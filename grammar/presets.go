package grammar

import (
	"fmt"

	"github.com/folk-synth/folk/logic"
)

// MaxSentenceVariables is the most variables that [Sentences] keeps in scope.
const MaxSentenceVariables = 16

// FirstOrder returns FO(k): all formulas over the variables, with every
// connective and both quantifiers, and without conditional terms.
//
// In all presets a variable must be declared unless the signature has one
// sort. Formulas are called S, atoms A, and terms T, or T_sort where there are
// several sorts; a name that the signature has taken gets underscores appended.
func FirstOrder(sig *logic.Signature, variables ...string) *Grammar {
	return newPreset(sig, variables).fragment(everyKind...)
}

var everyKind = []logic.Kind{
	logic.KindAnd, logic.KindOr, logic.KindImplies, logic.KindIff, logic.KindNot, logic.KindForall, logic.KindExists,
}

// Existential returns the formulas made of literals, and, or and exists.
func Existential(sig *logic.Signature, variables ...string) *Grammar {
	return newPreset(sig, variables).overLiterals(logic.KindExists)
}

// Universal returns the formulas made of literals, and, or and forall.
func Universal(sig *logic.Signature, variables ...string) *Grammar {
	return newPreset(sig, variables).overLiterals(logic.KindForall)
}

// Positive returns the formulas made of atoms, and, or and both quantifiers.
func Positive(sig *logic.Signature, variables ...string) *Grammar {
	return newPreset(sig, variables).fragment(logic.KindAnd, logic.KindOr, logic.KindForall, logic.KindExists)
}

// Conjunctive returns the conjunctive queries: atoms, and, and exists.
func Conjunctive(sig *logic.Signature, variables ...string) *Grammar {
	return newPreset(sig, variables).fragment(logic.KindAnd, logic.KindExists)
}

// Prenex returns the formulas that have all their quantifiers in front, over a
// matrix M with every connective.
func Prenex(sig *logic.Signature, variables ...string) *Grammar {
	p := newPreset(sig, variables)
	s, matrix := p.hole("S", ""), p.hole("M", "")
	p.add(s, matrix)
	p.operators(s, logic.KindForall, logic.KindExists)
	p.add(matrix, p.hole("A", ""))
	p.operators(matrix, logic.KindAnd, logic.KindOr, logic.KindImplies, logic.KindIff, logic.KindNot)
	return p.withAtoms()
}

// Guarded returns the guarded fragment. Quantifiers come in blocks of the forms
//
//	exists y. … G and φ        forall y. … G -> φ
//
// where the guard G is an atom over variables that holds every variable of the
// block and every free variable of φ; or an existential block ends at its guard.
// There is a nonterminal for each set of variables that may be free.
func Guarded(sig *logic.Signature, variables ...string) *Grammar {
	const most = 5 // the rules number about 3 to this power, times the guards
	p := newPreset(sig, variables)
	if p.err == nil && len(p.variables) > most {
		p.err = fmt.Errorf("the guarded preset takes at most %d variables", most)
	}
	if p.err != nil {
		return p.grammar()
	}
	all := 1<<len(p.variables) - 1
	within := func(set int) *logic.Expr {
		if set == all {
			return p.hole("S", "")
		}
		return p.hole(fmt.Sprint("S", set), "")
	}
	guards := p.flatAtoms()
	for free := all; free >= 0; free-- {
		s := within(free)
		p.add(s, logic.True(), logic.False())
		p.operators(s, logic.KindAnd, logic.KindOr, logic.KindImplies, logic.KindIff, logic.KindNot)
		for _, guard := range guards {
			if guard.variables&^free == 0 {
				p.add(s, guard.atom)
			}
			for block := guard.variables; block > 0 && guard.bare; block = (block - 1) & guard.variables {
				if guard.variables&^block&^free == 0 {
					body := within(guard.variables)
					p.add(s, p.quantified(logic.Exists, block, guard.atom),
						p.quantified(logic.Exists, block, logic.And(guard.atom, body)),
						p.quantified(logic.Forall, block, logic.Implies(guard.atom, body)))
				}
			}
		}
	}
	return p.grammar()
}

// ConditionalTerms returns the terms of a sort made of functions, constants and
// ite, with conditions from [FirstOrder] over the variables. In a signature
// with one sort, the sort may be left empty.
func ConditionalTerms(sig *logic.Signature, sort string, variables ...string) *Grammar {
	p := newPreset(sig, variables)
	p.conditionals(sort)
	return p.fragment(everyKind...)
}

// Sentences returns all first-order sentences that have at most k variables, of
// any sorts, in scope at once. An inner quantifier may take an outer one's name
// at any sort. It names the variables itself, and binders show their sorts.
func Sentences(sig *logic.Signature, k int) *Grammar {
	p := newPreset(sig, nil)
	if p.err == nil && (k < 0 || k > MaxSentenceVariables) {
		p.err = fmt.Errorf("the number of variables must be from 0 to %d", MaxSentenceVariables)
	}
	for i := 0; i < k && p.err == nil; i++ {
		for _, sort := range sig.Sorts() {
			name := sig.FreshName(fmt.Sprint("x", i+1))
			p.variables = append(p.variables, logic.NewDecl(logic.Variable, name, nil, sort))
		}
	}
	return p.fragment(everyKind...)
}
