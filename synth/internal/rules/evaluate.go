package rules

import "slices"

// evaluate returns the least model of p that contains from. It returns nil if
// that needs too much memory, or if the unwanted tuples that it adds weigh more
// than an allowance; then it names the last of them.
func (w *worker) evaluate(p Program, from model, allowance int) (least model, unwanted *Label) {
	if allowance < 0 {
		return nil, nil
	}
	least = slices.Clone(from)
	memory := w.account()
	defer memory.Close()
	for _, r := range p {
		if head := r.Head.Relation; least[head] == from[head] {
			least[head] = from[head].clone()
			w.spend(500 + int(least[head].bytes()/4))
		}
	}
	const batch = 16 // rows that are paid for at once
	var rule Rule
	add := func() (stop bool) {
		row, t := w.tuple(rule.Head.Args), least[rule.Head.Relation]
		w.spend(40)
		if !t.add(row) {
			return false
		}
		w.spend(60)
		if w.isUnwanted(rule.Head.Relation, row) {
			allowance -= w.Objective.Weight(false)
		}
		if allowance < 0 {
			unwanted = new(w.label(rule.Head.Relation, row, false))
			return true
		}
		stop = t.size%batch == 0 && !memory.TryReserve(batch*t.rowBytes())
		w.incomplete = w.incomplete || stop
		return stop
	}
	// Semi-naive: after its first run, a rule needs a row that it has not seen.
	seen := make([][]int32, len(p))
	for grew := true; grew; {
		grew = false
		for at := range p {
			rule = p[at]
			before, size := seen[at], least[rule.Head.Relation].size
			seen[at] = make([]int32, len(rule.Body))
			for i, l := range rule.Body {
				seen[at][i] = least[l.Relation].size
			}
			for i := range max(1, len(before)) {
				if before != nil && (len(before) == 0 || before[i] == seen[at][i]) {
					continue
				}
				stopped := w.anyQuery(rule, least, func() bool {
					if before != nil {
						w.goals[i].from = before[i]
					}
					return w.each(rule.Head.Args, add)
				})
				if stopped {
					return nil, unwanted
				}
			}
			grew = grew || least[rule.Head.Relation].size > size
		}
	}
	return least, nil
}

// missing lists the wanted tuples of a relation that a model lacks.
func (w *worker) missing(relation int, in model) []int32 {
	wanted := w.wanted[relation]
	var rows []int32
	for i := range wanted.size {
		w.spend(15)
		if !in[relation].has(wanted.row(i)) {
			rows = append(rows, i)
		}
	}
	return rows
}

// lossIn weighs the labels of some outputs that an evaluated model gets wrong.
func (w *worker) lossIn(m model, outputs []int) int {
	loss := 0
	for _, r := range outputs {
		loss += w.Objective.Weight(true) * len(w.missing(r, m))
		if w.Objective.Strict() {
			continue // the evaluation would have failed
		}
		for i := range m[r].size {
			w.spend(15)
			if w.isUnwanted(r, m[r].row(i)) {
				loss += w.Objective.Weight(false)
			}
		}
	}
	return loss
}

// fits reports whether a solution can be as wrong about some outputs as a model is.
func (w *worker) fits(m model, outputs []int) bool {
	return w.Objective.Admits(w.lossIn(m, outputs))
}

// lossOf evaluates learned rules with the fixed ones, and reports whether their
// loss is within an allowance. In an open world it derives only what the labels
// ask about, if it can.
func (w *worker) lossOf(learned Program, allowance int) (loss int, within bool) {
	p := slices.Concat(w.Fixed, learned)
	if allowance >= 0 && w.suitsDemand(p) {
		loss, complete := w.onDemand().loss(p, allowance)
		if complete {
			return loss, loss <= allowance
		}
	}
	least, _ := w.evaluate(p, w.inputs, allowance)
	if least == nil {
		return 0, false
	}
	loss = w.lossIn(least, w.Outputs())
	return loss, loss <= allowance
}
