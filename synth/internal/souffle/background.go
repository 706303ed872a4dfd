package souffle

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/horn"
)

// selector is the relation by which ProSynth switches candidate rules on and off.
const selector = "Rule"

// Store names the relation of a theory to which the rows of a relation are added.
// An eqrel is the closure of those.
func (d *Relation) Store() string {
	if d.equivalence {
		return "rows of " + d.Name
	}
	return d.Name
}

// Background adds the facts and background rules to a theory, and returns the
// relations that they define. Rules that define or read an output are candidates for
// the program, and are left out. The types are those of all columns.
func (p *Program) Background(
	ctx context.Context, theory *background.Theory, types map[string]*Type, warnings *background.Warnings,
) (map[string]bool, error) {
	defined, candidates := map[string]bool{}, p.candidates()
	for i, c := range p.clauses {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		heads := slices.DeleteFunc(slices.Clone(c.heads), func(name string) bool { return p.byName[name] == nil })
		switch {
		case candidates[i] && c.rules != nil && c.rules[0].Body == nil:
			warnings.Addf("%v: %s is an output, so this fact is taken for a candidate and skipped", c.at, c.rules[0].Head.Relation)
		case candidates[i]:
		case len(heads) == 0:
			warnings.Addf("%v: this is skipped, because %s", c.at, cmp.Or(c.fault, "its relation has no .decl"))
		default:
			for _, name := range heads {
				defined[name] = true
				if c.fault != "" {
					theory.Reject(name, c.at, c.fault)
				}
			}
			for _, r := range c.rules {
				(&translation{Program: p, types: types, at: r.At, warnings: warnings}).add(theory, r)
			}
		}
	}
	for _, d := range p.Relations {
		if d.equivalence && d.Outputs != nil {
			warnings.Addf("%v: eqrel is not honoured for the output %s: its rules must derive each wanted row", d.At, d.Name)
		} else if d.equivalence {
			addClosure(theory, d)
		}
	}
	return defined, nil
}

