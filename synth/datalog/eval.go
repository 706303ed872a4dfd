package datalog

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// MaxTuples is the most tuples that one evaluation may derive.
const MaxTuples = 1 << 24

// Eval returns the least fixed point of the rules on a structure: the tuples of
// each relation that has any, ordered by the numbers of their elements.
func (p *Program) Eval(ctx context.Context, s *structure.Structure) (map[string][][]string, error) {
	if p.Signature() == nil {
		return nil, errUnbuilt
	}
	if ctx == nil {
		return nil, errors.New("the context is nil")
	}
	if err := s.Interprets(p.sig); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e := &evaluation{ctx: ctx, structure: s, sig: p.sig, relations: map[string]*relation{}}
	if e.run(p.rules); e.err != nil {
		return nil, e.err
	}
	derived, elements := map[string][][]string{}, map[string][]string{}
	for name, r := range e.relations {
		d := p.sig.Lookup(name)
		if d.Interpreted() {
			continue
		}
		sorts := d.Args()
		slices.SortFunc(r.rows, slices.Compare)
		for _, row := range r.rows {
			tuple := make([]string, len(row))
			for c, sort := range sorts {
				if elements[sort] == nil {
					elements[sort] = s.Elements(sort)
				}
				tuple[c] = elements[sort][row[c]]
			}
			derived[name] = append(derived[name], tuple)
		}
	}
	return derived, nil
}

// An evaluation is semi-naive, with nested-loop joins over hash indexes. It
// checks what the learner finds, so it shares no code with it.
type evaluation struct {
	ctx            context.Context
	structure      *structure.Structure
	sig            *logic.Signature
	relations      map[string]*relation
	steps, derived int
	key            []byte
	err            error
}

type relation struct {
	rows    [][]int
	has     map[string]bool   // for a derived relation
	indexes map[string]*index // by their columns
}

// An index lists rows by their elements in some columns.
type index struct {
	columns []int
	rows    map[string][]int
	covered int
}

func (e *evaluation) relation(name string) *relation {
	if e.relations[name] == nil {
		r := &relation{has: map[string]bool{}, indexes: map[string]*index{}}
		if e.sig.Lookup(name).Interpreted() {
			for row := range e.structure.Table(name).Rows() {
				r.rows = append(r.rows, slices.Clone(row))
			}
		}
		e.relations[name] = r
	}
	return e.relations[name]
}

// encode returns a key for the values at some places, valid until the next call.
func (e *evaluation) encode(values, places []int) []byte {
	e.key = e.key[:0]
	for _, place := range places {
		e.key = binary.AppendVarint(e.key, int64(values[place]))
	}
	return e.key
}

// index returns an index that is up to date.
func (e *evaluation) index(r *relation, columns []int) *index {
	name := fmt.Sprint(columns)
	if r.indexes[name] == nil {
		r.indexes[name] = &index{columns: columns, rows: map[string][]int{}}
	}
	ix := r.indexes[name]
	for ; ix.covered < len(r.rows) && e.tick(); ix.covered++ {
		key := string(e.encode(r.rows[ix.covered], columns))
		ix.rows[key] = append(ix.rows[key], ix.covered)
	}
	return ix
}

// tick reports whether to go on.
func (e *evaluation) tick() bool {
	if e.steps++; e.steps%4096 == 0 && e.err == nil {
		e.err = e.ctx.Err()
	}
	return e.err == nil
}

func (e *evaluation) run(rules []Rule) {
	for _, r := range rules {
		e.apply(r, -1, nil)
	}
	// Each derived row is joined once at each literal that can match it.
	done := map[string]int{}
	for grew := true; grew && e.err == nil; {
		grew = false
		for _, defining := range rules {
			name := defining.Head.Relation
			fresh := e.relation(name).rows[done[name]:]
			if len(fresh) == 0 {
				continue
			}
			grew, done[name] = true, done[name]+len(fresh)
			for _, r := range rules {
				for i, l := range r.Body {
					if l.Relation == name {
						e.apply(r, i, fresh)
					}
				}
			}
		}
	}
}

// A loop matches one literal.
type loop struct {
	Literal
	args  []int
	rows  [][]int
	index *index // nil to scan the rows
	bound []int  // the variables in the index's columns
	// live lists the variables bound so far that later loops or the head use. If
	// others are bound too, seen spares the later loops most repetitions.
	live []int
	seen map[string]bool
}

