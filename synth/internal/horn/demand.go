package horn

import (
	"context"
	"errors"
	"slices"
	"strings"
)

// Ask tells, for each of some relations, which of the tuples the rules derive for
// it. The relations have the tuples' arity, and the database has no rows for a
// relation that is in a head.
//
// It works backwards from the tuples, and so derives only what they need. That can
// cost more than the whole fixed point, where the rules ask for many tuples and
// few hold. The two ways therefore take turns, with ever more steps.
func (db *Database) Ask(ctx context.Context, rules []Rule, relations []string, tuples [][]int32) ([][]bool, error) {
	const firstSteps = 1 << 22 // most questions end within these, a fraction of a second
	return db.ask(ctx, rules, relations, tuples, firstSteps)
}

func (db *Database) ask(ctx context.Context, rules []Rule, relations []string, tuples [][]int32, firstSteps int) ([][]bool, error) {
	const growth = 4 // the turns before the last one add a third to it
	ways := []func(*evaluation, []Rule, []string, [][]int32) []*Relation{(*evaluation).onDemand, (*evaluation).bottomUp}
	for steps := firstSteps; len(ways) > 0; steps *= growth {
		for i := 0; i < len(ways); i++ {
			e := db.newEvaluation(ctx, steps>>(2*i)) // the second way seldom wins, and gets a quarter
			answers := ways[i](e, rules, relations, tuples)
			switch {
			case e.err == nil:
				return contained(tuples, answers), nil
			case errors.Is(e.err, ErrTooMany):
				ways = slices.Delete(ways, i, i+1)
			case !errors.Is(e.err, errOutOfSteps):
				return nil, e.err
			}
		}
	}
	return nil, ErrTooMany
}

func contained(tuples [][]int32, relations []*Relation) [][]bool {
	found := make([][]bool, len(relations))
	for i, r := range relations {
		found[i] = make([]bool, len(tuples))
		for j, tuple := range tuples {
			found[i][j] = r != nil && r.Has(tuple)
		}
	}
	return found
}

func (e *evaluation) bottomUp(rules []Rule, relations []string, _ [][]int32) (answers []*Relation) {
	e.run(rules)
	for _, name := range relations {
		answers = append(answers, e.derived[name])
	}
	return answers
}

// onDemand is the magic-set method. Each way to call a relation gets a copy of its
// rules, which fire only for the calls that are made, and rules that make the calls
// in their bodies.
func (e *evaluation) onDemand(rules []Rule, relations []string, tuples [][]int32) (answers []*Relation) {
	if len(tuples) == 0 {
		return make([]*Relation, len(relations))
	}
	m := &magic{evaluation: e, defining: map[string][]Rule{}, seen: map[call]bool{}}
	for _, r := range rules {
		m.defining[r.Head.Relation] = append(m.defining[r.Head.Relation], r)
	}
	for _, name := range relations {
		c := call{name, strings.Repeat(string(given), len(tuples[0]))}
		m.meet(c)
		for _, tuple := range tuples {
			e.derived[c.questions()].Add(tuple)
		}
		answers = append(answers, e.derived[c.answers()])
	}
	for i := 0; i < len(m.calls); i++ {
		for _, r := range m.defining[m.calls[i].relation] {
			m.specialise(r, m.calls[i])
		}
	}
	e.run(m.rules)
	return answers
}

// What a call does with a column.
const (
	given   = 'g'
	wanted  = 'w'
	ignored = 'i' // left out of the answers, so that a free variable there is not expanded
)

// A call is a relation with a mode for each column.
type call struct{ relation, modes string }

// These names start with a character that no text file holds.
func (c call) questions() string { return "\x00?" + c.modes + " " + c.relation }
func (c call) answers() string   { return "\x00!" + c.modes + " " + c.relation }

func (c call) question(args []Term) Literal { return c.project(c.questions(), args, string(given)) }

func (c call) answer(args []Term) Literal {
	return c.project(c.answers(), args, string(given)+string(wanted))
}

func (c call) project(relation string, args []Term, modes string) Literal {
	l := Literal{Relation: relation}
	for i, mode := range c.modes {
		if strings.ContainsRune(modes, mode) {
			l.Args = append(l.Args, args[i])
		}
	}
	return l
}

type magic struct {
	*evaluation
	defining map[string][]Rule
	calls    []call
	seen     map[call]bool
	rules    []Rule
}

func (m *magic) meet(c call) {
	if !m.seen[c] {
		m.seen[c], m.calls = true, append(m.calls, c)
		m.derived[c.questions()] = &Relation{arity: strings.Count(c.modes, string(given))}
		m.derived[c.answers()] = &Relation{arity: len(c.modes) - strings.Count(c.modes, string(ignored))}
	}
}

// specialise adds the copy of a rule that answers a call. Before each call in its
// body it joins all the facts that are connected to what is known, so that the call
// is as narrow as can be.
func (m *magic) specialise(r Rule, c call) {
	head := c.answer(r.Head.Args)
	uses, known := Rule{head, r.Body}.Uses(), map[Term]bool{}
	var body []Literal
	add := func(l Literal) {
		body = append(body, l)
		for _, t := range l.Args {
			known[t] = !t.Constant && t.Name != Anonymous
		}
	}
	add(c.question(r.Head.Args))
	rest := slices.Clone(r.Body)
	for slices.ContainsFunc(rest, m.isCall) {
		at := m.next(rest, known)
		if !m.tick() {
			return
		}
		l := rest[at]
		rest = slices.Delete(rest, at, at+1)
		if m.isCall(l) {
			inner := callOf(l, known, uses)
			m.meet(inner)
			m.rules = append(m.rules, Rule{inner.question(l.Args), slices.Clip(body)})
			l = inner.answer(l.Args)
		}
		add(l)
	}
	m.rules = append(m.rules, Rule{head, append(body, rest...)})
}

func (m *magic) isCall(l Literal) bool { return l.IsAtom() && m.defining[l.Relation] != nil }

// next chooses a fact with a known argument, or else the call that has the most.
func (m *magic) next(literals []Literal, known map[Term]bool) int {
	best, most := none, none
	for i, l := range literals {
		count := 0
		for _, t := range l.Args {
			if m.tick() && known[t] {
				count++
			}
		}
		switch {
		case m.isCall(l):
			if count > most {
				best, most = i, count
			}
		case l.IsAtom() && !l.Negated && count > 0:
			return i
		}
	}
	return best
}

func callOf(l Literal, known map[Term]bool, uses map[Term]int) call {
	modes := make([]byte, len(l.Args))
	for i, t := range l.Args {
		switch {
		case t.Constant || known[t]:
			modes[i] = given
		case t.IsSingleton(uses):
			modes[i] = ignored
		default:
			modes[i] = wanted
		}
	}
	return call{l.Relation, string(modes)}
}
