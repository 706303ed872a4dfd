package synth

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// A datalogDraft is a Datalog task with the names that its numbers stand for.
type datalogDraft struct {
	rules.Task
	facts    *structure.Structure
	decls    []*logic.Decl // by relation
	numbers  map[string]int
	elements [][]string // by sort, once asked for
	given    []datalog.Rule
	narrowed bool // by Using
	query    *QueryProblem
}

// draft checks the problem and returns it in the engines' form.
func (p DatalogProblem) draft() (*datalogDraft, error) {
	if p.facts == nil || p.facts.Signature() == nil {
		return nil, errors.New("the facts are nil or were not made by a builder")
	}
	sig := p.facts.Signature()
	sorts := sig.Sorts()
	d := &datalogDraft{
		facts: p.facts, decls: sig.Decls(logic.Relation, logic.RelationVariable),
		numbers: map[string]int{}, elements: make([][]string, len(sorts)),
	}
	for _, sort := range sorts {
		d.Sorts = append(d.Sorts, p.facts.Size(sort))
	}
	for r, decl := range d.decls {
		relation := rules.Relation{Role: rules.Derived, Readable: true}
		for _, sort := range decl.Args() {
			relation.Sorts = append(relation.Sorts, slices.Index(sorts, sort))
		}
		if decl.Interpreted() {
			relation.Role = rules.Input
			for row := range p.facts.Table(decl.Name()).Rows() {
				relation.Tuples = append(relation.Tuples, slices.Clone(row))
			}
		}
		d.Relations, d.numbers[decl.Name()] = append(d.Relations, relation), r
	}
	var steps []*datalogStep
	for s := p.last; s != nil; s = s.previous {
		steps = append(steps, s)
	}
	for _, s := range slices.Backward(steps) {
		if err := s.apply(d); err != nil {
			return nil, err
		}
	}
	if !slices.ContainsFunc(d.Relations, func(r rules.Relation) bool { return r.Role >= rules.Closed }) {
		return nil, errors.New("the problem has no output")
	}
	return d, nil
}

func (d *datalogDraft) addOutput(name string, role rules.Role, wanted, unwanted []Tuple) error {
	r, declared := d.numbers[name]
	if !declared || d.decls[r].Interpreted() {
		return fmt.Errorf("the output %q is not declared as a relation variable of the signature", name)
	}
	relation, sorts := &d.Relations[r], d.decls[r].Args()
	if relation.Role == rules.Closed || relation.Role == rules.Open && role == rules.Closed {
		return fmt.Errorf("the output %v has all its tuples listed, so it cannot be added twice", d.decls[r])
	}
	relation.Role = role
	for i, tuple := range slices.Concat(wanted, unwanted) {
		if len(tuple) != len(sorts) {
			return fmt.Errorf("output %v: the tuple %q has %d elements for %d columns", d.decls[r], tuple, len(tuple), len(sorts))
		}
		numbers := make([]int, len(tuple))
		for c, sort := range sorts {
			var known bool
			if numbers[c], known = d.facts.Index(sort, tuple[c]); !known {
				return fmt.Errorf("output %v: the tuple %q: %q is outside the domain of sort %q", d.decls[r], tuple, tuple[c], sort)
			}
		}
		if i < len(wanted) {
			relation.Tuples = append(relation.Tuples, numbers)
		} else {
			relation.Unwanted = append(relation.Unwanted, numbers)
		}
	}
	return nil
}

func (d *datalogDraft) addGiven(background *datalog.Program) error {
	if background.Signature() == nil {
		return errors.New("the background rules are nil or were not made by package datalog")
	}
	program, err := datalog.New(d.facts.Signature(), background.Rules()...)
	if err != nil {
		return fmt.Errorf("background rules: %w", err)
	}
	d.given, d.Fixed = append(d.given, program.Rules()...), append(d.Fixed, d.numbered(program)...)
	return nil
}

func (d *datalogDraft) allow(names []string) error {
	for r := 0; r < len(d.Relations) && !d.narrowed; r++ {
		d.Relations[r].Readable = false
	}
	d.narrowed = true
	for _, name := range names {
		r, declared := d.numbers[name]
		if !declared {
			return fmt.Errorf("the allowed relation %q is not declared", name)
		}
		d.Relations[r].Readable = true
	}
	return nil
}

// numbered returns a program over the draft's signature in the engines' form.
func (d *datalogDraft) numbered(p *datalog.Program) rules.Program {
	var program rules.Program
	for _, r := range p.Rules() {
		var names []string
		number := func(l datalog.Literal) rules.Literal {
			numbered := rules.Literal{Relation: d.numbers[l.Relation], Negated: l.Negated}
			for _, v := range l.Args {
				at := slices.Index(names, v)
				if at < 0 || v == datalog.Anonymous {
					at, names = len(names), append(names, v)
				}
				numbered.Args = append(numbered.Args, at)
			}
			return numbered
		}
		rule := rules.Rule{Head: number(r.Head)}
		for _, l := range r.Body {
			rule.Body = append(rule.Body, number(l))
		}
		rule.Variables = len(names)
		program = append(program, rule)
	}
	return program
}

