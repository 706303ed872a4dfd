package horn

import (
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"slices"
)

// Derive returns the least fixed point of the rules: for each relation in a head,
// its rows in the database and those that follow. The database's relations do not
// change. No rule may negate a relation that is in a head.
func (db *Database) Derive(ctx context.Context, rules []Rule) (map[string]*Relation, error) {
	e := db.newEvaluation(ctx, math.MaxInt)
	e.run(rules)
	return e.derived, e.err
}

// Extend is [Database.Derive], but keeps what it derives in the database, unless
// it fails. It may derive a number of tuples, and its functions may make a number of
// new elements.
func (db *Database) Extend(ctx context.Context, rules []Rule, maxTuples, maxElements int) error {
	e := db.newEvaluation(ctx, math.MaxInt)
	e.maxTuples, e.maxElements = maxTuples, len(db.names)+maxElements
	e.run(rules)
	if e.err == nil {
		maps.Copy(db.relations, e.derived)
	}
	return e.err
}

var errOutOfSteps = errors.New("the evaluation has used up its steps")

// An evaluation keeps its first error, and does nothing after it.
type evaluation struct {
	ctx               context.Context
	db                *Database
	derived           map[string]*Relation
	steps, maxSteps   int
	tuples, maxTuples int
	maxElements       int
	err               error

	// The join in progress.
	clause     *clause
	from, to   int     // the fresh rows
	remembered []*step // those that have outcomes

	// Scratch.
	row   []int32
	names []string
	key   []byte
}

func (db *Database) newEvaluation(ctx context.Context, maxSteps int) *evaluation {
	return &evaluation{
		ctx: ctx, db: db, derived: map[string]*Relation{}, err: ctx.Err(),
		maxSteps: maxSteps, maxTuples: MaxTuples, maxElements: math.MaxInt32,
	}
}

func (e *evaluation) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

// tick counts a step, and reports whether to go on.
func (e *evaluation) tick() bool {
	const stepsPerPoll = 4096 // well under a millisecond
	e.steps++
	if e.steps%stepsPerPoll == 0 {
		e.fail(e.ctx.Err())
		if e.steps > e.maxSteps {
			e.fail(errOutOfSteps)
		}
	}
	return e.err == nil
}

func (e *evaluation) relation(name string, arity int) *Relation {
	if r := e.derived[name]; r != nil {
		return r
	}
	if r := e.db.relations[name]; r != nil {
		return r
	}
	return &Relation{arity: arity}
}

// A reader is a goal on a derived relation, with the plan that starts from it.
type reader struct {
	clause *clause
	goal   *goal
	done   int // the rows that it has joined
	plan   conjunction
	sizes  []int // of the body's relations when the plan was made
}

// run is semi-naive: after a first pass, each derived row is joined once at each
// goal that can match it.
func (e *evaluation) run(rules []Rule) {
	for _, r := range rules {
		if name := r.Head.Relation; e.derived[name] == nil {
			given := e.db.relations[name]
			e.derived[name] = &Relation{arity: len(r.Head.Args)}
			if given != nil {
				e.derived[name].cells, e.derived[name].size = slices.Clone(given.cells), given.size
			}
		}
	}
	var readers []*reader
	for _, r := range rules {
		c := e.compile(r)
		for _, g := range c.body {
			if g.IsAtom() && e.derived[g.Relation] != nil {
				readers = append(readers, &reader{clause: c, goal: g, done: g.relation.size})
			}
		}
		e.apply(c, e.plan(c, nil))
	}
	for grew := true; grew; {
		grew = false
		for _, r := range readers {
			e.from, e.to = r.done, r.goal.relation.size
			if e.tick() && e.from < e.to {
				grew, r.done = true, e.to
				e.replan(r)
				e.apply(r.clause, r.plan)
			}
		}
	}
}

// replan keeps a reader's plan until one of its relations has doubled.
func (e *evaluation) replan(r *reader) {
	stale := r.sizes == nil
	for i, size := range r.sizes {
		stale = stale || r.clause.body[i].size() > 2*size
	}
	if stale {
		r.plan, r.sizes = e.plan(r.clause, r.goal), nil
		for _, g := range r.clause.body {
			r.sizes = append(r.sizes, g.size())
		}
	}
}

func (g *goal) size() int {
	if g.relation == nil {
		return 0
	}
	return g.relation.size
}

func (e *evaluation) apply(c *clause, plan conjunction) {
	e.clause = c
	e.solve(&plan)
	for _, s := range e.remembered {
		s.outcomes = nil // or every plan would hold its memory to the end
	}
	e.remembered = e.remembered[:0]
}

// solve reports whether a check holds. Outside a check it derives the heads and
// reports false, so that every match is tried.
func (e *evaluation) solve(c *conjunction) bool {
	if !e.tick() {
		return false
	}
	for _, check := range c.checks {
		if !e.recall(check) {
			return false
		}
	}
	switch {
	case c.next != nil:
		return e.recall(c.next)
	case c.emits:
		e.emit()
	}
	return !c.emits
}

func (e *evaluation) emit() {
	head := &e.clause.head
	e.row = gather(e.row, e.clause.values, head.slots)
	if head.relation.Add(e.row) {
		e.tuples++
	}
	if e.tuples > e.maxTuples || len(e.db.names) > e.maxElements {
		e.fail(ErrTooMany)
	}
}

// recall is match, with the step's memory.
func (e *evaluation) recall(s *step) bool {
	const maxOutcomes = 1 << 17 // a few megabytes a step
	if !s.remembers {
		return e.match(s)
	}
	e.key = e.key[:0]
	for _, slot := range s.live {
		e.key = binary.LittleEndian.AppendUint32(e.key, uint32(e.clause.values[slot]))
	}
	if outcome, known := s.outcomes[string(e.key)]; known {
		return outcome
	}
	if s.outcomes == nil {
		s.outcomes, e.remembered = map[string]bool{}, append(e.remembered, s)
	} else if len(s.outcomes) == maxOutcomes {
		clear(s.outcomes)
	}
	key := string(e.key)
	s.outcomes[key] = e.match(s)
	return s.outcomes[key]
}

func (e *evaluation) match(s *step) bool {
	switch {
	case s.Test != nil:
		return s.Test(e.spell(s.slots)) != s.Negated && e.solve(&s.rest)
	case s.Function != nil:
		result, defined := s.Function(e.spell(s.slots[1:]))
		return defined && e.bind(s, []int32{e.db.Number(result)}) && e.solve(&s.rest)
	case s.index == nil:
		for row := e.from; row < e.to && e.tick(); row++ {
			if e.bind(s, s.relation.row(row)) {
				e.solve(&s.rest)
			}
		}
		return false
	}
	e.row = gather(e.row, e.clause.values, s.key)
	row := s.index.last(e.row)
	if s.Negated {
		return row == none && e.solve(&s.rest)
	}
	for ; row != none && e.tick(); row = s.index.previous[row] {
		if e.bind(s, s.relation.row(int(row))) && e.solve(&s.rest) {
			return true
		}
	}
	return false
}

// bind gives a step's open variables their values, and reports whether the row
// agrees with the rest.
func (e *evaluation) bind(s *step, row []int32) bool {
	values := e.clause.values
	for c, element := range row {
		switch slot := s.slots[c]; {
		case s.binds[c]:
			values[slot] = element
		case slot != none && values[slot] != element:
			return false
		}
	}
	return true
}

func (e *evaluation) spell(slots []int) []string {
	e.names = e.names[:0]
	for _, slot := range slots {
		e.names = append(e.names, e.db.names[e.clause.values[slot]])
	}
	return e.names
}
