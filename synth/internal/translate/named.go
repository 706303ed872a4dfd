package translate

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/rules"
)

// Named returns a program as people read it: its rules grouped by head, base cases
// first, with their literals in join order and their variables named.
func (p *Problem) Named(program rules.Program) (*datalog.Program, error) {
	rank := func(r rules.Rule) []int {
		derived := slices.DeleteFunc(slices.Clone(r.Body), func(l rules.Literal) bool { return p.Relations[l.Relation].Role == rules.Input })
		return []int{r.Head.Relation, len(derived), len(r.Body)}
	}
	program = slices.SortedStableFunc(slices.Values(program), func(a, b rules.Rule) int { return slices.Compare(rank(a), rank(b)) })
	sig, invented := p.facts.Signature(), map[int]string{}
	nameOf := func(relation int) string {
		if relation < len(p.decls) {
			return p.decls[relation].Name()
		}
		if invented[relation] == "" {
			var sorts []string
			for _, sort := range p.Relations[relation].Sorts {
				sorts = append(sorts, p.sorts[sort])
			}
			name := sig.FreshName(fmt.Sprint("inv", len(invented)+1))
			sig, invented[relation] = sig.RelationVariableOn(name, sorts...), name
		}
		return invented[relation]
	}
	var named []datalog.Rule
	for _, r := range program {
		literals := append([]rules.Literal{r.Head}, p.joinOrder(r)...)
		variables, spelled := p.variableNames(r, literals), make([]datalog.Literal, len(literals))
		for i, l := range literals {
			args := p.spellArguments(l, variables)
			if p.Relations[l.Relation].Compares != 0 {
				spelled[i] = p.spellComparison(l, args, spelled[:i])
			} else {
				spelled[i] = datalog.Literal{Relation: nameOf(l.Relation), Args: args, Negated: l.Negated}
			}
		}
		named = append(named, datalog.Rule{Head: spelled[0], Body: spelled[1:]})
	}
	return datalog.New(sig, named...)
}

func (p *Problem) spellArguments(l rules.Literal, variables []string) []string {
	args := make([]string, len(l.Args))
	for c, arg := range l.Args {
		sort := p.Relations[l.Relation].Sorts[c]
		switch {
		case !rules.IsConstant(arg):
			args[c] = variables[arg]
		case p.Ranks[sort] != nil:
			args[c] = datalog.Number(p.elementsOf(sort)[p.Element(sort, arg)])
		default:
			args[c] = datalog.Constant(p.elementsOf(sort)[p.Element(sort, arg)])
		}
	}
	return args
}

// spellComparison puts on the left the variable that the earlier literals mention first.
func (p *Problem) spellComparison(l rules.Literal, args []string, earlier []datalog.Literal) datalog.Literal {
	var mentioned []string
	for _, other := range earlier {
		mentioned = append(mentioned, other.Args...)
	}
	swapped := rules.IsConstant(l.Args[0]) || !rules.IsConstant(l.Args[1]) && slices.Index(mentioned, args[1]) < slices.Index(mentioned, args[0])
	if swapped {
		slices.Reverse(args)
	}
	negates := p.Relations[l.Relation].Compares
	at := slices.IndexFunc(spellings, func(s spelling) bool { return s.negates == negates && (s.swapped == swapped || negates == rules.Equal) })
	return datalog.Literal{Relation: spellings[at].name, Args: args}
}

// joinOrder orders a body as one would match it from a tuple of the head. A test
// comes once positive literals have bound its variables. Of the others, those come
// first that share a variable with what is there; then inputs; then those that add
// no variable; then those that go on from the latest variable.
func (p *Problem) joinOrder(r rules.Rule) []rules.Literal {
	since := make([]int, r.Variables) // by variable: 0 if it is new, and higher for a later one
	for c, v := range slices.Backward(r.Head.Args) {
		if !rules.IsConstant(v) {
			since[v] = len(r.Head.Args) - c
		}
	}
	rest, ordered := slices.Clone(r.Body), []rules.Literal(nil)
	rank := func(l rules.Literal) []int {
		latest, adds, waits := 0, false, false
		for _, v := range l.Args {
			if !rules.IsConstant(v) {
				binds := func(other rules.Literal) bool { return !other.Negated && slices.Contains(other.Args, v) }
				latest, adds = max(latest, since[v]), adds || since[v] == 0
				waits = waits || l.Negated && slices.ContainsFunc(rest, binds) && !slices.ContainsFunc(ordered, binds)
			}
		}
		return []int{ordinal(waits), ordinal(latest == 0), ordinal(p.Relations[l.Relation].Role != rules.Input), ordinal(adds), -latest}
	}
	for len(rest) > 0 {
		next := 0
		for i, l := range rest {
			if slices.Compare(rank(l), rank(rest[next])) < 0 {
				next = i
			}
		}
		ordered = append(ordered, rest[next])
		for _, v := range rest[next].Args {
			if !rules.IsConstant(v) && since[v] == 0 {
				since[v] = len(r.Head.Args) + len(ordered)
			}
		}
		rest = slices.Delete(rest, next, next+1)
	}
	return ordered
}

func ordinal(later bool) int {
	if later {
		return 1
	}
	return 0
}

// variableNames names each variable that occurs twice after the column or the sort
// where it first does, and numbers those that would share a name.
func (p *Problem) variableNames(r rules.Rule, literals []rules.Literal) []string {
	uses, stems := make([]int, r.Variables), make([]string, r.Variables)
	var order []int
	for _, l := range literals {
		for c, v := range l.Args {
			if rules.IsConstant(v) {
				continue
			}
			if uses[v] == 0 {
				order, stems[v] = append(order, v), p.stem(l.Relation, c)
			}
			uses[v]++
		}
	}
	order = slices.DeleteFunc(order, func(v int) bool { return uses[v] == 1 })
	sharing, counts := map[string]int{}, map[string]int{}
	for _, v := range order {
		sharing[stems[v]]++
	}
	names := slices.Repeat([]string{datalog.Anonymous}, r.Variables)
	for _, v := range order {
		switch stem := stems[v]; {
		case stem == "":
			names[v] = letter(counts[stem])
		case sharing[stem] == 1:
			names[v] = stem
		default:
			names[v] = stem + strconv.Itoa(1+counts[stem])
		}
		counts[stems[v]]++
	}
	return names
}

// word matches the names that say something, unlike c0 or T, and that Soufflé and
// Prolog both read. None of them is a letter, or another with a number.
var word = regexp.MustCompile(`^[a-z][a-z0-9_]*[a-z]$`)

// stem returns the word for the variables in a column, or "". The name of the only
// sort says nothing.
func (p *Problem) stem(relation, column int) string {
	var names [2]string
	if columns := p.columns[relation]; columns != nil {
		names[0] = columns[column]
	}
	if len(p.sorts) > 1 {
		names[1] = p.sorts[p.Relations[relation].Sorts[column]]
	}
	for i, name := range names {
		names[i] = word.FindString(strings.ToLower(name))
	}
	return cmp.Or(names[:]...)
}

func letter(i int) string {
	const letters = "xyzwuv"
	if i < len(letters) {
		return letters[i : i+1]
	}
	return fmt.Sprint(letters[i%len(letters):][:1], i/len(letters))
}