// apply derives what a rule does, with its literal number first, if any, ranging
// over the fresh rows only.
func (e *evaluation) apply(r Rule, first int, fresh [][]int) {
	var names []string
	number := func(l Literal) (args []int) {
		for _, v := range l.Args {
			at := slices.Index(names, v)
			if at < 0 || v == Anonymous {
				at, names = len(names), append(names, v)
			}
			args = append(args, at)
		}
		return args
	}
	head, loops := number(r.Head), make([]*loop, len(r.Body))
	for i, l := range r.Body {
		loops[i] = &loop{Literal: l, args: number(l), rows: e.relation(l.Relation).rows}
	}
	if first >= 0 {
		loops[first].rows = fresh
		loops[0], loops[first] = loops[first], loops[0]
	}
	e.plan(loops, head, len(names), first >= 0)
	e.join(loops, slices.Repeat([]int{-1}, len(names)), head, e.relation(r.Head.Relation))
}

// plan orders the loops: tests first, then those that share a variable with the
// earlier ones, then the short ones.
func (e *evaluation) plan(loops []*loop, head []int, variables int, keepFirst bool) {
	bound := make([]bool, variables)
	rank := func(l *loop) []int {
		known := len(slices.DeleteFunc(slices.Clone(l.args), func(v int) bool { return !bound[v] }))
		switch {
		case known == len(l.args):
			return []int{0}
		case l.Negated:
			return []int{2}
		}
		return []int{1, -known, len(l.rows)}
	}
	for i := 0; i < len(loops) && e.tick(); i++ {
		for j := i + 1; j < len(loops) && (i > 0 || !keepFirst) && e.tick(); j++ {
			if slices.Compare(rank(loops[j]), rank(loops[i])) < 0 {
				loops[i], loops[j] = loops[j], loops[i]
			}
		}
		l := loops[i]
		var columns []int
		for c, v := range l.args {
			if bound[v] {
				columns, l.bound = append(columns, c), append(l.bound, v)
			}
		}
		if len(columns) > 0 {
			l.index = e.index(e.relation(l.Relation), columns)
		}
		for _, v := range l.args {
			bound[v] = true
		}
		for v := range bound {
			switch {
			case !bound[v]:
			case slices.Contains(head, v) || slices.ContainsFunc(loops[i+1:], func(l *loop) bool { return slices.Contains(l.args, v) }):
				l.live = append(l.live, v)
			case slices.Contains(l.args, v) && i+1 < len(loops):
				l.seen = map[string]bool{}
			}
		}
	}
}

// join runs the loops. Unbound variables have the value -1.
func (e *evaluation) join(loops []*loop, values, head []int, into *relation) {
	if !e.tick() {
		return
	}
	if len(loops) == 0 {
		e.derive(values, head, into)
		return
	}
	l := loops[0]
	count, listed := len(l.rows), []int(nil)
	if l.index != nil {
		listed = l.index.rows[string(e.encode(values, l.bound))]
		count = len(listed)
	}
	if l.Negated {
		if count == 0 {
			e.join(loops[1:], values, head, into)
		}
		return
	}
	for i := 0; i < count && e.tick(); i++ {
		row := i
		if l.index != nil {
			row = listed[i]
		}
		if l.bind(l.rows[row], values) && e.isNew(l, values) {
			e.join(loops[1:], values, head, into)
		}
		for _, v := range l.args {
			if !slices.Contains(l.bound, v) {
				values[v] = -1
			}
		}
	}
}

func (l *loop) bind(row, values []int) bool {
	for c, v := range l.args {
		if values[v] >= 0 && values[v] != row[c] {
			return false
		}
		values[v] = row[c]
	}
	return true
}

func (e *evaluation) isNew(l *loop, values []int) bool {
	const remembered = 1 << 16
	if l.seen == nil {
		return true
	}
	key := e.encode(values, l.live)
	if l.seen[string(key)] {
		return false
	}
	if len(l.seen) == remembered {
		clear(l.seen)
	}
	l.seen[string(key)] = true
	return true
}

func (e *evaluation) derive(values, head []int, into *relation) {
	key := e.encode(values, head)
	if into.has[string(key)] {
		return
	}
	row := make([]int, len(head))
	for c, v := range head {
		row[c] = values[v]
	}
	into.has[string(key)], into.rows = true, append(into.rows, row)
	if e.derived++; e.derived > MaxTuples {
		e.err = fmt.Errorf("the program derives more than %d tuples", MaxTuples)
	}
}
