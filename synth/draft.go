package synth

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/guarded"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/task"
)

// Limits on one problem, far above what a search could finish on. Past one,
// Solve refuses at once. See also [structure.MaxInterpretations].
const (
	// MaxElements bounds each sort for dense tables, which hold an element in 16
	// bits. Past it or MaxAssignments only the guarded formulas of the grammar are
	// searched, as in [grammar.Concepts], and Solve refuses only if there are none.
	MaxElements = 1<<16 - 1
	// MaxAssignments bounds, for one example, the product of the ranges of the
	// variables that can be in scope together, which is the size of a table.
	MaxAssignments int64 = 1 << 48
	// MaxTuples bounds the labelled tuples of a query, each of which is stored.
	MaxTuples = task.MaxTuples
	// MaxGrammarVariables bounds the variables of a grammar, counting a name once per sort.
	MaxGrammarVariables = scope.MaxVariables
	// maxLeastSize bounds the smallest tree of each nonterminal, which a few
	// rules can make exponentially large.
	maxLeastSize = 1 << 20
)

// A problem holds what the three kinds of problem have in common.
type problem struct {
	kind    task.Kind
	grammar *grammar.Grammar
	free    []string
	last    *step
}

// A step is one link in a chain of calls. Problems share their common steps.
type step struct {
	apply    func(*draft) error
	previous *step
	// shortcut leads some thousand steps back. The garbage collector cannot share out
	// the marking of a plain list, and every goroutine that allocates would wait for it.
	shortcut *step
	number   int
}

func (p problem) with(apply func(*draft) error) problem {
	const stride = 4096
	next := &step{apply: apply, previous: p.last}
	if p.last != nil {
		next.shortcut, next.number = p.last.shortcut, p.last.number+1
	}
	if next.number%stride == 1 {
		next.shortcut = p.last
	}
	p.last = next
	return p
}

// extends reports whether p is q with any number of examples added.
func (p problem) extends(q problem) bool {
	for s := p.last; s != q.last; s = s.previous {
		if s == nil {
			return false
		}
	}
	return p.kind == q.kind && p.grammar == q.grammar && slices.Equal(p.free, q.free)
}

// A draft is a task under construction.
type draft struct {
	task.Task
	indices map[*structure.Structure]int
	// tooLarge tells why the first example that is beyond dense tables is so.
	tooLarge error
	// overdue returns the context's error if the set-up is to be cut short.
	overdue func() error
}

// task checks the problem and returns it in the engines' form.
func (p problem) task(ctx context.Context, s *settings) (*task.Task, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	return detach.Run(ctx, func() (*task.Task, error) { return p.compile(ctx, s) })
}