// candidates marks the clauses that define or read an output, or read the selector or
// a relation that only candidates define.
func (p *Program) candidates() []bool {
	marked := make([]bool, len(p.clauses))
	mentions, others := map[string][]int{}, map[string]int{} // others counts the clauses not yet marked
	for i, c := range p.clauses {
		for _, name := range c.heads {
			others[name]++
			if d := p.byName[name]; d != nil && d.Outputs != nil {
				mentions[name] = append(mentions[name], i)
			}
		}
		for _, name := range c.reads {
			mentions[name] = append(mentions[name], i)
		}
	}
	queue := []string{selector}
	for _, d := range p.Relations {
		if d.Outputs != nil {
			queue = append(queue, d.Name)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, i := range mentions[queue[0]] {
			for _, name := range p.clauses[i].heads {
				others[name] -= truth(!marked[i])
				if d := p.byName[name]; !marked[i] && others[name] == 0 && d != nil && d.Inputs == nil {
					queue = append(queue, name)
				}
			}
			marked[i] = true
		}
	}
	return marked
}

func addClosure(theory *background.Theory, d *Relation) {
	atom := func(relation, from, to string) horn.Literal {
		return horn.Literal{Relation: relation, Args: []horn.Term{{Name: from}, {Name: to}}}
	}
	for _, r := range [][]horn.Literal{
		{atom(d.Name, "x", "x"), atom(d.Store(), "x", "_")},
		{atom(d.Name, "x", "x"), atom(d.Store(), "_", "x")},
		{atom(d.Name, "x", "z"), atom(d.Name, "x", "y"), atom(d.Store(), "y", "z")},
		{atom(d.Name, "x", "z"), atom(d.Name, "x", "y"), atom(d.Store(), "z", "y")},
	} {
		theory.Add(horn.Rule{Head: r[0], Body: r[1:]}, d.At)
	}
}

// A translation turns one rule into a Horn rule. It keeps its first fault.
type translation struct {
	*Program
	background.Body
	types    map[string]*Type
	at       Place
	warnings *background.Warnings
	// kinds equates each variable that holds a symbol with anySymbol.
	kinds background.Body
	// The kinds of number in the rule, and whether it has arithmetic.
	signed, unsigned, floats, computes bool
	warned                             bool
	fault                              string
}

var anySymbol = horn.Term{Constant: true}

// kindOf returns what stands for a term in translation.kinds.
func kindOf(written Term) horn.Term {
	switch written.Kind {
	case Name:
		return horn.Term{Name: written.Text}
	case Symbol:
		return anySymbol
	default:
		return horn.Term{Name: horn.Anonymous}
	}
}

func (t *translation) isSymbol(written Term) bool {
	return t.kinds.Resolve(kindOf(written)) == anySymbol
}

func (t *translation) rejectf(format string, args ...any) {
	t.fault = cmp.Or(t.fault, fmt.Sprintf(format, args...))
}

func (t *translation) add(theory *background.Theory, r Rule) {
	head := t.atom(r.Head)
	for _, l := range r.Body {
		if !l.Comparison {
			atom := t.atom(l)
			t.Literals = append(t.Literals, atom)
		} else if l.Relation == "=" {
			t.kinds.Equate(kindOf(l.Args[0]), kindOf(l.Args[1]))
		}
	}
	for _, l := range r.Body {
		if l.Comparison {
			t.comparison(l)
		}
	}
	if t.floats && t.computes {
		t.rejectf("it computes with floats")
	}
	if t.signed && t.unsigned && t.computes {
		t.rejectf("it computes, and has both signed and unsigned numbers")
	}
	if t.fault != "" {
		theory.Reject(head.Relation, t.at, t.fault)
		return
	}
	head.Relation = t.byName[head.Relation].Store()
	theory.Add(t.Rule(head), t.at)
}

func (t *translation) atom(l Literal) horn.Literal {
	atom, d := horn.Literal{Relation: l.Relation, Negated: l.Negated}, t.byName[l.Relation]
	if d == nil {
		t.rejectf("%s has no .decl", l.Relation)
		return atom
	}
	if len(d.Types) != len(l.Args) {
		t.rejectf("%s has arity %d, not %d", l.Relation, len(d.Types), len(l.Args))
		return atom
	}
	for c, arg := range l.Args {
		atom.Args = append(atom.Args, t.term(arg))
		switch t.types[d.Types[c]].Primitive {
		case "number":
			t.signed = true
		case "unsigned":
			t.unsigned = true
		case "float":
			t.floats = true
		default:
			t.kinds.Equate(kindOf(arg), anySymbol)
		}
	}
	return atom
}

func (t *translation) comparison(l Literal) {
	left, right := t.term(l.Args[0]), t.term(l.Args[1])
	test := horn.Comparison(l.Relation)
	switch {
	case l.Relation == "=" && !l.Negated:
		t.Equate(left, right)
	case t.isSymbol(l.Args[0]) && t.isSymbol(l.Args[1]): // in the order of their bytes
		t.Test(func(args []string) bool {
			return test([]string{strconv.Itoa(strings.Compare(args[0], args[1])), "0"})
		}, l.Negated, left, right)
	default:
		t.Test(test, l.Negated, left, right)
	}
}

func (t *translation) term(written Term) horn.Term {
	switch {
	case written.Kind == Name:
		if written.Text == "" || IsReserved(written.Text) {
			t.rejectf("it uses %s", QuoteName(written.Text))
		}
		return horn.Term{Name: written.Text}
	case written.Kind == Symbol:
		return horn.Term{Name: written.Text, Constant: true}
	case written.Kind == Number:
		value, ok := number(written.Text)
		if !ok {
			t.rejectf("%s is no number", written.Text)
		}
		t.floats = t.floats || strings.Contains(written.Text, ".")
		return horn.Term{Name: value, Constant: true}
	case !isArithmetic(written):
		t.rejectf("it uses the functor %s", strings.TrimPrefix(written.Text, functor))
		return t.Fresh()
	}
	t.computes = true
	return t.Compute(t.arithmetic(written.Text), t.term(written.Args[0]), t.term(written.Args[1]))
}

// arithmetic computes with whole numbers of 32 bits, which wrap around, as Soufflé does
// by default. The function runs only once the whole rule is translated.
func (t *translation) arithmetic(operator string) func(args []string) (string, bool) {
	return func(args []string) (string, bool) {
		x, xFits := t.operand(args[0])
		y, yFits := t.operand(args[1])
		var z int64
		switch {
		case !xFits || !yFits || y == 0 && (operator == "/" || operator == "%"):
			return "", false
		case operator == "+":
			z = x + y
		case operator == "-":
			z = x - y
		case operator == "*":
			z = x * y
		case operator == "/":
			z = x / y
		case operator == "%":
			z = x % y
		default:
			power := math.Pow(float64(x), float64(y))
			z = int64(power)
			if math.Abs(power) > math.MaxUint32 || z != t.wrap(z) { // C++ does not define this
				return "", false
			}
		}
		return strconv.FormatInt(t.wrap(z), 10), true
	}
}

func (t *translation) wrap(n int64) int64 {
	if t.unsigned {
		return int64(uint32(n))
	}
	return int64(int32(n))
}

// operand warns of the first element that the rule cannot compute with.
func (t *translation) operand(element string) (n int64, fits bool) {
	n, err := strconv.ParseInt(element, 10, 64)
	fits = err == nil && n == t.wrap(n)
	if !fits && !t.warned {
		t.warned = true
		t.warnings.Addf("%v: this rule computes with %s, which is no whole number of 32 bits, so it derives nothing from it", t.at, element)
	}
	return n, fits
}
