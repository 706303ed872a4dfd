package game

import (
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
)

const extendOrDrop = "extend the grammar, or correct or drop an example"

// Describe states that a conflict has no solution, for when no game shows why.
func Describe(t *task.Task, conflict []int) string {
	if len(conflict) == 0 {
		return noTrees(t)
	}
	part := t.Restrict(conflict)
	claim := "fits " + list(t, conflict)
	switch {
	case t.Tolerance > 0:
		claim += fmt.Sprintf(" with at most %d wrong", t.Tolerance)
	case t.Kind == task.Query:
		claim = "has the wanted answers on " + list(t, conflict)
	case t.Kind == task.Term:
		claim = "has the wanted output on " + list(t, conflict)
	case len(part.Implications) > 0:
		claim = "meets the labels and implications of " + list(t, conflict)
	default:
		var wanted [2][]int
		for _, d := range part.Demands {
			wanted[d.Want] = append(wanted[d.Want], d.Example)
		}
		var halves []string
		for want, examples := range slices.Backward(wanted[:]) {
			if examples != nil {
				halves = append(halves, truths[want]+" on "+list(t, examples))
			}
		}
		claim = "is " + strings.Join(halves, " but ")
	}
	return fmt.Sprintf("no %s of the grammar %s; %s", noun(t), claim, extendOrDrop)
}

var truths = [2]string{"false", "true"}

func noun(t *task.Task) string {
	return [...]string{task.Separate: "sentence", task.Query: "query", task.Term: "term"}[t.Kind]
}

func quoted(t *task.Task, example int) string { return "`" + t.Name(example) + "`" }

