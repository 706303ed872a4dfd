package translate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// String writes the tuple as a fact, as in path("a", "b").
func (l Label) String() string {
	elements := make([]string, len(l.Tuple))
	for i, element := range l.Tuple {
		elements[i] = fmt.Sprintf("%q", element)
	}
	return logic.NewDecl(logic.Relation, l.Relation, nil, "").String() + "(" + strings.Join(elements, ", ") + ")"
}

var optionNames = map[rules.Feature]string{
	rules.Comparisons: "Comparisons (-compare)",
	rules.Negation:    "Negation (-negation)",
	rules.FreeHeads:   "FreeHeads (-free-heads)",
	rules.Constants:   "Constants (-constants)",
}

// Explain says why there is no solution and what to do about it, and returns the
// labels that it names. The remedies are those for the conflict's first label.
func (p *Problem) Explain(c rules.Conflict, remedies []rules.Feature) (reason string, labels []Label) {
	for _, l := range c.Labels {
		labels = append(labels, Label{p.decls[l.Relation].Name(), p.Spell(l.Relation, l.Tuple)[0], l.Wanted})
	}
	var options []string
	for _, feature := range remedies {
		options = append(options, optionNames[feature])
	}
	clauses := []string{p.proof(c.Cause, labels)}
	switch {
	case c.Cause == rules.OutOfBounds:
		clauses = append(clauses, "wider bounds (-unbounded) may allow one")
	case len(options) > 0:
		clauses = append(clauses, "the option "+strings.Join(options, " or ")+" would allow a rule for the wanted tuple")
	}
	clauses = append(clauses, "if labels may be wrong, the option Noise (-noise) sets some aside")
	return strings.Join(clauses, "; "), labels
}

func (p *Problem) proof(cause rules.Cause, labels []Label) string {
	tolerance := p.Objective.Tolerance
	switch {
	case cause == rules.Alike && slices.Equal(labels[0].Tuple, labels[1].Tuple):
		return fmt.Sprintf("%v is both wanted and unwanted", labels[0])
	case cause == rules.Alike:
		return fmt.Sprintf("the wanted %v cannot be told apart from the unwanted %v: a homomorphism of the inputs maps the one to the other",
			labels[0], labels[1])
	case cause == rules.Unmentioned:
		return fmt.Sprintf("the wanted %v has an element that is in no fact that a rule can read", labels[0])
	case cause == rules.TooMany:
		return fmt.Sprintf("more than %d wanted tuples cannot be derived, or only with an unwanted one each; the first is %v", tolerance, labels[0])
	case cause == rules.Forced && tolerance > 0:
		return fmt.Sprintf("the background rules derive more than %d unwanted tuples, such as %v", tolerance, labels[0])
	case cause == rules.Forced:
		return fmt.Sprintf("the background rules derive the unwanted %v from the inputs and the wanted tuples", labels[0])
	}
	var bounds []string
	for _, bound := range []struct {
		name string
		most int
	}{{"variables", p.MaxVariables}, {"body", p.MaxBody}, {"rules", p.MaxRules}} {
		if bound.most > 0 {
			bounds = append(bounds, fmt.Sprint(bound.name, ": ", bound.most))
		}
	}
	language := "no program within the bounds (" + strings.Join(bounds, ", ") + ")"
	switch {
	case tolerance > 0:
		return fmt.Sprintf("%s gets at most %d tuples wrong", language, tolerance)
	case len(labels) > 0:
		return fmt.Sprintf("%s derives the wanted %v and nothing unwanted", language, labels[0])
	}
	return language + " derives the wanted tuples and nothing unwanted"
}
