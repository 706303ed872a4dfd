package datalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/horn"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// MaxTuples is the most tuples that one evaluation may derive.
const MaxTuples = horn.MaxTuples

// Eval returns the least fixed point of the rules on a structure: the tuples of
// each relation that has any, ordered by the numbers of their elements. A constant
// that the structure lacks comes after those that it has.
func (p *Program) Eval(ctx context.Context, s *structure.Structure) (map[string][][]string, error) {
	e := NewEvaluator(s)
	rules, err := e.load(ctx, p)
	if err != nil {
		return nil, err
	}
	relations, err := e.db.Derive(ctx, rules)
	if err != nil {
		return nil, err
	}
	derived := map[string][][]string{}
	for name, r := range relations {
		if r.Len() > 0 {
			derived[name] = e.spell(r, p.sig.Lookup(name).Args())
		}
	}
	return derived, nil
}

// An Evaluator tells which of some given tuples a program derives on one structure.
// It derives only what those tuples need, so a wide head, or one with free
// variables, is not expanded into all its tuples. It keeps its indexes of the
// structure from one call to the next, and is safe for concurrent use.
type Evaluator struct {
	structure *structure.Structure
	mutex     sync.Mutex
	db        *horn.Database
	numbers   map[string][]int32 // of each sort's elements in the database
}

// NewEvaluator returns an evaluator for a structure.
func NewEvaluator(s *structure.Structure) *Evaluator {
	return &Evaluator{structure: s, db: horn.NewDatabase(), numbers: map[string][]int32{}}
}

// Derives reports for each tuple whether the program derives it for a relation.
func (e *Evaluator) Derives(ctx context.Context, p *Program, relation string, tuples [][]string) ([]bool, error) {
	found, err := e.ask(ctx, p, relation, tuples, func(rules []horn.Rule) ([]horn.Rule, []string) {
		return rules, []string{relation}
	})
	if err != nil {
		return nil, err
	}
	return found[0], nil
}

// Covers lists for each rule of the program the tuples of a relation that it
// derives, by their indexes. The rule's body reads what the whole program derives.
func (e *Evaluator) Covers(ctx context.Context, p *Program, relation string, tuples [][]string) ([][]int, error) {
	found, err := e.ask(ctx, p, relation, tuples, func(rules []horn.Rule) (extended []horn.Rule, heads []string) {
		for i, r := range rules {
			heads = append(heads, fmt.Sprint(mark, "rule ", i))
			if r.Head.Relation == relation {
				r.Head.Relation = heads[i]
				rules = append(rules, r)
			}
		}
		return rules, heads
	})
	if err != nil {
		return nil, err
	}
	covered := make([][]int, len(found))
	for rule := range found {
		for i, derived := range found[rule] {
			if derived {
				covered[rule] = append(covered[rule], i)
			}
		}
	}
	return covered, nil
}

