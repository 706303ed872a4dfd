package popper

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/horn"
	"github.com/folk-synth/folk/synth/internal/prolog"
)

// A rule is a clause of bk.pl that is no ground fact.
type rule struct {
	head, body prolog.Term
	at         place
}

// readBackground stores the facts, and returns the rules.
func (r *reader) readBackground(file File) (rules []rule) {
	for c := range prolog.Clauses(file.Text) {
		if !r.tick() {
			return nil
		}
		t, body, at := c.Term, prolog.Term{Kind: prolog.Atom, Text: "true"}, place{file.Path, c.Line}
		isRule := t.Is(":-", 2)
		if isRule {
			t, body = t.Args[0], t.Args[1]
		}
		switch {
		case c.Fault != "":
			r.warnings.Addf("%v: this clause is skipped, because %s", at, c.Fault)
		case c.Term.Is(endOfFile, 0):
			return rules
		case t.Is(":-", 1) || t.Is("?-", 1):
			r.directive(t.Args[0], at)
		case !isPlainHead(t):
			r.warnings.Addf("%v: this clause is not understood, and is skipped", at)
		case r.isHead[predicateOf(t)]:
			r.skipHeadClause(predicateOf(t), at)
		case isRule || !t.Ground():
			r.key(predicateOf(t))
			rules = append(rules, rule{t, body, at})
		default:
			r.theory.AddFact(r.key(predicateOf(t)), elements(t))
		}
	}
	return rules
}

// endOfFile is the clause at which Prolog stops reading.
const endOfFile = "end_of_file"

// isPlainHead is false of other kinds of clause, and of the control constructs that a
// comma in place of a full stop leaves.
func isPlainHead(t prolog.Term) bool {
	return t.Kind == prolog.Atom && (len(t.Args) != 2 || !slices.Contains([]string{"-->", "=>", ":", ",", ";", "|", "->"}, t.Text))
}

func (r *reader) skipHeadClause(p predicate, at place) {
	if !r.warned[p] {
		r.warned[p] = true
		r.warnings.Addf("%v: %v is to be learned, so this clause for it is skipped, as are any others", at, p)
	}
}

// directive heeds dynamic, and warns of any goal that may change what holds.
func (r *reader) directive(goals prolog.Term, at place) {
	for _, g := range goals.Items() {
		loads := g.IsList() || slices.Contains([]string{"consult", "ensure_loaded", "include", "load_files", "use_module"}, g.Text)
		switch {
		case g.Is("dynamic", 1):
			for _, indicator := range indicators(g.Args[0]) {
				r.dynamic[indicator.String()] = true
			}
		case loads && len(g.Args) > 0 && g.Args[0].Is("library", 1), isHarmless(g):
		case loads:
			r.warnings.Addf("%v: %s is skipped: other files are not read", at, abridged(g))
		default:
			r.warnings.Addf("%v: %s is skipped: directives are not run", at, abridged(g))
		}
	}
}

// indicators returns the items of p/1, q/2 or of [p/1, q/2].
func indicators(t prolog.Term) []prolog.Term {
	if t.IsList() {
		return t.Args
	}
	return t.Items()
}

// isHarmless reports whether the clauses mean the same without a directive.
func isHarmless(g prolog.Term) bool {
	switch {
	case g.Is("table", 1): // with modes, as in path(_, _, min), it drops answers
		return !slices.ContainsFunc(indicators(g.Args[0]), func(t prolog.Term) bool { return !t.Is("/", 2) })
	case g.Is("set_prolog_flag", 2):
		return !slices.Contains([]string{"double_quotes", "iso", "prefer_rationals"}, g.Args[0].Text)
	}
	return slices.Contains([]string{"discontiguous", "multifile", "style_check", "module", "encoding"}, g.Text)
}

// maxAlternatives bounds the rules that the disjunctions of one body multiply into.
const maxAlternatives = 256

// alternatives returns a body as a disjunction of conjunctions, or nil if there are too many.
func alternatives(body prolog.Term) (bodies [][]prolog.Term) {
	switch {
	case body.Is(";", 2) || body.Is("|", 2):
		left, right := alternatives(body.Args[0]), alternatives(body.Args[1])
		if left == nil || right == nil || len(left)+len(right) > maxAlternatives {
			return nil
		}
		return append(left, right...)
	case !body.Is(",", 2):
		return [][]prolog.Term{{body}}
	}
	bodies = [][]prolog.Term{nil}
	for _, goal := range body.Items() {
		choices := alternatives(goal)
		if choices == nil || len(bodies)*len(choices) > maxAlternatives || len(bodies[0]) > background.MaxLiterals {
			return nil
		}
		var longer [][]prolog.Term
		for _, start := range bodies {
			if len(choices) > 1 {
				start = slices.Clip(start) // so that each choice gets a copy
			}
			for _, choice := range choices {
				longer = append(longer, append(start, choice...))
			}
		}
		bodies = longer
	}
	return bodies
}

