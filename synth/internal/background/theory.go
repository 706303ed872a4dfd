// Package background turns the background rules of a folder into facts. It keeps
// account of the relations that it cannot compute, and of why, so that a reader can
// leave them out and say so.
package background

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/folk-synth/folk/synth/internal/horn"
)

// MaxLiterals bounds a body. Planning a recursive rule is cubic in its length.
const MaxLiterals = 1000

const (
	// maxTuples bounds what the rules of one relation, or of mutually recursive ones,
	// derive. The learner could not hold more in its default memory.
	maxTuples = 1 << 22
	// maxElements bounds the new elements among them, which are dearer: each has a name.
	maxElements = maxTuples / 16
	// maxAllLiterals bounds the rules together, which alternatives multiply.
	maxAllLiterals = 1 << 21
	// maxChain bounds the relations that wait for each other, and so the stack.
	maxChain = 10_000
)

// A Theory is facts and stratified rules.
type Theory struct {
	db        *horn.Database
	relations map[string]*relation
	faults    []*fault
	literals  int
	row       []int32 // scratch
}

type relation struct {
	name    string
	rules   []horn.Rule
	origin  fmt.Stringer // of the first rule
	readers []*relation
	blame   *fault // why it is undefined, if it is
	// For Tarjan's algorithm: when it was reached, from 1, and whether it is evaluated.
	reached int
	done    bool
}

// A fault is a rule that is left out.
type fault struct {
	origin    fmt.Stringer
	why       string
	undefined []string
}

// New returns an empty theory.
func New() *Theory {
	return &Theory{db: horn.NewDatabase(), relations: map[string]*relation{}}
}

func (t *Theory) relation(name string) *relation {
	if t.relations[name] == nil {
		t.relations[name] = &relation{name: name}
	}
	return t.relations[name]
}

// AddFact adds a row to a relation.
func (t *Theory) AddFact(name string, elements []string) {
	t.row = t.row[:0]
	for _, element := range elements {
		t.row = append(t.row, t.db.Number(element))
	}
	t.db.Relation(name, len(elements)).Add(t.row)
}

// Rows yields the rows that a relation has so far. It reuses the slice.
func (t *Theory) Rows(name string, arity int) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		names := make([]string, arity)
		for row := range t.db.Relation(name, arity).Rows() {
			for c, element := range row {
				names[c] = t.db.Name(element)
			}
			if !yield(names) {
				return
			}
		}
	}
}

// Add adds a rule, or rejects it if it cannot be evaluated.
func (t *Theory) Add(r horn.Rule, origin fmt.Stringer) {
	if len(r.Body) == 0 && !slices.ContainsFunc(r.Head.Args, func(t horn.Term) bool { return !t.Constant }) {
		var elements []string
		for _, element := range r.Head.Args {
			elements = append(elements, element.Name)
		}
		t.AddFact(r.Head.Relation, elements)
		return
	}
	t.literals += len(r.Body)
	if len(r.Body) > MaxLiterals || t.literals > maxAllLiterals {
		t.Reject(r.Head.Relation, origin, fmt.Sprintf("it has more than %d literals, or all rules more than %d", MaxLiterals, maxAllLiterals))
		return
	}
	if v, found := unbound(r); found {
		t.Reject(r.Head.Relation, origin, "nothing gives a value to "+describe(v))
		return
	}
	head := t.relation(r.Head.Relation)
	if head.rules == nil {
		head.origin = origin
	}
	head.rules = append(head.rules, r)
	for _, read := range t.reads(r) {
		read.readers = append(read.readers, head)
		t.spread(head, read.blame)
	}
}

func describe(v horn.Term) string {
	if strings.HasPrefix(v.Name, "\x00") {
		return "one of its terms"
	}
	return v.Name
}

func (t *Theory) reads(rules ...horn.Rule) (read []*relation) {
	for _, r := range rules {
		for _, l := range r.Body {
			if l.IsAtom() {
				read = append(read, t.relation(l.Relation))
			}
		}
	}
	return read
}

// Reject notes a rule that is not understood. Its relation is then undefined but for
// its facts, and so is each one that depends on it: a part of its rows would pass for
// all of them.
func (t *Theory) Reject(name string, origin fmt.Stringer, why string) {
	f, r := &fault{origin: origin, why: why}, t.relation(name)
	t.faults = append(t.faults, f)
	if r.blame != nil {
		f.undefined = []string{name}
	}
	t.spread(r, f)
}

