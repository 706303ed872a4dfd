// Functions is a benchmark: it learns the recursive functions of the Myth suite
// from their examples, and compares each with its meaning on a whole bounded domain.
//
//	functions [-timeout 10s] [-only REGEXP] DIRECTORY
//
// The directory holds tasks.tsv and examples.json; docs/recursion.md has their
// format. Every task gets the same preset, over the constructors and selectors of
// its sorts and the helpers that it lists.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"time"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

func main() {
	log.SetFlags(0)
	timeout := flag.Duration("timeout", 10*time.Second, "time for the search of one task")
	only := flag.String("only", "", "run the tasks whose names match this regular expression")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: functions [-timeout 10s] [-only REGEXP] DIRECTORY")
	}
	selected, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	err = run(context.Background(), flag.Arg(0), selected, *timeout, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, directory string, selected *regexp.Regexp, timeout time.Duration, out io.Writer) error {
	tasks, err := readTasks(directory)
	if err != nil {
		return err
	}
	tried, right := 0, 0
	for _, t := range tasks {
		if !selected.MatchString(t.name) {
			continue
		}
		isRight, err := attempt(ctx, t, timeout, out)
		if err != nil {
			return fmt.Errorf("task %q: %w", t.name, err)
		}
		tried++
		if isRight {
			right++
		}
	}
	_, err = fmt.Fprintf(out, "%d of %d are right on their whole domain\n", right, tried)
	return err
}

// attempt prints a line for a task, and reports whether its answer is right.
func attempt(ctx context.Context, t task, timeout time.Duration, out io.Writer) (bool, error) {
	if meanings[t.name] == nil {
		return false, errors.New("this program does not know its meaning")
	}
	w, err := newWorld(t)
	if err != nil {
		return false, err
	}
	problem, err := w.problem(t)
	if err != nil {
		return false, err
	}
	search, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	start := time.Now()
	result, err := problem.Solve(search)
	if err != nil {
		return false, err
	}
	elapsed := time.Since(start).Seconds()
	if result.Status != synth.Found {
		_, err = fmt.Fprintf(out, "%s\t%v\t%.2f s\n", t.name, result.Status, elapsed)
		return false, err
	}
	wrong, all, err := w.compare(ctx, t, result.Formula)
	if err != nil {
		return false, err
	}
	_, err = fmt.Fprintf(out, "%s\twrong at %d of %d\t%.2f s\tsize %d, at least %d\t%v\n",
		t.name, wrong, all, elapsed, result.Size, result.LowerBound, result.Formula)
	return wrong == 0, err
}

func (w *world) problem(t task) (synth.TermProblem, error) {
	result := t.sorts[len(t.sorts)-1]
	problem := synth.Term(grammar.StructuralFunction(w.sig, "f", result, w.selectors, w.inputs...))
	for i, row := range t.examples {
		elements, err := w.elements(t.sorts, row)
		if err != nil {
			return problem, fmt.Errorf("example %d: %w", i+1, err)
		}
		b := w.background.New()
		for j, input := range w.inputs {
			b.Const(input, elements[j])
		}
		s, err := b.Build()
		if err != nil {
			return problem, err
		}
		problem = problem.Example(s, elements[len(w.inputs)])
	}
	return problem, nil
}

// compare counts the arguments at which a learned function differs from the task's
// meaning, among all those whose result lies within the bounds.
func (w *world) compare(ctx context.Context, t task, learned *logic.Expr) (wrong, all int, err error) {
	meaning, err := w.tabulate(t)
	if err != nil {
		return 0, 0, err
	}
	definition := learned.Definitions()[0]
	var args []*logic.Expr
	for _, param := range definition.Params {
		args = append(args, logic.Apply(param))
	}
	f, err := structure.NewEvaluator(logic.Let(learned.Definitions(), logic.Apply(definition.Name, args...)), definition.Params...)
	if err != nil {
		return 0, 0, err
	}
	for row := range meaning.Rows() {
		value, err := f.Eval(ctx, w.structure, row[:len(args)]...)
		if err != nil {
			return 0, 0, err
		}
		if value != row[len(args)] {
			wrong++
		}
	}
	return wrong, meaning.Len(), nil
}
