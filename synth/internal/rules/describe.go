package rules

import (
	"slices"

	"github.com/folk-synth/folk/synth/internal/sched"
)

// A fact is a row of a relation in some model.
type fact struct {
	relation int
	row      int32
}

// A view is the part of a model that rules may look at.
type view struct {
	model
	reads, negates []int
	language       *Language
}

// around returns up to limit facts, the nearest to a tuple first. With negation
// or comparisons it goes on to those that are not connected to the tuple. Of a
// single sort it takes in only the first element that it meets.
func (w *worker) around(tuple []int32, in view, limit int, shuffle bool) []fact {
	var facts []fact
	var queue []int32
	taken, reached := map[fact]bool{}, map[int32]bool{}
	var sorts []int // the single ones that have been reached
	reach := func(elements []int32) {
		for _, element := range elements {
			if reached[element] {
				continue
			}
			reached[element], queue = true, append(queue, element)
			if sort := w.sortOf(element); slices.Contains(in.language.Single, sort) {
				sorts = append(sorts, sort)
			}
		}
	}
	take := func(f fact) {
		w.spend(150)
		row := in.model[f.relation].row(f.row)
		isSecond := func(element int32) bool {
			return len(sorts) > 0 && !reached[element] && slices.Contains(sorts, w.sortOf(element))
		}
		if !taken[f] && len(facts) < limit && !slices.ContainsFunc(row, isSecond) {
			taken[f], facts = true, append(facts, f)
			reach(row)
		}
	}
	// Layer by layer, elements take turns, so that one with many facts does not
	// crowd out the others.
	listed := limit
	if len(in.language.Single) > 0 {
		listed = sched.Unbounded // most may be passed over
	}
	search := func() {
		for len(queue) > 0 && len(facts) < limit {
			var lists [][]fact
			for _, element := range queue {
				lists = append(lists, w.mentions(element, in, listed)...)
			}
			queue = nil
			if shuffle {
				w.random.Shuffle(len(lists), func(i, j int) { lists[i], lists[j] = lists[j], lists[i] })
			}
			for len(lists) > 0 {
				for i, list := range lists {
					take(list[0])
					lists[i] = list[1:]
				}
				lists = slices.DeleteFunc(lists, func(list []fact) bool { return len(list) == 0 })
			}
		}
	}
	reach(tuple)
	search()
	for _, r := range in.reads {
		for row := int32(0); len(in.negates) > 0 && row < in.model[r].size && len(facts) < limit; row++ {
			take(fact{r, row})
			search()
		}
	}
	return facts
}

// mentions lists, for each column that has an element, up to limit of its facts.
func (w *worker) mentions(element int32, in view, limit int) [][]fact {
	var lists [][]fact
	for _, r := range in.reads {
		for c := range in.model[r].columns {
			col := &in.model[r].columns[c]
			w.spend(10)
			if element < col.offset || int(element-col.offset) >= len(col.lists) {
				continue
			}
			var list []fact
			for row := col.with(element).newest - 1; row >= 0 && len(list) < limit; row = col.chain[row] - 1 {
				list = append(list, fact{r, row})
			}
			w.spend(20 * len(list))
			if len(list) > 0 {
				lists = append(lists, list)
			}
		}
	}
	return lists
}

// A description is the rule that some facts give a wanted tuple, or why they give none.
type description struct {
	rule  Rule
	sound bool
	// twin is an unwanted tuple that the description fits. It is nil if the rule
	// is sound, or if an element of the tuple is in none of the facts.
	twin      []int32
	abandoned bool // there were too many facts to tell
}