// named is the inverse of numbered. It groups the rules by head, base cases first.
func (d *datalogDraft) named(program rules.Program) (*datalog.Program, error) {
	rank := func(r rules.Rule) []int {
		derived := slices.DeleteFunc(slices.Clone(r.Body), func(l rules.Literal) bool { return d.decls[l.Relation].Interpreted() })
		return []int{r.Head.Relation, len(derived), len(r.Body)}
	}
	var named []datalog.Rule
	for _, r := range slices.SortedStableFunc(slices.Values(program), func(a, b rules.Rule) int { return slices.Compare(rank(a), rank(b)) }) {
		literals, uses := append([]rules.Literal{r.Head}, r.Body...), make([]int, r.Variables)
		for _, l := range literals {
			for _, v := range l.Args {
				uses[v]++
			}
		}
		names, spelled := map[int]string{}, make([]datalog.Literal, len(literals))
		for i, l := range literals {
			spelled[i] = datalog.Literal{Relation: d.decls[l.Relation].Name(), Negated: l.Negated}
			for _, v := range l.Args {
				if uses[v] > 1 && names[v] == "" {
					names[v] = variableName(len(names))
				}
				spelled[i].Args = append(spelled[i].Args, cmp.Or(names[v], datalog.Anonymous))
			}
		}
		named = append(named, datalog.Rule{Head: spelled[0], Body: spelled[1:]})
	}
	return datalog.New(d.facts.Signature(), named...)
}

func variableName(i int) string {
	const letters = "xyzwuv"
	if i < len(letters) {
		return letters[i : i+1]
	}
	return fmt.Sprint(letters[i%len(letters):][:1], i/len(letters))
}

func (d *datalogDraft) spell(relation int, numbers []int) Tuple {
	tuple := make(Tuple, len(numbers))
	for c, sort := range d.Relations[relation].Sorts {
		if d.elements[sort] == nil {
			d.elements[sort] = d.facts.Elements(d.facts.Signature().Sorts()[sort])
		}
		tuple[c] = d.elements[sort][numbers[c]]
	}
	return tuple
}

func (d *datalogDraft) explain(c rules.Conflict) (reason string, tuples []LabelledTuple) {
	for _, l := range c.Labels {
		tuples = append(tuples, LabelledTuple{d.decls[l.Relation].Name(), d.spell(l.Relation, l.Tuple), l.Wanted})
	}
	switch {
	case c.Cause == rules.Alike && slices.Equal(tuples[0].Tuple, tuples[1].Tuple):
		return fmt.Sprintf("%v is both wanted and unwanted", tuples[0]), tuples
	case c.Cause == rules.Alike:
		return fmt.Sprintf("the wanted %v cannot be told apart from the unwanted %v: a homomorphism of the inputs maps the one to the other",
			tuples[0], tuples[1]), tuples
	case c.Cause == rules.Unmentioned:
		return fmt.Sprintf("the wanted %v has an element that is in no fact that a rule can read", tuples[0]), tuples
	case c.Cause == rules.TooMany:
		return fmt.Sprintf("more than %d wanted tuples cannot be derived, or only with an unwanted one each; the first is %v", d.Tolerance, tuples[0]), tuples
	case c.Cause == rules.Forced && d.Tolerance > 0:
		return fmt.Sprintf("the background rules derive more than %d unwanted tuples, such as %v", d.Tolerance, tuples[0]), tuples
	case c.Cause == rules.Forced:
		return fmt.Sprintf("the background rules derive the unwanted %v from the inputs and the wanted tuples", tuples[0]), tuples
	}
	var bounds []string
	if d.MaxVariables > 0 {
		bounds = append(bounds, fmt.Sprint("variables: ", d.MaxVariables))
	}
	if d.MaxBody > 0 {
		bounds = append(bounds, fmt.Sprint("body: ", d.MaxBody))
	}
	language, goal := "no program", "the wanted tuples"
	if len(bounds) > 0 {
		language += " within the bounds (" + strings.Join(bounds, ", ") + ")"
	}
	if d.Tolerance > 0 {
		return fmt.Sprintf("%s gets at most %d tuples wrong", language, d.Tolerance), nil
	}
	if len(tuples) > 0 {
		goal = fmt.Sprint("the wanted ", tuples[0])
	}
	return fmt.Sprintf("%s derives %s and nothing unwanted", language, goal), tuples
}
