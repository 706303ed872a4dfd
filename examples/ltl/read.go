package main

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var word = regexp.MustCompile(`^[+-][a-z]+$`)

// readWords makes a trace of each word, with a proposition for each letter.
func readWords(args []string) (*task, error) {
	t := &task{operators: []string{"not", "X", "F", "G", "&", "|", "U"}}
	for _, arg := range args {
		if !word.MatchString(arg) {
			return nil, fmt.Errorf("%q is not + or - and then letters from a to z", arg)
		}
		for _, letter := range arg[1:] {
			if !slices.Contains(t.propositions, string(letter)) {
				t.propositions = append(t.propositions, string(letter))
			}
		}
	}
	for _, arg := range args {
		trace := newTrace(arg[0] == '+', len(arg)-1, len(t.propositions))
		for step, letter := range arg[1:] {
			trace.set(slices.Index(t.propositions, string(letter)), step)
		}
		t.traces = append(t.traces, trace)
	}
	return t, nil
}

// The parts of a trace file, which have "---" between them.
const (
	positives = iota
	negatives
	operators
	names
)

var (
	allOperators = []string{"F", "G", "X", "!", "&", "|", "U"}
	name         = regexp.MustCompile(`^[\pL_][\pL\pM\pN_]*$`)
)

// A fileReader reads a trace file line by line.
type fileReader struct {
	task
	part  int
	width int // the number of propositions, once a trace has shown it
}

// readFile reads the text of a trace file. An error starts with its line.
func readFile(text string) (*task, error) {
	if strings.Contains(text[:min(len(text), 4)], "\x00") {
		return nil, errors.New("1: the file seems to be UTF-16; save it as UTF-8")
	}
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	r, number := &fileReader{}, 0
	for line := range strings.Lines(strings.TrimPrefix(text, "\uFEFF")) {
		number++
		if err := r.line(strings.TrimSpace(line)); err != nil {
			return nil, fmt.Errorf("%d: %w", number, err)
		}
	}
	switch {
	case r.part == positives:
		return nil, fmt.Errorf("%d: expected a line --- between the positive and the negative traces", max(1, number))
	case len(r.traces) == 0:
		return nil, fmt.Errorf("%d: there is no trace", number)
	}
	if r.operators == nil {
		r.operators = allOperators
	}
	for i := len(r.propositions); i < r.width; i++ {
		r.propositions = append(r.propositions, fmt.Sprint("p", i))
	}
	return &r.task, nil
}

func (r *fileReader) line(line string) error {
	switch {
	case line == "":
		return nil
	case line == "---":
		r.part++
		return nil
	case r.part <= negatives:
		return r.trace(line)
	case r.part == operators && r.operators == nil:
		return r.listOperators(line)
	case r.part == names && r.propositions == nil:
		return r.listNames(line)
	case r.part <= names:
		return errors.New("expected ---, since the operators and the names take one line each")
	}
	return errors.New("a trace file has at most four parts")
}

func (r *fileReader) trace(line string) error {
	if strings.Contains(line, "::") {
		return errors.New(`"::" marks a loop, but only finite traces are supported`)
	}
	if r.width == 0 {
		first, _, _ := strings.Cut(line, ";")
		r.width = strings.Count(first, ",") + 1
	}
	length := strings.Count(line, ";") + 1
	if r.width > len(line)/((length+63)/64) { // lest a short line ask for much memory
		return fmt.Errorf("the trace is too short for steps of %d values", r.width)
	}
	t, step, proposition, read := newTrace(r.part == positives, length, r.width), 0, 0, false
	for _, c := range line + ";" {
		switch {
		case c == ' ' || c == '\t':
		case !read && proposition == r.width:
			return fmt.Errorf("step %d has more values than the %d of the file's first step", step+1, r.width)
		case !read && (c == '0' || c == '1'):
			read = true
			if c == '1' {
				t.set(proposition, step)
			}
		case !read:
			return fmt.Errorf("value %d of step %d is not 0 or 1", proposition+1, step+1)
		case c == ',':
			proposition, read = proposition+1, false
		case c != ';':
			return fmt.Errorf("expected , or ; after value %d of step %d, but found %q", proposition+1, step+1, c)
		case proposition+1 < r.width:
			return fmt.Errorf("step %d has %d values, but the file's first step has %d", step+1, proposition+1, r.width)
		default:
			step, proposition, read = step+1, 0, false
		}
	}
	r.traces = append(r.traces, t)
	return nil
}

func (r *fileReader) listOperators(line string) error {
	if line == "All Operators" {
		r.operators = allOperators
		return nil
	}
	for operator := range strings.SplitSeq(line, ",") {
		operator = strings.TrimSpace(operator)
		if !slices.Contains(allOperators, operator) {
			return fmt.Errorf("unknown operator %.20q; expected All Operators, or some of %s", operator, strings.Join(allOperators, ","))
		}
		if !slices.Contains(r.operators, operator) {
			r.operators = append(r.operators, operator)
		}
	}
	return nil
}

func (r *fileReader) listNames(line string) error {
	seen := map[string]bool{}
	for proposition := range strings.SplitSeq(line, ",") {
		proposition = strings.TrimSpace(proposition)
		switch {
		case !name.MatchString(proposition):
			return fmt.Errorf("%.20q is no name for a proposition: use letters, digits and _, and no digit first", proposition)
		case slices.Contains(allOperators, proposition):
			return fmt.Errorf("a proposition cannot be called %s, which is an operator", proposition)
		case seen[proposition]:
			return fmt.Errorf("two propositions are called %s", proposition)
		}
		r.propositions, seen[proposition] = append(r.propositions, proposition), true
	}
	if len(r.traces) > 0 && len(r.propositions) != r.width {
		return fmt.Errorf("there are %d names for %d propositions", len(r.propositions), r.width)
	}
	return nil
}