// describe returns the rule that has the tuple as its head and the facts as its
// body, with a variable for each element that it may not name. It adds the negated
// literals that it takes to make the rule sound in a model, if any do. So the rule
// is sound unless a homomorphism from the facts to the model, which preserves the
// constants, non-facts and comparisons, maps the tuple to an unwanted one.
func (w *worker) describe(head int, tuple []int32, facts []fact, in view, judge model) description {
	var elements []int32
	variables := map[int32]int{}
	literal := func(relation int, row []int32) Literal {
		l := Literal{Relation: relation, Args: make([]int, len(row))}
		for c, element := range row {
			if in.language.allowsConstants(w.Relations[relation].Sorts[c]) {
				l.Args[c] = constant(element)
				continue
			}
			if _, known := variables[element]; !known {
				variables[element], elements = len(elements), append(elements, element)
			}
			l.Args[c] = variables[element]
		}
		w.spend(50 + 50*len(row))
		return l
	}
	r := Rule{Head: literal(head, tuple)}
	for _, f := range facts {
		r.Body = append(r.Body, literal(f.relation, in.model[f.relation].row(f.row)))
	}
	r.Variables = len(elements)
	if !in.language.safe(r) {
		return description{}
	}
	for !w.sound(r, judge) {
		twin := append([]int32{}, w.tuple(r.Head.Args)...)
		l, found := w.brokenComparison(elements, in)
		if !found {
			l, found = w.brokenNonFact(elements, in)
		}
		if !found {
			return description{twin: twin}
		}
		r.Body = append(r.Body, l)
	}
	return description{rule: r, sound: true}
}

// brokenComparison finds a comparison that holds of the elements and fails in the
// match that w.values holds.
func (w *worker) brokenComparison(elements []int32, in view) (Literal, bool) {
	for _, r := range in.negates {
		compare := in.model[r].compare
		if compare == nil {
			continue
		}
		var variables []int
		for v, element := range elements {
			if w.sortOf(element) == w.Relations[r].Sorts[0] {
				variables = append(variables, v)
			}
		}
		for _, u := range variables {
			w.spend(20 + 5*len(variables))
			for _, v := range variables {
				if compare(w.values[u], w.values[v]) && !compare(elements[u], elements[v]) {
					return Literal{r, true, []int{u, v}}, true
				}
			}
		}
	}
	return Literal{}, false
}

// brokenNonFact does the same for a negated input.
func (w *worker) brokenNonFact(elements []int32, in view) (Literal, bool) {
	if len(in.negates) == 0 {
		return Literal{}, false
	}
	preimages := map[int32][]int{}
	for v, image := range w.values[:len(elements)] {
		preimages[image] = append(preimages[image], v)
	}
	var args []int
	var row []int32
	var find func(t *table, image []int32) bool
	find = func(t *table, image []int32) bool {
		c := len(args)
		w.spend(30)
		if c == len(image) {
			return !t.has(row)
		}
		candidates := preimages[image[c]]
		if in.language.allowsConstants(w.sortOf(image[c])) {
			candidates = []int{constant(image[c])}
		}
		for _, arg := range candidates {
			args, row = append(args, arg), append(row, valueIn(elements, arg))
			if find(t, image) {
				return true
			}
			args, row = args[:c], row[:c]
		}
		return false
	}
	for _, r := range in.negates {
		for i := range in.model[r].size {
			if find(in.model[r], in.model[r].row(i)) {
				return Literal{r, true, args}, true
			}
		}
	}
	return Literal{}, false
}

// explain describes a tuple by more and more of the facts around it, until the
// rule is sound or no fact is left. If labels may be wrong, many tuples have no
// sound rule, and it gives up on those that have a large neighbourhood.
func (w *worker) explain(head int, tuple []int32, in view, judge model, shuffle bool) description {
	const mostFacts = 1 << 10 // planning a query is quadratic in them
	for limit := 4; limit <= mostFacts || w.Objective.Strict(); limit *= 2 {
		facts := w.around(tuple, in, limit, shuffle)
		d := w.describe(head, tuple, facts, in, judge)
		if d.sound || len(facts) < limit {
			return d
		}
	}
	return description{abandoned: true}
}