func (r *reader) addRule(written rule) {
	name, bodies := predicateOf(written.head).String(), alternatives(written.body)
	if bodies == nil {
		r.theory.Reject(name, written.at, fmt.Sprintf("it has more than %d alternatives or %d goals", maxAlternatives, background.MaxLiterals))
	}
	for _, goals := range bodies {
		t := &translation{reader: r}
		head := horn.Literal{Relation: name, Args: t.terms(written.head.Args)}
		for c, arg := range head.Args {
			if arg == (horn.Term{Name: horn.Anonymous}) {
				head.Args[c] = t.Fresh()
			}
		}
		for _, goal := range goals {
			t.goal(goal, false)
		}
		t.checkOrder(written.head, goals)
		if t.fault != "" {
			r.theory.Reject(name, written.at, t.fault)
			return
		}
		ranged := r.ranged(t.Rule(head), predicateOf(written.head))
		r.translated = append(r.translated, placedRule{ranged, written.at})
		r.theory.Add(ranged, written.at)
	}
}

// A translation turns the goals of one body into literals. It keeps its first fault.
type translation struct {
	*reader
	background.Body
	fault string
}

func (t *translation) rejectf(format string, args ...any) {
	if t.fault == "" {
		t.fault = fmt.Sprintf(format, args...)
	}
}

func (t *translation) terms(args []prolog.Term) (terms []horn.Term) {
	for _, arg := range args {
		if arg.Kind != prolog.Variable && !arg.Ground() {
			t.rejectf("%s has a variable inside a list or a function symbol", abridged(arg))
		}
		terms = append(terms, horn.Term{Name: arg.String(), Constant: arg.Kind != prolog.Variable})
	}
	return terms
}

func (t *translation) goal(g prolog.Term, negated bool) {
	p := predicateOf(g)
	switch {
	case g.Kind != prolog.Atom:
		t.rejectf("it calls %s", abridged(g))
	case t.isHead[p]:
		t.rejectf("it calls %v, which is to be learned", p)
	case t.defined[p] != "" || t.dynamic[p.String()]:
		t.Literals = append(t.Literals, horn.Literal{Relation: p.String(), Args: t.terms(g.Args), Negated: negated})
	case (g.Is(`\+`, 1) || g.Is("not", 1)) && !negated:
		t.goal(g.Args[0], true)
	case g.Is("true", 0) || g.Is("fail", 0) || g.Is("false", 0):
		t.Test(func([]string) bool { return g.Text == "true" }, negated)
	case g.Is("=", 2) && !negated:
		sides := t.terms(g.Args)
		t.Equate(sides[0], sides[1])
	case g.Is("is", 2) && !negated:
		t.Equate(t.terms(g.Args[:1])[0], t.value(g.Args[1]))
	case g.Is("is", 2):
		t.Test(horn.Comparison("="), true, t.terms(g.Args[:1])[0], t.value(g.Args[1]))
	case p.arity == 2 && numberTests[p.name] != nil:
		t.Test(numberTests[p.name], negated, t.value(g.Args[0]), t.value(g.Args[1]))
	case termTests[p] != nil:
		t.Test(termTests[p], negated, t.terms(g.Args)...)
	case g.Is("!", 0):
		t.rejectf("it has a cut")
	case g.Is("->", 2) || g.Is("*->", 2):
		t.rejectf("it has an if-then-else")
	case g.Is(",", 2) || g.Is(";", 2) || g.Is(`\+`, 1):
		t.rejectf("it negates more than a single goal")
	default:
		t.rejectf("it calls %v, which is neither in bk.pl nor among the built-in predicates that are understood", p)
	}
}

// checkOrder rejects a body whose meaning in Prolog rests on its order: there a
// negation or a test of terms does not wait for a later goal to bind its variable.
// Those of the head are taken to come from the caller.
func (t *translation) checkOrder(head prolog.Term, goals []prolog.Term) {
	bound, tested := map[string]bool{horn.Anonymous: true}, map[string]bool{}
	for _, v := range head.Variables() {
		bound[v] = true
	}
	for _, g := range goals {
		p := predicateOf(g)
		tests := t.defined[p] == "" && (g.Is(`\+`, 1) || g.Is("not", 1) || termTests[p] != nil && p.name != "=")
		for _, v := range g.Variables() {
			switch {
			case bound[v] || tests && p.name == "dif": // it does wait
			case tests:
				tested[v] = true
			case tested[v]:
				t.rejectf("it tests %s before a goal gives it a value", v)
			default:
				bound[v] = true
			}
		}
	}
}

// value returns the term that holds the value of an arithmetic expression.
func (t *translation) value(e prolog.Term) horn.Term {
	if e.Kind == prolog.Variable || e.Kind == prolog.Number {
		return horn.Term{Name: e.Text, Constant: e.Kind == prolog.Number}
	}
	if e.Is("-", 1) { // a product, since 0 - 0.0 lacks the sign of -0.0
		e.Text, e.Args = "*", []prolog.Term{{Kind: prolog.Number, Text: "-1"}, e.Args[0]}
	}
	function := functions[predicateOf(e)]
	if function == nil || e.Kind != prolog.Atom {
		t.rejectf("it computes with %v", predicateOf(e))
		return t.Fresh()
	}
	var args []horn.Term
	for _, arg := range e.Args {
		args = append(args, t.value(arg))
	}
	return t.Compute(function, args...)
}
