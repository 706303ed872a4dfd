package problem

import (
	"maps"
	"slices"
)

// maxImplications bounds the pairs of models that the labels multiply out to.
const maxImplications = 1 << 22

// constraints holds what is asked of the labels of models. A model may come
// before or after the constraints on its label.
type constraints struct {
	models   map[string][]int // by label
	demanded map[string]Label // Unlabelled for a label that only implications mention
	implied  []labelPair
	// partners lists, for a label, the other side of each of its implications.
	partners map[string][]string
	pairs    int     // of models, in all implications
	early    []sexpr // labels that were constrained before they had a model
	warned   map[string]bool
}

type labelPair struct{ premise, conclusion string }

func newConstraints() constraints {
	return constraints{models: map[string][]int{}, demanded: map[string]Label{}, partners: map[string][]string{}, warned: map[string]bool{}}
}

// addModel reports whether the model is within the limit, and so was added.
func (c *constraints) addModel(at place, label string, index int) bool {
	pairs := c.pairs
	for _, partner := range c.partners[label] {
		pairs += len(c.models[partner])
	}
	if !withinImplications(at, pairs) {
		return false
	}
	c.pairs, c.models[label] = pairs, append(c.models[label], index)
	return true
}

func withinImplications(at place, pairs int) bool {
	if pairs > maxImplications {
		at.failf("the constraints give more than %d implications between models", maxImplications)
	}
	return pairs <= maxImplications
}

// add reads a constraint command, all of it or none.
func (c *constraints) add(cmd command) {
	demanded, pairs := map[string]Label{}, int64(c.pairs)
	var implied []labelPair
	var early []sexpr
	demand := func(at sexpr, label Label) string {
		name := at.name()
		old := max(c.demanded[name], demanded[name])
		if min(old, label) != Unlabelled && old != label {
			at.failf("the label %q is constrained to be both true and false", name)
		}
		if c.models[name] == nil && name != "+" && name != "-" {
			early = append(early, at)
		}
		demanded[name] = max(old, label)
		return name
	}
	for _, item := range cmd.args {
		if !item.isList() {
			demand(item, Positive)
			continue
		}
		head, args := item.split(nil)
		switch {
		case head.name() == "not" && len(args) == 1:
			demand(args[0], Negative)
		case item.expect(head.name() == "implies" && len(args) == 2, "LABEL, (not LABEL) or (implies LABEL LABEL)"):
			pair := labelPair{demand(args[0], Unlabelled), demand(args[1], Unlabelled)}
			pairs += int64(len(c.models[pair.premise])) * int64(len(c.models[pair.conclusion]))
			withinImplications(item, int(min(pairs, maxImplications+1)))
			implied = append(implied, pair)
		}
	}
	if cmd.err != nil {
		return
	}
	maps.Copy(c.demanded, demanded)
	c.pairs, c.implied, c.early = int(pairs), append(c.implied, implied...), append(c.early, early...)
	for _, pair := range implied {
		c.partners[pair.premise] = append(c.partners[pair.premise], pair.conclusion)
		c.partners[pair.conclusion] = append(c.partners[pair.conclusion], pair.premise)
	}
}

// unmatched returns the labels, among those constrained since the last call,
// that no model has.
func (c *constraints) unmatched() []sexpr {
	labels := slices.DeleteFunc(c.early, func(at sexpr) bool { return c.models[at.name()] != nil })
	c.early = nil
	return labels
}

// label gives the models their labels, and warns once of each that is unused.
func (c *constraints) label(examples []Example, s *source) {
	demanded := c.demanded
	if len(demanded) == 0 {
		demanded = map[string]Label{"+": Positive, "-": Negative}
	}
	for _, name := range slices.Sorted(maps.Keys(c.models)) {
		label, mentioned := demanded[name]
		if !mentioned && !c.warned[name] {
			c.warned[name] = true
			s.warnf("no constraint mentions the label %q, so its models do not count", name)
		}
		for _, i := range c.models[name] {
			examples[i].Label = label
		}
	}
}

// implications lists the pairs of models, except those that the first so many
// constraints give between the first so many models.
func (c *constraints) implications(knownImplied, knownModels int) []Implication {
	var pairs []Implication
	if knownModels == 0 {
		pairs = slices.Grow(pairs, c.pairs)
	}
	for i, labels := range c.implied {
		conclusions := c.models[labels.conclusion]
		if len(conclusions) == 0 { // the limit on pairs does not bound a pass over the premises
			continue
		}
		for _, premise := range c.models[labels.premise] {
			for _, conclusion := range conclusions {
				if i >= knownImplied || max(premise, conclusion) >= knownModels {
					pairs = append(pairs, Implication{premise, conclusion})
				}
			}
		}
	}
	return pairs
}