func list(t *task.Task, examples []int) string {
	const most = 8
	var names []string
	for _, example := range examples[:min(most, len(examples))] {
		names = append(names, quoted(t, example))
	}
	if len(examples) > most {
		names = append(names, fmt.Sprint(len(examples)-most, " more"))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}

func noTrees(t *task.Task) string {
	if len(t.Grammar.Nonterminals[0].Rules) == 0 {
		return "the grammar derives no " + noun(t) + " at all; add a rule that ends the recursion"
	}
	what, flaw := "closed "+noun(t), "uses a name that nothing binds"
	if t.Kind == task.Query {
		what = "query whose free variables are all answer variables"
	}
	if t.Grammar.Has(logic.KindLet) {
		flaw += " or has an ill-formed definition"
	}
	return fmt.Sprintf("the grammar has no %s: each of its trees %s; add the missing binder or an atom that needs none", what, flaw)
}

func (s *sample) noTrees() *sched.Refutation { return &sched.Refutation{Reason: noTrees(s.Task)} }

func (s *sample) tuple(p *point) string {
	names := make([]string, len(p.tuple))
	for i, element := range p.tuple {
		names[i] = s.Examples[p.example].Elements(s.columns[i])[element]
	}
	if s.Kind == task.Term {
		return "`" + names[0] + "`"
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (s *sample) spell(p *point) string {
	if len(p.tuple) == 0 {
		return quoted(s.Task, p.example)
	}
	return s.tuple(p) + " in " + quoted(s.Task, p.example)
}

// refutation puts a chain into words, given the words for a link.
func (s *sample) refutation(chain []link, advice string, why func(p, q *point) string) *sched.Refutation {
	var clauses []string
	var examples []int
	for i, l := range chain {
		p, q := &s.points[l[0]], &s.points[l[1]]
		examples = append(examples, p.example, q.example)
		if i > 0 {
			clauses = append(clauses, s.spell(&s.points[chain[i-1][1]])+" implies "+s.spell(p))
		}
		if p != q {
			clauses = append(clauses, why(p, q))
		}
	}
	const most = 12
	if len(clauses) > most {
		clauses = slices.Replace(clauses, most/2, len(clauses)-most/2, "and so on")
	}
	reason := strings.Join(clauses, ", ")
	if len(chain) > 1 {
		first, last := &s.points[chain[0][0]], &s.points[chain[len(chain)-1][1]]
		reason = fmt.Sprintf("the implications contradict the labels: %s is positive, %s, and %s is negative", s.spell(first), reason, s.spell(last))
	}
	slices.Sort(examples)
	return &sched.Refutation{Reason: reason + "; " + advice, Examples: slices.Compact(examples)}
}

// isomorphic says that two points are, and whether their structures are the same.
func (s *sample) isomorphic(p, q *point, same bool) string {
	a, b := quoted(s.Task, p.example), quoted(s.Task, q.example)
	same = same && s.tuple(p) == s.tuple(q)
	switch {
	case s.Kind == task.Separate && same && p.positive && q.negative:
		return fmt.Sprintf("%s and %s are contradictory: they are the same structure with opposite labels", a, b)
	case s.Kind == task.Separate && same:
		return fmt.Sprintf("%s and %s are the same structure", a, b)
	case s.Kind == task.Separate:
		return fmt.Sprintf("%s and %s are isomorphic, so no sentence of any grammar tells them apart", a, b)
	case same && p.example == q.example:
		return fmt.Sprintf("%s is contradictory: %s is both an answer and rejected", a, s.tuple(p))
	}
	role := "an answer"
	if s.Kind == task.Term {
		role = "the output"
	}
	if same {
		return fmt.Sprintf("%s and %s are contradictory: they are the same structure, and %s is %s only in the first", a, b, s.tuple(p), role)
	}
	how := fmt.Sprintf("%s and %s are isomorphic", a, b)
	if p.example == q.example {
		how = a + " is isomorphic to itself"
	}
	return fmt.Sprintf("%s by a map that takes %s, which is %s, to %s, which is not", how, s.tuple(p), role, s.tuple(q))
}

func (s *sample) equivalent(p, q *point, names int) string {
	count := fmt.Sprint(names)
	if words := strings.Fields("zero one two three four five six seven eight nine"); names < len(words) {
		count = words[names]
	}
	return fmt.Sprintf("no %s-variable %s of the grammar tells %s from %s", count, noun(s.Task), s.spell(p), s.spell(q))
}

func (s *sample) preserved(p, q *point) string {
	return fmt.Sprintf("no %s of the grammar is true on %s and false on %s", noun(s.Task), s.spell(p), s.spell(q))
}

// advice names what a language lacks, for points that a duel has linked.
func (l *language) advice() string {
	var lacks []string
	if !l.Has(logic.KindNot) && !l.Has(logic.KindImplies) && !l.Has(logic.KindIff) {
		lacks = append(lacks, "negation")
	}
	for _, kind := range []logic.Kind{logic.KindForall, logic.KindExists} {
		if !l.Has(kind) {
			lacks = append(lacks, kind.String())
		}
	}
	if lacks == nil {
		return extendOrDrop
	}
	return "extend the grammar, which has no " + strings.Join(lacks, " and no ") + ", or correct or drop an example"
}

func (s *sample) outOfReach(p *point) *sched.Refutation {
	claim := "is false on "
	if s.Kind == task.Term {
		claim = "has the value "
	} else if p.positive {
		claim = "is true on "
	}
	return &sched.Refutation{
		Reason:   fmt.Sprintf("no %s of the grammar %s%s; extend the grammar, or correct or drop that example", noun(s.Task), claim, s.spell(p)),
		Examples: []int{p.example},
	}
}

func (s *sample) jointlyOutOfReach(p, q *point) *sched.Refutation {
	return &sched.Refutation{
		Reason: fmt.Sprintf("no term of the grammar has both the value %s and the value %s; add a condition that tells them apart, or correct or drop one",
			s.spell(p), s.spell(q)),
		Examples: []int{min(p.example, q.example), max(p.example, q.example)},
	}
}

func tooManyConflicts(t *task.Task, conflicts []*sched.Refutation) *sched.Refutation {
	var examples []int
	for _, c := range conflicts {
		examples = append(examples, c.Examples...)
	}
	slices.Sort(examples)
	return &sched.Refutation{
		Reason: fmt.Sprintf("%d conflicts share no example, so every %s is wrong on more than the %d tolerated; in the first, %s",
			len(conflicts), noun(t), t.Tolerance, conflicts[0].Reason),
		Examples: examples,
	}
}
