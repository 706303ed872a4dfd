// Package translate stands between a Datalog problem as its user states it, with
// names, and package rules, which has numbers. It builds the task, names the
// programs that are found, checks them with the plain evaluator, and puts
// refutations into words.
package translate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/numeral"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// A Problem is a task with the names that its numbers stand for. Its relations
// are the declared ones, then the comparisons, then the invented ones.
type Problem struct {
	rules.Task
	Comparisons, Invents bool

	facts     *structure.Structure
	sorts     []string
	decls     []*logic.Decl // of the declared relations
	numbers   map[string]int
	columns   map[int][]string // by relation, the names of its columns
	functions []function
	given     []datalog.Rule
	narrowed  bool // by Allow
	invented  int  // the first such relation

	elements  [][]string // by sort, once asked for
	evaluator *datalog.Evaluator
	labels    map[int]*labels // by output, once asked for
}

// A function says that the other columns of an output determine some.
type function struct {
	relation int
	columns  []int
}

// pollEvery is how many rows are copied between two looks at a context: about a
// millisecond's worth.
const pollEvery = 1 << 14

// New returns the problem that has some facts and no output yet.
func New(ctx context.Context, facts *structure.Structure) (*Problem, error) {
	if facts == nil || facts.Signature() == nil {
		return nil, errors.New("the facts are nil or were not made by a builder")
	}
	sig := facts.Signature()
	p := &Problem{
		facts: facts, sorts: sig.Sorts(), decls: sig.Decls(logic.Relation, logic.RelationVariable),
		numbers: map[string]int{}, columns: map[int][]string{}, labels: map[int]*labels{}, evaluator: datalog.NewEvaluator(facts),
	}
	p.elements, p.Ranks = make([][]string, len(p.sorts)), make([][]int, len(p.sorts))
	for _, sort := range p.sorts {
		p.Sorts = append(p.Sorts, facts.Size(sort))
	}
	for r, decl := range p.decls {
		relation := rules.Relation{Role: rules.Derived, Readable: true, Sorts: p.sortsOf(decl)}
		if decl.Interpreted() {
			relation.Role, relation.Tuples = rules.Input, rowsOf(ctx, facts.Table(decl.Name()), decl.Arity())
		}
		p.Relations, p.numbers[decl.Name()] = append(p.Relations, relation), r
	}
	return p, ctx.Err()
}

func (p *Problem) sortsOf(decl *logic.Decl) (sorts []int) {
	for _, sort := range decl.Args() {
		sorts = append(sorts, slices.Index(p.sorts, sort))
	}
	return sorts
}

func rowsOf(ctx context.Context, t *structure.Table, arity int) [][]int {
	rows, cells := make([][]int, 0, t.Len()), make([]int, 0, t.Len()*arity)
	for row := range t.Rows() {
		if len(rows)%pollEvery == 0 && ctx.Err() != nil {
			break
		}
		cells = append(cells, row...)
		rows = append(rows, cells[len(cells)-arity:])
	}
	return rows
}

// AddOutput labels tuples of an output, which is Closed or Open.
func (p *Problem) AddOutput(ctx context.Context, name string, role rules.Role, wanted, unwanted [][]string) error {
	r, declared := p.numbers[name]
	if !declared || p.decls[r].Interpreted() {
		return fmt.Errorf("the output %q is not declared as a relation variable of the signature", name)
	}
	relation, sorts := &p.Relations[r], p.decls[r].Args()
	if relation.Role == rules.Closed || relation.Role == rules.Open && role == rules.Closed {
		return fmt.Errorf("the output %v has all its tuples listed, so it cannot be added twice", p.decls[r])
	}
	relation.Role = role
	for i, tuple := range slices.Concat(wanted, unwanted) {
		if i%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if len(tuple) != len(sorts) {
			return fmt.Errorf("output %v: the tuple %q has %d elements for %d columns", p.decls[r], tuple, len(tuple), len(sorts))
		}
		numbers := make([]int, len(tuple))
		for c, sort := range sorts {
			number, known := p.facts.Index(sort, tuple[c])
			if !known {
				return fmt.Errorf("output %v: the tuple %q: %q is outside the domain of sort %q", p.decls[r], tuple, tuple[c], sort)
			}
			numbers[c] = number
		}
		if i < len(wanted) {
			relation.Tuples = append(relation.Tuples, numbers)
		} else {
			relation.Unwanted = append(relation.Unwanted, numbers)
		}
	}
	return nil
}

