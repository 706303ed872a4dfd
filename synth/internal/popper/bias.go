package popper

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/prolog"
)

// A predicate is a name with an arity.
type predicate struct {
	name  string
	arity int
}

func predicateOf(t prolog.Term) predicate { return predicate{t.Text, len(t.Args)} }

func (p predicate) String() string { return prolog.QuoteAtom(p.name) + "/" + strconv.Itoa(p.arity) }

// A declaration is a predicate that bias.pl names, and where it first does.
type declaration struct {
	predicate
	at place
}

// A bias is what bias.pl states.
type bias struct {
	heads, bodies []declaration
	isHead        map[predicate]bool
	isBody        map[predicate]bool
	types         map[predicate][]string
	typed         []predicate // in the order of the file
	constants     []constant
	// Whether the rules are there that make constants body predicates and type them.
	constantBodies, constantTypes bool
}

type constant struct {
	declaration
	sort string
}

// A oneVariableConstraint gives each rule exactly one variable of a sort.
type oneVariableConstraint struct {
	sort string
	at   place
}

// The rules that are understood, by their shapes.
const (
	constantBodyRule   = "body_pred ( V1 , 1 ) :- constant ( V1 , V2 )"
	constantTypeRule   = "type ( V1 , ( V2 , ) ) :- constant ( V1 , V2 )"
	oneVariablePattern = `^:- (?:clause|rule) \( V1 \) , # count \{ V2 : (?:(?:clause_var|var) \( V1 , V2 \) , )?` +
		`var_type \( V1 , V2 , ([^ V]\S*) \)(?: , (?:clause_var|var) \( V1 , V2 \))? \} ! = 1$`
)

func (r *reader) readBias(file File) {
	oneVariableRule := regexp.MustCompile(oneVariablePattern)
	for c := range prolog.Statements(file.Text) {
		if !r.tick() {
			return
		}
		at := place{file.Path, c.Line}
		match := oneVariableRule.FindStringSubmatch(c.Shape)
		switch {
		case match != nil:
			r.oneVariable = append(r.oneVariable, oneVariableConstraint{match[1], at})
		case c.Shape == constantBodyRule:
			r.constantBodies = true
		case c.Shape == constantTypeRule:
			r.constantTypes = true
		case c.Fault == "" && strings.HasPrefix(c.Shape, "direction ("): // evaluation needs none
		case strings.HasPrefix(c.Shape, ":-"):
			r.warnings.Addf("%v: this constraint is not understood, so rules need not keep to it", at)
		case c.Term.Is(":-", 2):
			r.warnings.Addf("%v: this rule is not understood; that leaves out what it says of %v", at, predicateOf(c.Term.Args[0]))
		case c.Fault != "":
			r.warnings.Addf("%v: this statement is not understood, because %s", at, c.Fault)
		case !c.Term.Ground() || !r.setting(c.Term, at):
			r.warnings.Addf("%v: %v is not understood, and has no effect", at, abridged(c.Term))
		}
	}
	for _, c := range r.constants {
		if r.constantTypes {
			r.setType(c.name, []string{c.sort}, c.at)
		}
		if r.constantBodies {
			r.bodies = declare(r.bodies, r.isBody, c.declaration)
		}
	}
	if len(r.constants) > 0 && !r.constantBodies {
		r.warnings.Addf("%v: constant/2 has no effect without the rule body_pred(C,1) :- constant(C,_)", r.constants[0].at)
	}
	if len(r.heads) == 0 {
		r.fail(place{file.Path, 1}, "there is no head_pred, so nothing is to be learned")
	}
}

// abridged keeps a warning to a line.
func abridged(t prolog.Term) string {
	const most = 60
	if text := []rune(t.String()); len(text) > most {
		return string(text[:most]) + "..."
	}
	return t.String()
}

// setting takes in a fact, and reports whether it is understood.
func (r *reader) setting(t prolog.Term, at place) bool {
	switches := map[string]*bool{
		"enable_recursion": &r.task.Recursion, "enable_pi": &r.task.Invention, "non_datalog": &r.task.FreeHeads,
		"allow_singletons": new(bool), // they always are
	}
	bounds := map[string]*int{"max_vars": &r.task.MaxVariables, "max_body": &r.task.MaxBody, "max_clauses": &r.task.MaxRules}
	switch {
	case t.Kind != prolog.Atom:
		return false
	case len(t.Args) == 0 && switches[t.Text] != nil:
		*switches[t.Text] = true
	case len(t.Args) == 1 && bounds[t.Text] != nil:
		r.setBound(bounds[t.Text], t, at)
	case len(t.Args) != 2 || !isName(t.Args[0]):
		return false
	case t.Text == "head_pred":
		r.heads = declare(r.heads, r.isHead, r.declaration(t, at))
	case t.Text == "body_pred":
		r.bodies = declare(r.bodies, r.isBody, r.declaration(t, at))
	case t.Text == "type":
		r.setType(t.Args[0].Text, tuple(t.Args[1]), at)
	case t.Text == "constant":
		r.constants = append(r.constants, constant{declaration{predicate{t.Args[0].Text, 1}, at}, t.Args[1].String()})
	default:
		return false
	}
	return true
}

func isName(t prolog.Term) bool { return t.Kind == prolog.Atom && len(t.Args) == 0 && t.Text != "" }

func tuple(t prolog.Term) (names []string) {
	if t.Is("()", 0) {
		return nil
	}
	for _, item := range t.Items() {
		names = append(names, item.String())
	}
	return names
}

func (r *reader) setBound(bound *int, t prolog.Term, at place) {
	n, err := strconv.Atoi(t.Args[0].String())
	if err != nil || n <= 0 {
		r.fail(at, fmt.Sprintf("%s must be a positive whole number, not %s", t.Text, abridged(t.Args[0])))
	}
	if *bound != 0 && *bound != n {
		r.warnings.Addf("%v: %s was %d, and is now %d", at, t.Text, *bound, n)
	}
	*bound = n
}

func (r *reader) declaration(t prolog.Term, at place) declaration {
	arity, err := strconv.Atoi(t.Args[1].String())
	if err != nil || arity < 0 || arity > logic.MaxArity {
		r.fail(at, fmt.Sprintf("the arity of %v must be a whole number up to %d, not %s", t.Args[0], logic.MaxArity, abridged(t.Args[1])))
	}
	return declaration{predicate{t.Args[0].Text, arity}, at}
}

func declare(list []declaration, listed map[predicate]bool, d declaration) []declaration {
	if listed[d.predicate] {
		return list
	}
	listed[d.predicate] = true
	return append(list, d)
}

func (r *reader) setType(name string, sorts []string, at place) {
	p := predicate{name, len(sorts)}
	if first, typed := r.types[p]; !typed {
		r.types[p], r.typed = sorts, append(r.typed, p)
	} else if !slices.Equal(first, sorts) {
		r.warnings.Addf("%v: %v has a second type, which is not used; it keeps (%s)", at, p, strings.Join(first, ","))
	}
}
