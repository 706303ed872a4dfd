package problem

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/prolog"
)

// Parse reads a program over the folder's relations, as [datalog.Parse] does. For a
// Popper folder, a text in which some head has a variable in upper case is Prolog, as
// [Folder.Format] writes it; a name in lower case is then a constant.
func (f *Folder) Parse(text string) (*datalog.Program, error) {
	if f == nil {
		return datalog.Parse(nil, text)
	}
	clauses := slices.Collect(prolog.Clauses(text))
	if !f.Prolog || !slices.ContainsFunc(clauses, hasCapitalInHead) {
		return datalog.Parse(f.Facts.Signature(), text)
	}
	var rules []datalog.Rule
	for _, c := range clauses {
		if c.Fault == "" && c.Term.Is(":-", 1) {
			continue
		}
		r, err := f.rule(c)
		if err == nil {
			_, err = datalog.New(f.Facts.Signature(), r)
		}
		if err != nil {
			return nil, &logic.ParseError{Line: c.Line, Column: 1, Message: err.Error()}
		}
		rules = append(rules, r)
	}
	return datalog.New(f.Facts.Signature(), rules...)
}

func hasCapitalInHead(c prolog.Clause) bool {
	head := c.Term
	if head.Is(":-", 2) {
		head = head.Args[0]
	}
	return slices.ContainsFunc(head.Args, func(t prolog.Term) bool { return t.Kind == prolog.Variable && t.Text != datalog.Anonymous })
}

func (f *Folder) rule(c prolog.Clause) (datalog.Rule, error) {
	if c.Fault != "" {
		return datalog.Rule{}, fmt.Errorf("this is no Prolog clause: %s", c.Fault)
	}
	goals := []prolog.Term{c.Term}
	if c.Term.Is(":-", 2) {
		goals = append([]prolog.Term{c.Term.Args[0]}, c.Term.Args[1].Items()...)
	}
	literals := make([]datalog.Literal, len(goals))
	for i, goal := range goals {
		l := &literals[i]
		if goal.Is(`\+`, 1) || goal.Is("not", 1) {
			l.Negated, goal = true, goal.Args[0]
		}
		l.Relation = f.relation(goal)
		for _, arg := range goal.Args {
			switch {
			case arg.Kind == prolog.Variable:
				l.Args = append(l.Args, arg.Text)
			case arg.Kind == prolog.Number:
				l.Args = append(l.Args, datalog.Number(arg.Text))
			case arg.Ground():
				l.Args = append(l.Args, datalog.Constant(arg.String()))
			default:
				return datalog.Rule{}, fmt.Errorf("%v has a variable inside a list, an operator or a function symbol", arg)
			}
		}
	}
	return datalog.Rule{Head: literals[0], Body: literals[1:]}, nil
}

var prologComparisons = map[string]string{
	`\==`: datalog.NotEqual, `\=`: datalog.NotEqual,
	"<": datalog.Less, "=<": datalog.AtMost, ">": datalog.Greater, ">=": datalog.AtLeast,
}

func (f *Folder) relation(goal prolog.Term) string {
	withArity := fmt.Sprint(goal.Text, "/", len(goal.Args))
	if f.Facts.Signature().Lookup(withArity) != nil {
		return withArity
	}
	return cmp.Or(prologComparisons[goal.Text], goal.Text)
}
