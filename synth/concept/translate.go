package concept

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

const (
	// testLength is the length of a threshold or value: property, operator, datum.
	testLength = 3
	// mostCount is the largest number after min or max.
	mostCount = 8
	// selectedTests bounds the cuts, and the values, of one property at first.
	// Each is an atom, and the search is polynomial in the atoms.
	selectedTests = 48
	allTests      = math.MaxInt
	// Each cut among n numbers adds n rows to the structure. selectedRows take a
	// few tenths of a second to add, and mostRows about 200 MB.
	selectedRows = 1 << 21
	mostRows     = 1 << 24
	// mostTests bounds the atoms of a grammar with all tests. Beyond it, trying
	// their pairs alone takes minutes.
	mostTests = 20_000
)

var errTooManyTests = errors.New("the data have too many thresholds and values")

// sides tells which labels an individual bears on.
type sides uint8

const (
	positiveSide sides = 1 << iota
	negativeSide
)

// A translation is a problem on its way to becoming a query. It has only the
// individuals that the labelled ones reach, as no concept sees the others.
type translation struct {
	Problem
	operators operators
	reach     []sides // by individual
	relations []relation
	complete  bool // no test that matters is left out
}

type operators struct{ or, not, counting, data bool }

var fragments = map[Fragment]operators{
	EL:    {},
	ELU:   {or: true},
	ALC:   {or: true, not: true},
	ALCD:  {or: true, not: true, data: true},
	ALCQ:  {or: true, not: true, counting: true},
	ALCQD: {or: true, not: true, counting: true, data: true},
}

// translate takes at most so many cuts, and values, of each property.
func (p Problem) translate(ctx context.Context, most int) (*translation, error) {
	operators, known := fragments[p.fragment]
	switch {
	case ctx == nil:
		return nil, errNoContext
	case p.graph.check() != nil:
		return nil, errNoGraph
	case !known:
		return nil, fmt.Errorf("unknown fragment %q; those of concepts are el, elu, alc, alcd, alcq and alcqd", p.fragment)
	case len(p.positive)+len(p.negative) == 0:
		return nil, errors.New("no individual is labelled")
	}
	g := p.graph
	t := &translation{Problem: p, operators: operators, reach: make([]sides, len(g.individuals)), complete: true}
	successors := g.successors()
	if err := errors.Join(t.spread(p.positive, positiveSide, successors), t.spread(p.negative, negativeSide, successors)); err != nil {
		return nil, err
	}
	// An empty class is Nothing, and so is whatever an empty role leads to.
	for _, c := range g.classes {
		if slices.ContainsFunc(c.members, t.reaches) {
			t.relations = append(t.relations, g.classRelation(c))
		}
	}
	for _, r := range g.roles {
		if slices.ContainsFunc(r.edges, func(e edge) bool { return t.reaches(e.from) }) {
			t.relations = append(t.relations, g.roleRelation(r))
		}
	}
	if !operators.data {
		return t, nil
	}
	return t, t.addTests(ctx, most)
}

func (t *translation) reaches(i individual) bool { return t.reach[i] != 0 }

// successors lists, for each individual, those that any role leads to.
func (g *Graph) successors() [][]individual {
	successors := make([][]individual, len(g.individuals))
	for _, r := range g.roles {
		for _, e := range r.edges {
			successors[e.from] = append(successors[e.from], e.to)
		}
	}
	return successors
}

// spread gives a side to the individuals and to all that they reach.
func (t *translation) spread(labelled []string, side sides, successors [][]individual) error {
	var stack []individual
	for _, name := range labelled {
		i, known := t.graph.numbers[name]
		if !known {
			return fmt.Errorf("the graph has no individual %q", name)
		}
		stack = append(stack, i)
	}
	for len(stack) > 0 {
		i := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if t.reach[i]&side == 0 {
			t.reach[i] |= side
			stack = append(stack, successors[i]...)
		}
	}
	return nil
}