func (t *Theory) spread(r *relation, f *fault) {
	for queue := []*relation{r}; f != nil && len(queue) > 0; queue = queue[1:] {
		if r := queue[0]; r.blame == nil {
			r.blame, f.undefined = f, append(f.undefined, r.name)
			queue = append(queue, r.readers...)
		}
	}
}

// Usable reports whether a relation is defined, or at least has facts.
func (t *Theory) Usable(name string, arity int) bool {
	return t.relation(name).blame == nil || t.db.Relation(name, arity).Len() > 0
}

// Dependents returns the relations that depend on some others, and those too.
func (t *Theory) Dependents(names ...string) map[string]bool {
	found := map[string]bool{}
	for queue := slices.Clone(names); len(queue) > 0; queue = queue[1:] {
		if name := queue[0]; !found[name] {
			found[name] = true
			for _, reader := range t.relation(name).readers {
				queue = append(queue, reader.name)
			}
		}
	}
	return found
}

// Evaluate completes a relation in the database, unless it turns out to be
// undefined. No rule may be added afterwards. The error is the context's.
func (t *Theory) Evaluate(ctx context.Context, name string) error {
	s := &strata{Theory: t, ctx: ctx, err: ctx.Err()}
	if r := t.relation(name); !r.done {
		s.visit(r)
	}
	return s.err
}

// strata evaluates the strongly connected components of the rules as Tarjan's
// algorithm finds them, which is after all that they read.
type strata struct {
	*Theory
	ctx     context.Context
	stack   []*relation
	reached int
	err     error
}

// visit returns the earliest relation on the stack that r reaches.
func (s *strata) visit(r *relation) int {
	s.reached++
	r.reached = s.reached
	earliest, height := r.reached, len(s.stack)
	s.stack = append(s.stack, r)
	if height > maxChain && r.rules != nil {
		s.Reject(r.name, r.origin, fmt.Sprintf("it ends a chain of more than %d relations", maxChain))
	}
	for _, read := range s.reads(r.rules...) {
		switch {
		case read.done || r.blame != nil:
		case read.reached == 0:
			earliest = min(earliest, s.visit(read))
		default:
			earliest = min(earliest, read.reached)
		}
	}
	if earliest == r.reached {
		s.evaluate(s.stack[height:])
		s.stack = s.stack[:height]
	}
	return earliest
}

func (s *strata) evaluate(component []*relation) {
	var rules []horn.Rule
	for _, r := range component {
		rules = append(rules, r.rules...)
	}
	negatesOwn := func(l horn.Literal) bool { return l.IsAtom() && l.Negated && !s.relation(l.Relation).done }
	first := component[0]
	switch {
	case s.err != nil || first.blame != nil || rules == nil:
	case slices.ContainsFunc(rules, func(r horn.Rule) bool { return slices.ContainsFunc(r.Body, negatesOwn) }):
		s.Reject(first.name, first.origin, "it depends on its own negation")
	default:
		s.err = s.db.Extend(s.ctx, rules, maxTuples, maxElements)
		if errors.Is(s.err, horn.ErrTooMany) {
			s.err = nil
			s.Reject(first.name, first.origin, fmt.Sprintf("it derives more than %d tuples or %d new elements", maxTuples, maxElements))
		}
	}
	for _, r := range component {
		r.done = true
	}
}

// Report warns of each rule that was rejected, starting with those that leave a
// relation undefined which matters.
func (t *Theory) Report(w *Warnings, matters func(relation string) bool) {
	const mostNames = 20 // a line of a warning
	for _, urgent := range []bool{true, false} {
		for _, f := range t.faults {
			if slices.ContainsFunc(f.undefined, matters) != urgent {
				continue
			}
			names := strings.Join(f.undefined[:min(len(f.undefined), mostNames)], ", ")
			if len(f.undefined) > mostNames {
				names += fmt.Sprintf(" and %d more", len(f.undefined)-mostNames)
			}
			w.Addf("%v: this rule is not understood, because %s; that leaves %s undefined, but for any facts", f.origin, f.why, names)
		}
	}
}
