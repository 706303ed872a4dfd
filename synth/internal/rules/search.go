package rules

import (
	"context"
	"slices"
	"sync"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Search holds what the engines of one run share.
type Search struct {
	*Task
	first      []int32   // by sort, the number of its first element
	domains    []*table  // by sort, its elements
	inputs     model     // outputs are empty
	wanted     model     // nil for inputs
	unwanted   model     // nil for inputs and closed outputs
	properties [][]int32 // by element, the unary inputs that hold of it
	// manyFacts is the number of facts per variable from which joinFew pays.
	manyFacts int
	// conflicts has the Conflict of each engine that has refuted the task, by its name.
	conflicts sync.Map
}

// NewSearch indexes a task, unless the context ends first.
func NewSearch(ctx context.Context, t *Task) (*Search, error) {
	n := len(t.Relations)
	s := &Search{Task: t, manyFacts: 2, first: []int32{0}, inputs: make(model, n), wanted: make(model, n), unwanted: make(model, n)}
	for sort, size := range t.Sorts {
		s.first = append(s.first, s.first[sort]+int32(size))
	}
	for sort := range t.Sorts {
		s.domains = append(s.domains, domainTable(s.first, sort))
	}
	for r, relation := range t.Relations {
		switch {
		case relation.Compares != 0:
			s.inputs[r] = s.comparison(relation)
		case relation.Role == Input:
			s.inputs[r] = s.load(ctx, r, relation.Tuples)
		case relation.Role == Closed:
			s.inputs[r], s.wanted[r] = s.load(ctx, r, nil), s.load(ctx, r, relation.Tuples)
		default:
			s.inputs[r], s.wanted[r] = s.load(ctx, r, nil), s.load(ctx, r, relation.Tuples)
			s.unwanted[r] = s.load(ctx, r, relation.Unwanted)
		}
	}
	s.properties = make([][]int32, s.first[len(t.Sorts)])
	for _, r := range t.where(func(_ int, relation Relation) bool { return relation.isProperty() }) {
		for _, element := range s.inputs[r].cells {
			s.properties[element] = append(s.properties[element], int32(r))
		}
	}
	return s, ctx.Err()
}

func (s *Search) load(ctx context.Context, relation int, tuples [][]int) *table {
	const pollEvery = 1 << 14 // rows, which take about a millisecond
	sorts := s.Relations[relation].Sorts
	t, row := newTable(s.first, sorts, len(tuples)), make([]int32, len(sorts))
	for i, tuple := range tuples {
		if i%pollEvery == 0 && ctx.Err() != nil {
			break
		}
		for c, sort := range sorts {
			row[c] = s.first[sort] + int32(tuple[c])
		}
		t.add(row)
	}
	return t
}

func (s *Search) comparison(relation Relation) *table {
	t := &table{columns: make([]column, 2)}
	switch relation.Compares {
	case Equal:
		t.compare = func(a, b int32) bool { return a == b }
	case Less:
		t.compare = func(a, b int32) bool { return s.rank(relation.Sorts[0], a) < s.rank(relation.Sorts[0], b) }
	case AtMost:
		t.compare = func(a, b int32) bool { return s.rank(relation.Sorts[0], a) <= s.rank(relation.Sorts[0], b) }
	}
	return t
}

func (s *Search) rank(sort int, element int32) int { return s.Ranks[sort][element-s.first[sort]] }

func (s *Search) sortOf(element int32) int {
	after, _ := slices.BinarySearch(s.first, element+1)
	return after - 1
}

func (s *Search) label(relation int, row []int32, wanted bool) Label {
	tuple := make([]int, len(row))
	for c, sort := range s.Relations[relation].Sorts {
		tuple[c] = int(row[c] - s.first[sort])
	}
	return Label{relation, tuple, wanted}
}

func (s *Search) isUnwanted(relation int, row []int32) bool {
	if s.Relations[relation].Role == Closed {
		return !s.wanted[relation].has(row)
	}
	return s.unwanted[relation].has(row)
}

// assume returns the inputs together with the wanted tuples of some outputs.
func (s *Search) assume(outputs []int) model {
	m := slices.Clone(s.inputs)
	for _, r := range outputs {
		m[r] = s.wanted[r]
	}
	return m
}

// labelled lists the outputs that have a wanted tuple.
func (s *Search) labelled() []int {
	return s.where(func(r int, relation Relation) bool { return relation.IsOutput() && s.wanted[r].size > 0 })
}

// Engines returns the engines for the task.
func (s *Search) Engines() []sched.Engine[Program] {
	strict := s.Objective.Strict()
	var engines []sched.Engine[Program]
	add := func(applies bool, name string, share int, run func(*worker)) {
		if applies {
			engines = append(engines, s.engine(name, share, run))
		}
	}
	// Where labels may be wrong, the exact search gets no guidance from them, and
	// seldom comes as far as the heuristics.
	add(strict, "exact", 100, (*worker).exact)
	add(!strict, "exact", 40, (*worker).exact)
	add(true, "grow", 60, (*worker).grow)
	add(strict, "mine", 100, (*worker).mine)
	add(true, "join", 100, (*worker).join)
	add(!s.NoRecursion && slices.ContainsFunc(s.labelled(), s.isGuessed), "recurse", 100, (*worker).recurse)
	add(len(s.auxiliary()) > 0, "invent", 100, (*worker).invent)
	add(s.isDecidable(), "decide", 60, (*worker).decide)
	return engines
}

// isGuessed reports whether rules can read an output whose tuples the labels do not settle.
func (s *Search) isGuessed(output int) bool {
	return s.Relations[output].Readable && slices.Contains(s.free(), output)
}

func (s *Search) engine(name string, share int, run func(*worker)) sched.Engine[Program] {
	return sched.Engine[Program]{Share: share, Prefer: prefer, Run: func(job *sched.Job[Program]) { run(newWorker(s, job, name)) }}
}

// runAlone runs a function that offers nothing, under the limits of a run.
func (s *Search) runAlone(ctx context.Context, config sched.Config[Program], run func(*worker)) {
	_, _ = sched.Run(ctx, config, s.engine("alone", 100, run)) // only an offer can fail
}
