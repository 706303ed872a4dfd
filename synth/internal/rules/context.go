package rules

import "slices"

// A fact is a row of a relation in some model.
type fact struct {
	relation int
	row      int32
}

// A view is the part of a model that rules may look at.
type view struct {
	model
	reads, negates []int
}

// around returns up to limit facts, the nearest to a tuple first. With negation
// it goes on to those that are not connected to the tuple.
func (w *worker) around(tuple []int32, in view, limit int, shuffle bool) []fact {
	var facts []fact
	var queue []int32
	taken, reached := map[fact]bool{}, map[int32]bool{}
	reach := func(elements []int32) {
		for _, element := range elements {
			if !reached[element] {
				reached[element], queue = true, append(queue, element)
			}
		}
	}
	take := func(f fact) {
		if w.spend(150); !taken[f] && len(facts) < limit {
			taken[f], facts = true, append(facts, f)
			reach(in.model[f.relation].row(f.row))
		}
	}
	// Layer by layer, elements take turns, so that one with many facts does not
	// crowd out the others.
	search := func() {
		for len(queue) > 0 && len(facts) < limit {
			var lists [][]fact
			for _, element := range queue {
				lists = append(lists, w.mentions(element, in, limit)...)
			}
			if queue = nil; shuffle {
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
			if w.spend(10); element < col.offset || int(element-col.offset) >= len(col.lists) {
				continue
			}
			var list []fact
			for row := col.with(element).newest - 1; row >= 0 && len(list) < limit; row = col.chain[row] - 1 {
				list = append(list, fact{r, row})
			}
			if w.spend(20 * len(list)); len(list) > 0 {
				lists = append(lists, list)
			}
		}
	}
	return lists
}

// A verdict is the outcome of describing a wanted tuple by some facts.
type verdict struct {
	rule  Rule
	sound bool
	// twin is an unwanted tuple that the description fits. It is nil if the rule
	// is sound, or if an element of the tuple is in none of the facts.
	twin []int32
}

// describe returns the rule that has a variable for each element, the tuple as
// its head and the facts as its body. It adds the negated literals that it takes
// to make the rule sound in a model, if any do. So the rule is sound unless a
// homomorphism from the facts to the model, which preserves the non-facts among
// their elements, maps the tuple to an unwanted one.
func (w *worker) describe(head int, tuple []int32, facts []fact, in view, judge model) verdict {
	var elements []int32
	variables := map[int32]int{}
	literal := func(relation int, row []int32) Literal {
		l := Literal{Relation: relation, Args: make([]int, len(row))}
		for c, element := range row {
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
	if r.Variables = len(elements); !r.safe() {
		return verdict{}
	}
	for !w.sound(r, judge) {
		twin := append([]int32{}, w.tuple(r.Head.Args)...)
		l, found := w.brokenNonFact(elements, in)
		if !found {
			return verdict{twin: twin}
		}
		r.Body = append(r.Body, l)
	}
	return verdict{rule: r, sound: true}
}

// brokenNonFact finds a negated literal that holds of the elements and fails in
// the match that w.values holds.
func (w *worker) brokenNonFact(elements []int32, in view) (Literal, bool) {
	if len(in.negates) == 0 {
		return Literal{}, false
	}
	preimages := map[int32][]int{}
	for v, image := range w.values {
		preimages[image] = append(preimages[image], v)
	}
	var args []int
	var row []int32
	var find func(t *table, image []int32) bool
	find = func(t *table, image []int32) bool {
		c := len(args)
		if w.spend(30); c == len(image) {
			return t.find(row) < 0
		}
		for _, v := range preimages[image[c]] {
			if args, row = append(args, v), append(row, elements[v]); find(t, image) {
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
// rule is sound or no fact is left.
func (w *worker) explain(head int, tuple []int32, in view, judge model, shuffle bool) verdict {
	for limit := 4; ; limit *= 2 {
		facts := w.around(tuple, in, limit, shuffle)
		if v := w.describe(head, tuple, facts, in, judge); v.sound || len(facts) < limit {
			return v
		}
	}
}