func (t *translation) addTests(ctx context.Context, most int) error {
	cuts := most
	if most != allTests {
		cuts = min(most, max(fewestCuts, selectedRows/max(1, t.numbers())))
	}
	rows, tests := 0, 0
	for _, p := range t.graph.properties {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		thresholds, allThresholds := p.thresholdTests(t.reach, cuts)
		values, allValues := p.valueTests(t.reach, most)
		t.complete = t.complete && allThresholds && allValues
		for _, test := range slices.Concat(thresholds, values) {
			t.relations = append(t.relations, t.graph.testRelation(p, test))
			rows, tests = rows+len(test.members), tests+1
		}
	}
	if most == allTests && (rows > mostRows || tests > mostTests) {
		return errTooManyTests
	}
	return nil
}

// numbers counts those of the individuals that are reached.
func (t *translation) numbers() int {
	count := 0
	for _, p := range t.graph.properties {
		for _, d := range p.numbers {
			if t.reaches(d.owner) {
				count++
			}
		}
	}
	return count
}

// include adds the relations of a formula that the translation lacks.
func (t *translation) include(formula *logic.Expr) error {
	mentioned, err := t.graph.relationsOf(formula)
	for _, r := range mentioned {
		if !slices.ContainsFunc(t.relations, func(old relation) bool { return old.name == r.name }) {
			t.relations = append(t.relations, r)
		}
	}
	return err
}

func (t *translation) query(ctx context.Context) (synth.QueryProblem, error) {
	s, err := t.graph.structure(ctx, t.relations, t.reaches)
	if err != nil {
		return synth.QueryProblem{}, err
	}
	return synth.Query(t.grammar(s.Signature()), "x").Partial(s, tuples(t.positive), tuples(t.negative)), nil
}

func tuples(individuals []string) []synth.Tuple {
	all := make([]synth.Tuple, len(individuals))
	for i, name := range individuals {
		all[i] = synth.Tuple{name}
	}
	return all
}

// structure interprets the relations over the individuals that are kept, which
// must include whatever they lead to.
func (g *Graph) structure(ctx context.Context, relations []relation, keep func(individual) bool) (*structure.Structure, error) {
	decls := make([]*logic.Decl, len(relations))
	for i, r := range relations {
		decls[i] = r.decl()
	}
	b := structure.New(logic.NewSignature().Declare(decls...)).Named("the graph")
	numbers, kept := make([]int, len(g.individuals)), 0
	for i, name := range g.individuals {
		if keep(individual(i)) {
			b.Elements(name)
			numbers[i] = kept
			kept++
		}
	}
	for _, r := range relations {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for _, i := range r.members {
			if keep(i) {
				b.FactByIndex(r.name, numbers[i])
			}
		}
		for _, e := range r.edges {
			if keep(e.from) {
				b.FactByIndex(r.name, numbers[e.from], numbers[e.to])
			}
		}
	}
	return b.Build()
}

// grammar narrows the preset to the fragment, and gives the tests their length.
func (t *translation) grammar(sig *logic.Signature) *grammar.Grammar {
	isTest, most := map[string]bool{}, 0
	for _, r := range t.relations {
		isTest[r.name] = r.isTest
	}
	if t.operators.counting {
		most = mostCount
	}
	preset := grammar.Concepts(sig, "x", most)
	if preset.Err() != nil {
		return preset
	}
	var rules []grammar.Rule
	for _, rule := range preset.Rules() {
		kind := rule.Right.Kind()
		if kind == logic.KindApply && isTest[rule.Right.Decl().Name()] {
			if !t.operators.data { // a candidate has brought it in
				continue
			}
			rule.Weight = testLength
		}
		lacking := kind == logic.KindOr && !t.operators.or || (kind == logic.KindNot || kind == logic.KindForall) && !t.operators.not
		if !lacking {
			rules = append(rules, rule)
		}
	}
	return grammar.FromRules(preset.Signature(), rules...).WeighByRule()
}