func (p problem) compile(ctx context.Context, s *settings) (*task.Task, error) {
	d := &draft{indices: map[*structure.Structure]int{}}
	d.Kind = p.kind
	if err := d.setGrammar(p.grammar, p.free); err != nil {
		return nil, err
	}
	// Only a long set-up is cut short, so that mistakes are reported whatever the context.
	d.overdue = func() error {
		if ctx.Err() == nil || time.Since(s.start) <= detach.Grace {
			return nil
		}
		return ctx.Err()
	}
	var steps []*step
	for step := p.last; step != nil; step = step.previous {
		if err := d.overdue(); err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	for _, step := range slices.Backward(steps) {
		if err := d.overdue(); err != nil {
			return nil, err
		}
		if err := step.apply(d); err != nil {
			return nil, fmt.Errorf("example %v: %w", d.example(len(d.Examples)-1), err)
		}
	}
	d.Oversized = d.tooLarge != nil
	if d.Oversized && (s.byAutomata || guarded.Recognize(&d.Task) == nil) {
		return nil, d.tooLarge
	}
	d.Objective = s.objectiveWith(d.DefaultPenalty)
	return d.With(ctx, d.Grammar), d.CheckOverflow(d.Constraints())
}

func (d *draft) example(i int) Example { return Example{i, d.Examples[i]} }

func (d *draft) setGrammar(g *grammar.Grammar, free []string) error {
	if err := g.Err(); err != nil {
		return fmt.Errorf("grammar: %w", err)
	}
	d.Source, d.Signature, d.Grammar = g, g.Signature(), task.Normalize(g)
	switch yieldsTerms := d.sort() != ""; {
	case yieldsTerms && d.Kind != task.Term:
		return errors.New("the grammar yields terms, but the problem asks for a formula")
	case !yieldsTerms && d.Kind == task.Term:
		return errors.New("the grammar yields formulas, but the problem asks for a term")
	case len(d.Grammar.Variables)+len(free) > MaxGrammarVariables:
		return fmt.Errorf("the grammar has more than %d variables", MaxGrammarVariables)
	case slices.ContainsFunc(d.Grammar.Nonterminals, func(n rtg.Nonterminal) bool { return len(n.Rules) > 0 && n.MinCost > maxLeastSize }):
		return fmt.Errorf("the grammar has a part whose smallest tree is larger than %d", maxLeastSize)
	}
	for _, name := range free {
		v := d.Signature.Lookup(name)
		if v == nil || v.Role() != logic.Variable {
			return fmt.Errorf("the answer variable %q is no declared first-order variable", name)
		}
		if slices.Contains(d.Free, v) {
			return fmt.Errorf("the answer variable %v is listed twice", v)
		}
		d.Free = append(d.Free, v)
	}
	return nil
}

func (d *draft) sort() string { return d.Grammar.Nonterminals[0].Sort }

func (d *draft) add(s *structure.Structure) (int, error) {
	index := len(d.Examples)
	d.Examples = append(d.Examples, s)
	if _, seen := d.indices[s]; !seen {
		d.indices[s] = index
	}
	if err := s.Interprets(d.Signature); err != nil {
		return index, err
	}
	return index, d.checkLimits(s)
}

func (d *draft) findOrAdd(s *structure.Structure) (int, error) {
	if index, seen := d.indices[s]; seen {
		return index, nil
	}
	return d.add(s)
}

// outgrowTables notes that the last example is beyond dense tables.
func (d *draft) outgrowTables(why error) {
	if d.tooLarge == nil {
		d.tooLarge = fmt.Errorf("example %v: %w", d.example(len(d.Examples)-1), why)
	}
}

func (d *draft) checkLimits(s *structure.Structure) error {
	for _, sort := range d.Signature.Sorts() {
		if s.Size(sort) > MaxElements {
			d.outgrowTables(fmt.Errorf("sort %q has %d elements; the limit is %d, except for guarded formulas", sort, s.Size(sort), MaxElements))
		}
	}
	ranges := map[string]int{}
	for _, v := range d.Grammar.Variables {
		quantified := func(quantifier func(*logic.Decl, *logic.Expr) *logic.Expr) bool {
			return len(d.Grammar.RulesFor(quantifier(v, logic.True()).Symbol())) > 0
		}
		if v.Role() == logic.Variable || quantified(logic.Forall) || quantified(logic.Exists) {
			values, err := s.Range(v)
			if err != nil {
				return err
			}
			ranges[v.Name()] = max(ranges[v.Name()], values)
		}
	}
	bits := 0.0
	for _, values := range ranges {
		bits += math.Log2(float64(values))
	}
	if bits > math.Log2(float64(MaxAssignments))+1e-6 {
		d.outgrowTables(fmt.Errorf("its elements give the %d variables about 2^%.0f assignments; the limit is 2^%.0f, so use fewer variables",
			len(ranges), bits, math.Log2(float64(MaxAssignments))))
	}
	return nil
}

func (d *draft) addOutput(s *structure.Structure, output string) error {
	example, err := d.add(s)
	if err != nil {
		return err
	}
	element, known := s.Index(d.sort(), output)
	if !known {
		return fmt.Errorf("the output %q is outside the domain of sort %q", output, d.sort())
	}
	d.Demands = append(d.Demands, task.Demand{Example: example, Want: element})
	return nil
}

func (d *draft) numbers(s *structure.Structure, tuple Tuple) ([]int, error) {
	if len(tuple) != len(d.Free) {
		return nil, fmt.Errorf("the tuple %q has %d elements for %d answer variables", tuple, len(tuple), len(d.Free))
	}
	numbers := make([]int, len(tuple))
	for i, v := range d.Free {
		var known bool
		if numbers[i], known = s.Index(v.Sort(), tuple[i]); !known {
			return nil, fmt.Errorf("the tuple %q: %q is outside the domain of sort %q", tuple, tuple[i], v.Sort())
		}
	}
	return numbers, nil
}

var errTooManyTuples = fmt.Errorf("the query has more than %d labelled tuples; label fewer with Partial", MaxTuples)

func (d *draft) addSomeAnswers(s *structure.Structure, answers, rejected []Tuple) error {
	example, err := d.add(s)
	if err != nil {
		return err
	}
	if len(d.Demands)+len(answers)+len(rejected) > MaxTuples {
		return errTooManyTuples
	}
	for want, tuples := range [][]Tuple{rejected, answers} {
		for _, tuple := range tuples {
			numbers, err := d.numbers(s, tuple)
			if err != nil {
				return err
			}
			d.Demands = append(d.Demands, task.Demand{Example: example, Tuple: numbers, Want: want})
		}
	}
	return nil
}

func (d *draft) addAllAnswers(s *structure.Structure, answers []Tuple) error {
	example, err := d.add(s)
	if err != nil {
		return err
	}
	first, count, width := len(d.Demands), 1, len(d.Free)
	sizes := make([]int, width)
	for i, v := range d.Free {
		sizes[i] = s.Size(v.Sort())
		count = combin.Times(count, sizes[i], MaxTuples+1)
		if first+count > MaxTuples {
			return errTooManyTuples
		}
	}
	cells := make([]int, count*width)
	if first+count > cap(d.Demands) { // slices.Grow would clear millions in one step that cannot be preempted
		d.Demands = append(make([]task.Demand, 0, 2*first+count), d.Demands...)
	}
	for rank := range count {
		if err := d.overdue(); err != nil {
			return err
		}
		tuple, digits := cells[rank*width:][:width], rank
		for i, size := range slices.Backward(sizes) {
			tuple[i], digits = digits%size, digits/size
		}
		d.Demands = append(d.Demands, task.Demand{Example: example, Tuple: tuple})
	}
	for _, answer := range answers {
		numbers, err := d.numbers(s, answer)
		if err != nil {
			return err
		}
		rank := 0
		for i, size := range sizes {
			rank = rank*size + numbers[i]
		}
		d.Demands[first+rank].Want = 1
	}
	return nil
}
