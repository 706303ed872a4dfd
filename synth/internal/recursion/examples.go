package recursion

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A table is copied into an array if that is small, or not much larger than its rows.
const (
	smallTuples    = 1 << 12
	tuplesPerRow   = 64
	maxDenseTuples = 1 << 20 // 4 MiB, which each example may need
)

// An example is a structure in the numbering of a language.
type example struct {
	sizes  []int // by sort
	ranges []int // by variable, the number of values under a quantifier
	tables []*table
	// world is shared by examples that no body can tell apart, so that every
	// definition means the same in them. Examples of a term often differ only
	// in their inputs.
	world int
}

// lookUp applies a symbol whose arguments have the given sorts.
func (e *example) lookUp(symbol int, sorts, args []int) int {
	t := e.tables[symbol]
	if t.sparse != nil {
		return t.sparse.At(args...)
	}
	return int(t.cells[rank(args, sorts, e.sizes)])
}

// A table holds the values of a symbol, as [structure.Table.At] gives them.
// Equal dense tables are shared.
type table struct {
	id     int
	cells  []int32 // by the rank of the arguments
	sparse *structure.Table
	// preimages is set for the dense functions of a term problem; see [invert].
	preimages [][]int
}

// A problem is what the searches read. Nothing changes it.
type problem struct {
	*task.Task
	*language
	examples []*example
	partial  bool // some function is undefined somewhere
}

// newProblem returns nil if the problem is too large or the run is over.
func newProblem(job *task.Job, t *task.Task) *problem {
	p := &problem{Task: t, language: newLanguage(job, t)}
	if p.language == nil {
		return nil
	}
	isQuantified := make([]bool, len(p.variables))
	for _, s := range p.slots {
		for _, r := range s.rules {
			if r.quantifies() {
				isQuantified[r.name] = true
			}
		}
	}
	tb := tabulator{problem: p, job: job, byContent: map[string]*table{}, bySource: map[tableSource]*table{}}
	worlds := map[string]int{}
	for _, s := range t.Examples {
		e := &example{}
		for _, sort := range p.sorts {
			e.sizes = append(e.sizes, s.Size(sort))
		}
		for v, variable := range p.variables {
			values, err := s.Range(variable.decl)
			if err != nil && isQuantified[v] {
				return nil
			}
			e.ranges = append(e.ranges, values)
		}
		world, ok := tb.addTables(e, s)
		if !ok {
			return nil
		}
		if _, seen := worlds[world]; !seen {
			worlds[world] = len(worlds)
		}
		e.world, p.examples = worlds[world], append(p.examples, e)
	}
	for i, symbol := range p.symbols {
		symbol.varies = slices.ContainsFunc(p.examples, func(e *example) bool { return e.tables[i] != p.examples[0].tables[i] })
	}
	p.markInputs()
	return p
}

// score evaluates a tree with the plain evaluator.
func (p *problem) score(job *task.Job, e *logic.Expr) task.Score {
	const unitsPerNode = 2000 // to compile it and to find its derivation
	job.Spend(unitsPerNode * min(e.Size(), 1000))
	score, err := p.Score(sched.Metered(job.Context(), job), e)
	if err != nil {
		job.Quit() // a well-formed tree fails only when the run is over
	}
	return score
}

// offer reports a tree if it is a solution.
func (p *problem) offer(job *task.Job, e *logic.Expr) {
	score := p.score(job, e)
	if score.Solves {
		job.Offer(e, score.Cost)
	}
}

type tabulator struct {
	*problem
	job       *task.Job
	byContent map[string]*table
	bySource  map[tableSource]*table
	count     int
}

// A tableSource is what determines a table: the structure's own table or, for a
// fixed definition, the world.
type tableSource struct {
	symbol  int
	own     *structure.Table
	context string
}

// addTables returns a description of the example's world.
func (tb *tabulator) addTables(e *example, s *structure.Structure) (world string, ok bool) {
	e.tables = make([]*table, len(tb.symbols))
	sizes := fmt.Sprint(e.sizes)
	world = sizes
	for _, fixed := range []bool{false, true} {
		context := world
		for i, symbol := range tb.symbols {
			if (symbol.fixed != nil) != fixed {
				continue
			}
			source := tableSource{i, s.Table(symbol.decl.Name()), sizes}
			if fixed {
				source.context = context
			}
			if tb.bySource[source] == nil {
				tb.bySource[source] = tb.tabulate(symbol, e, s)
			}
			e.tables[i] = tb.bySource[source]
			if e.tables[i] == nil {
				return "", false
			}
			if symbol.inBody && !fixed {
				world += fmt.Sprint(" ", e.tables[i].id)
			}
		}
	}
	return world, true
}

func (tb *tabulator) tabulate(symbol *symbol, e *example, s *structure.Structure) *table {
	tb.count++
	count, own := tupleCount(s, symbol.decl), s.Table(symbol.decl.Name())
	if symbol.fixed == nil && count > min(maxDenseTuples, smallTuples+tuplesPerRow*own.Len()) {
		tb.partial = tb.partial || symbol.sort != formulas
		return &table{id: tb.count, sparse: own}
	}
	var definition *structure.Evaluator
	work := 30
	if symbol.fixed != nil {
		ev, size, err := symbol.fixed.evaluator(symbol.decl)
		if err != nil {
			return nil
		}
		definition, work = ev, 200*min(size, 1000)
	}
	if !tb.job.TryReserve(int64(200 + 6*count)) {
		return nil
	}
	t := &table{id: tb.count, cells: make([]int32, 0, count)}
	content := fmt.Append(nil, symbol.typing, e.sizes)
	for args := range tuples(symbol.args, e.sizes) {
		tb.job.Spend(work)
		var value int
		var err error
		if definition == nil {
			value = own.At(args...)
		} else {
			value, err = definition.Eval(tb.job.Context(), s, args...)
		}
		if err != nil {
			return nil
		}
		tb.partial = tb.partial || value < 0
		t.cells, content = append(t.cells, int32(value)), binary.AppendVarint(content, int64(value))
	}
	if same := tb.byContent[string(content)]; same != nil {
		return same
	}
	tb.byContent[string(content)] = t
	if tb.Kind != task.Term || symbol.sort == formulas || len(symbol.args) == 0 {
		return t
	}
	values := e.sizes[symbol.sort]
	bytes := 24*values + 16*len(symbol.args)*min(count, maxPreimage*values)
	if tb.job.TryReserve(int64(bytes)) {
		t.preimages = invert(t.cells, symbol.typing, e.sizes)
	}
	return t
}

// tuples yields every tuple whose element i is below limits[columns[i]], by
// rank: the last place changes fastest. It reuses the slice.
func tuples(columns, limits []int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		for tuple := make([]int, len(columns)); yield(tuple); {
			i := len(tuple) - 1
			for ; i >= 0 && tuple[i]+1 == limits[columns[i]]; i-- {
				tuple[i] = 0
			}
			if i < 0 {
				return
			}
			tuple[i]++
		}
	}
}

// manyTuples is a count far above every limit.
const manyTuples = 1 << 30

// product counts what [tuples] yields, up to manyTuples.
func product(columns, limits []int) int {
	count := 1
	for _, column := range columns {
		count = combin.Times(count, limits[column], manyTuples)
	}
	return count
}

// rank returns the place of a tuple in the order of [tuples]. It may overflow unless
// their [product] is below manyTuples.
func rank(tuple, columns, limits []int) int {
	at := 0
	for i, column := range columns {
		at = at*limits[column] + tuple[i]
	}
	return at
}
