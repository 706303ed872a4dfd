package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// ruleFlags change the language of a fact folder or a Popper folder.
type ruleFlags struct {
	unbounded bool
	changes   []change // in the order of the flags
}

// A change is what one flag does to the problem of a folder.
type change struct {
	flag  string
	apply func(synth.DatalogProblem, *problem.Folder) synth.DatalogProblem
}

func (r *ruleFlags) add(flags *flag.FlagSet) {
	type rules = synth.DatalogProblem
	forget := func(name string) {
		r.changes = slices.DeleteFunc(r.changes, func(c change) bool { return c.flag == name })
	}
	record := func(name string, apply func(rules) rules) {
		r.changes = append(r.changes, change{name, func(p rules, _ *problem.Folder) rules { return apply(p) }})
	}
	toggle := func(name, usage string, method func(rules) rules) {
		flags.BoolFunc(name, usage, func(text string) error {
			on, err := strconv.ParseBool(text)
			forget(name)
			if on {
				record(name, method)
			}
			return errors.Unwrap(err)
		})
	}
	bound := func(name, usage string, method func(rules, int) rules) {
		flags.Func(name, usage, func(text string) error {
			n, err := strconv.Atoi(text)
			record(name, func(p rules) rules { return method(p, n) })
			return errors.Unwrap(err)
		})
	}
	toggle("constants", "let rules name elements", rules.Constants)
	toggle("compare", "let rules use !=, and the orders on columns of numbers", rules.Comparisons)
	toggle("negation", "let rules negate inputs", rules.Negation)
	toggle("free-heads", "let rules have head variables that their bodies leave free", rules.FreeHeads)
	toggle("invent", "let a program define auxiliary relations of its own", rules.Invent)
	toggle("no-recursion", "let no rule depend on its own head", rules.NoRecursion)
	bound("max-body", "allow `N` literals in the body of a rule", rules.MaxBody)
	bound("max-rules", "allow `N` rules", rules.MaxRules)
	flags.BoolVar(&r.unbounded, "unbounded", false, "lift the bounds on variables, bodies and rules that the folder states")
	flags.Func("one-variable-of", "give each rule exactly one variable of this `type`", func(sort string) error {
		record("one-variable-of", func(p rules) rules { return p.OneVariableOf(sort) })
		return nil
	})
	flags.Func("functional", "say that the other columns of an `output` determine its last, or with R:2,3 these, from 1", r.addFunctional)
}

func (r *ruleFlags) addFunctional(text string) error {
	relation, listed, hasColumns := strings.Cut(text, ":")
	var columns []int
	for field := range strings.SplitSeq(listed, ",") {
		column, err := strconv.Atoi(field)
		if hasColumns && (err != nil || column < 1) {
			return errors.New("expected a relation, perhaps with columns from 1 as in R:2,3")
		}
		columns = append(columns, column-1)
	}
	r.changes = append(r.changes, change{"functional", func(p synth.DatalogProblem, f *problem.Folder) synth.DatalogProblem {
		if hasColumns {
			return p.Functional(relation, columns...)
		}
		return p.Functional(relation, f.Facts.Signature().Lookup(relation).Arity()-1)
	}})
	return nil
}

func (r *ruleFlags) check(isFolder bool) error {
	const message = "-%s is for rules, so it needs a fact folder or a Popper folder"
	switch {
	case !isFolder && r.unbounded:
		return fmt.Errorf(message, "unbounded")
	case !isFolder && len(r.changes) > 0:
		return fmt.Errorf(message, r.changes[0].flag)
	}
	return nil
}

// readRules gives an input the problem of a folder, as the flags change it.
func (c config) readRules(ctx context.Context, in *input, f problem.Folder) {
	if c.rules.unbounded {
		f.MaxBody, f.MaxRules = 0, 0
		if c.variables == nil {
			f.MaxVariables = 0
		}
	}
	p := f.Problem()
	for _, change := range c.rules.changes {
		p = change.apply(p, &f)
	}
	in.problem, in.folder = p, &f
	// Asking costs a pass over all facts, so ask only if there may be an answer.
	if slices.ContainsFunc(f.Outputs, func(o problem.Output) bool { return o.Unwanted != nil && len(o.Unwanted) == 0 }) {
		in.warnings = append(in.warnings, p.Warnings(ctx)...)
	}
}

// comment keeps the plain output for a Popper folder a file that Prolog loads.
func (o *output) comment(text string) string {
	if o.folder == nil || !o.folder.Prolog {
		return text
	}
	var commented strings.Builder
	for line := range strings.Lines(text) {
		commented.WriteString("% " + line)
	}
	return commented.String()
}

// program writes a program for the folder's tool, with what each rule covers.
func (o *output) program(r synth.Result) string {
	marker := "//"
	if o.folder != nil && o.folder.Prolog {
		marker = "%"
	}
	lines := strings.Split(o.folder.Format(r.Program), "\n")
	for i, rule := range r.Rules {
		if len(rule.Labels) > 0 {
			lines[len(lines)-len(r.Rules)+i] += fmt.Sprintf("\n  %s %s", marker, covers(rule))
		}
	}
	return strings.Join(lines, "\n")
}

// covers sums up a rule's labels on a line. JSON has them all.
func covers(rule synth.RuleCoverage) string {
	const shown = 3
	text := fmt.Sprintf("covers %d wanted", rule.Wanted)
	if rule.Unwanted > 0 {
		text += fmt.Sprintf(" and %d unwanted", rule.Unwanted)
	}
	var labels []string
	for _, label := range rule.Labels[:min(shown, len(rule.Labels))] {
		labels = append(labels, label.String())
	}
	if len(rule.Labels) > shown {
		labels = append(labels, "...")
	}
	return text + ": " + strings.Join(labels, ", ")
}

// ruleKeys is the JSON for one rule of a program, and the labels that it derives.
type ruleKeys struct {
	Rule     string   `json:"rule"`
	Wanted   []string `json:"wanted"`
	Unwanted []string `json:"unwanted"`
}

func coverageKeys(rules []synth.RuleCoverage) (all []ruleKeys) {
	for _, rule := range rules {
		keys := ruleKeys{rule.Rule.String(), []string{}, []string{}}
		for _, label := range rule.Labels {
			if label.Wanted {
				keys.Wanted = append(keys.Wanted, label.String())
			} else {
				keys.Unwanted = append(keys.Unwanted, label.String())
			}
		}
		all = append(all, keys)
	}
	return all
}