// AddGiven adds background rules.
func (p *Problem) AddGiven(background *datalog.Program) error {
	if background.Signature() == nil {
		return errors.New("the background rules are nil or were not made by package datalog")
	}
	program, err := datalog.New(p.facts.Signature(), background.Rules()...)
	if err != nil {
		return fmt.Errorf("background rules: %w", err)
	}
	p.given = append(p.given, program.Rules()...)
	return nil
}

// Allow lets bodies read some relations, and none that it is never given.
func (p *Problem) Allow(names []string) error {
	for r := 0; r < len(p.Relations) && !p.narrowed; r++ {
		p.Relations[r].Readable = false
	}
	p.narrowed = true
	for _, name := range names {
		r, declared := p.numbers[name]
		if !declared {
			return fmt.Errorf("the allowed relation %q is not declared", name)
		}
		p.Relations[r].Readable = true
	}
	return nil
}

func (p *Problem) sortNamed(name string) (int, error) {
	sort := slices.Index(p.sorts, name)
	if sort < 0 {
		return 0, fmt.Errorf("the sort %q is not declared", name)
	}
	return sort, nil
}

// AddSingle gives each rule exactly one variable of a sort.
func (p *Problem) AddSingle(name string) error {
	sort, err := p.sortNamed(name)
	if err == nil && !slices.Contains(p.Single, sort) {
		p.Single = append(p.Single, sort)
	}
	return err
}

// AddNumbers orders a sort by the values of its elements.
func (p *Problem) AddNumbers(name string) error {
	sort, err := p.sortNamed(name)
	if err != nil {
		return err
	}
	var values []numeral.Number
	for _, element := range p.elementsOf(sort) {
		value, ok := numeral.Parse(element)
		if !ok {
			return fmt.Errorf("the element %q of sort %q is not a decimal number", element, name)
		}
		values = append(values, value)
	}
	rising := slices.SortedFunc(slices.Values(values), numeral.Number.Compare)
	p.Ranks[sort] = make([]int, len(values))
	for i, value := range values {
		p.Ranks[sort][i], _ = slices.BinarySearchFunc(rising, value, numeral.Number.Compare)
	}
	return nil
}

// NameColumns names the columns of a relation.
func (p *Problem) NameColumns(relation string, names []string) error {
	r, declared := p.numbers[relation]
	switch {
	case !declared:
		return fmt.Errorf("the relation %q, whose columns are named, is not declared", relation)
	case len(names) != p.decls[r].Arity():
		return fmt.Errorf("%v has %d columns, but %d names", p.decls[r], p.decls[r].Arity(), len(names))
	}
	p.columns[r] = names
	return nil
}

// AddFunction says that the other columns of an output determine some.
func (p *Problem) AddFunction(relation string, columns []int) error {
	r, declared := p.numbers[relation]
	if !declared {
		return fmt.Errorf("the functional relation %q is not declared", relation)
	}
	columns = slices.Compact(slices.Sorted(slices.Values(columns)))
	if len(columns) == 0 || columns[0] < 0 || columns[len(columns)-1] >= p.decls[r].Arity() {
		return fmt.Errorf("the functional columns of %v must be some of its %d, counted from 0", p.decls[r], p.decls[r].Arity())
	}
	p.functions = append(p.functions, function{r, columns})
	return nil
}

// HasFunctions reports whether some unwanted tuples follow from the wanted ones.
func (p *Problem) HasFunctions() bool { return len(p.functions) > 0 }

// IsPlain reports whether the problem has nothing but facts and labels.
func (p *Problem) IsPlain() bool {
	bounded := p.MaxVariables > 0 || p.MaxBody > 0 || p.MaxRules > 0 || p.narrowed || p.NoRecursion || len(p.Single) > 0
	return !bounded && !p.Negation && !p.Constants && !p.FreeHeads && !p.Comparisons && !p.Invents && len(p.given) == 0
}

func (p *Problem) elementsOf(sort int) []string {
	if p.elements[sort] == nil {
		p.elements[sort] = p.facts.Elements(p.sorts[sort])
	}
	return p.elements[sort]
}

// Decl returns the declaration of a relation that is neither a comparison nor invented.
func (p *Problem) Decl(relation int) *logic.Decl { return p.decls[relation] }

// Spell returns the names of the elements of some tuples.
func (p *Problem) Spell(relation int, tuples ...[]int) [][]string {
	spelled := make([][]string, len(tuples))
	for i, numbers := range tuples {
		spelled[i] = make([]string, len(numbers))
		for c, sort := range p.Relations[relation].Sorts {
			spelled[i][c] = p.elementsOf(sort)[numbers[c]]
		}
	}
	return spelled
}