// ask looks for the tuples in the relations that pose names, under the rules that it returns.
func (e *Evaluator) ask(
	ctx context.Context, p *Program, relation string, tuples [][]string, pose func([]horn.Rule) ([]horn.Rule, []string),
) ([][]bool, error) {
	if e == nil {
		return nil, errors.New("the evaluator is nil")
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	rules, err := e.load(ctx, p)
	if err != nil {
		return nil, err
	}
	d := p.sig.Lookup(relation)
	if d == nil || d.Interpreted() || d.Sort() != "" {
		return nil, fmt.Errorf("%s is no relation variable of the signature", souffle.QuoteName(relation))
	}
	rows := make([][]int32, len(tuples))
	for i, tuple := range tuples {
		if len(tuple) != d.Arity() {
			return nil, fmt.Errorf("%v has arity %d, but the tuple %q has %d elements", d, d.Arity(), tuple, len(tuple))
		}
		rows[i] = make([]int32, len(tuple))
		for c, element := range tuple {
			rows[i][c] = e.db.Number(element)
		}
	}
	rules, relations := pose(rules)
	return e.db.Ask(ctx, rules, relations, rows)
}

// load copies what a program reads into the database, and returns its rules.
func (e *Evaluator) load(ctx context.Context, p *Program) ([]horn.Rule, error) {
	switch {
	case p.Signature() == nil:
		return nil, errUnbuilt
	case ctx == nil:
		return nil, errors.New("the context is nil")
	}
	if err := e.structure.Interprets(p.sig); err != nil {
		return nil, err
	}
	var rules []horn.Rule
	for _, r := range p.rules {
		for _, l := range r.Body {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if !l.IsComparison() && p.sig.Lookup(l.Relation).Interpreted() {
				e.loadInput(l.Relation)
			}
		}
		rules = append(rules, e.safe(p, r))
	}
	return rules, nil
}

// Inputs have names of their own in the database, since programs over several
// signatures may share it.
func inputName(relation string) string { return mark + "input " + relation }
func domainName(sort string) string    { return mark + "sort " + sort }

func (e *Evaluator) loadInput(name string) {
	if e.db.Has(inputName(name)) {
		return
	}
	var columns [][]int32
	for _, sort := range e.structure.Signature().Lookup(name).Args() {
		columns = append(columns, e.loadSort(sort))
	}
	relation, numbers := e.db.Relation(inputName(name), len(columns)), make([]int32, len(columns))
	for row := range e.structure.Table(name).Rows() {
		for c, element := range row {
			numbers[c] = columns[c][element]
		}
		relation.Append(numbers)
	}
}

func (e *Evaluator) loadSort(sort string) []int32 {
	if e.numbers[sort] == nil {
		domain := e.db.Relation(domainName(sort), 1)
		for _, element := range e.structure.Elements(sort) {
			n := e.db.Number(element)
			e.numbers[sort] = append(e.numbers[sort], n)
			domain.Append([]int32{n})
		}
	}
	return e.numbers[sort]
}

// safe converts a rule. Each free variable of the head gets a literal for its sort.
func (e *Evaluator) safe(p *Program, r Rule) horn.Rule {
	converted, bound := horn.Rule{Head: hornLiteral(r.Head)}, map[string]bool{}
	for _, l := range r.Body {
		literal := hornLiteral(l)
		if l.IsComparison() {
			literal.Test = horn.Comparison(l.Relation[len(mark):])
		} else if p.sig.Lookup(l.Relation).Interpreted() {
			literal.Relation = inputName(l.Relation)
		}
		converted.Body = append(converted.Body, literal)
		for _, v := range l.Args {
			bound[v] = bound[v] || l.binds()
		}
	}
	for c, sort := range p.sig.Lookup(r.Head.Relation).Args() {
		t := &converted.Head.Args[c]
		if r.Head.Args[c] == Anonymous {
			t.Name = fmt.Sprint(mark, c)
		}
		if !t.Constant && !bound[t.Name] {
			e.loadSort(sort)
			converted.Body = append(converted.Body, horn.Literal{Relation: domainName(sort), Args: []horn.Term{*t}})
		}
	}
	return converted
}

func hornLiteral(l Literal) horn.Literal {
	converted := horn.Literal{Relation: l.Relation, Negated: l.Negated}
	for _, arg := range l.Args {
		t := horn.Term{Name: arg}
		if element, constant := Element(arg); constant {
			t = horn.Term{Name: element, Constant: true}
		}
		converted.Args = append(converted.Args, t)
	}
	return converted
}

// spell names the rows of a relation, in the order of the structure's numbers.
func (e *Evaluator) spell(r *horn.Relation, sorts []string) [][]string {
	ranks := make([][]int32, len(sorts))
	for c, sort := range sorts {
		ranks[c] = e.ranks(sort)
	}
	rows := slices.SortedFunc(r.Rows(), func(a, b []int32) int {
		for c := range a {
			if a[c] != b[c] {
				return cmp.Compare(ranks[c][a[c]], ranks[c][b[c]])
			}
		}
		return 0
	})
	tuples, names := make([][]string, len(rows)), make([]string, 0, len(rows)*len(sorts))
	for i, row := range rows {
		for _, element := range row {
			names = append(names, e.db.Name(element))
		}
		tuples[i], names = slices.Clip(names), names[len(names):]
	}
	return tuples
}

// ranks orders the database's elements as a sort does, with those outside it last.
func (e *Evaluator) ranks(sort string) []int32 {
	members := e.loadSort(sort)
	ranks := make([]int32, e.db.Len())
	for element := range ranks {
		ranks[element] = int32(len(members) + element)
	}
	for rank, element := range members {
		ranks[element] = int32(rank)
	}
	return ranks
}
