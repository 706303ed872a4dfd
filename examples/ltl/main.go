// Ltl learns the smallest formula of linear temporal logic that holds of some
// finite traces and fails on others. It shows how to give package synth a language
// of your own: semantics.go has the meaning, and task.go the syntax and the call.
//
// Usage:
//
//	ltl [-json] [-timeout 60s] FILE
//	ltl +ab +aab +abab +b -a -aba -bba
//
// A file has up to four parts with a line --- between them: the positive traces,
// the negative ones, the operators (some of F,G,X,!,&,|,U, or All Operators), and
// the names of the propositions. A trace is a line of steps with ; between them,
// and a step has 0 or 1 for each proposition with , between them. Negation applies
// to propositions only, and adds nothing to their size. The output and the exit
// status are those of examples/solve.
//
// In the second form each argument is a sign and a word of letters from a to z. A
// letter holds where the word has it.
//
// X is next, and false at the last step. F is eventually, G always and U until.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"

	"github.com/folk-synth/folk/synth"
)

const usage = "usage: ltl [-json] [-timeout 60s] FILE\n       ltl +WORD... -WORD..."

// The exit statuses.
const (
	settled = iota
	unknown
	badInput
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		_, _ = fmt.Fprintln(stderr, usage)
		return badInput
	}
	solve := solveFile
	// A negative word looks like a flag, so flags need a file to be flags.
	isNoWord := func(arg string) bool { return !word.MatchString(arg) }
	if strings.HasPrefix(args[0], "+") || !slices.ContainsFunc(args, isNoWord) {
		solve = solveWords
	}
	status, err := solve(ctx, args, stdout)
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "ltl:", err)
		return badInput
	}
	return status
}

func solveWords(ctx context.Context, args []string, stdout io.Writer) (int, error) {
	t, err := readWords(args)
	if err != nil {
		return 0, err
	}
	result, err := t.learn(ctx)
	if err != nil {
		return 0, err
	}
	answer := "unknown: " + result.Reason
	switch result.Status {
	case synth.Found:
		answer = t.show(result.Tree, map[string]string{"&": "and", "|": "or"})
	case synth.Unrealizable:
		answer = fmt.Sprint("no formula fits the words ", result.Conflict)
	default:
	}
	_, err = fmt.Fprintln(stdout, answer)
	return settled, err
}

func solveFile(ctx context.Context, args []string, stdout io.Writer) (int, error) {
	flags := flag.NewFlagSet("ltl", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	asJSON, timeout := flags.Bool("json", false, ""), flags.Duration("timeout", time.Minute, "")
	switch err := flags.Parse(args); {
	case err != nil:
		return 0, fmt.Errorf("%w\n%s", err, usage)
	case flags.NArg() != 1:
		return 0, fmt.Errorf("expected one file, after the flags\n%s", usage)
	case *timeout < 0:
		return 0, errors.New("the timeout must not be negative")
	case *timeout > 0:
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *timeout)
		defer cancel()
	}
	t, err := load(flags.Arg(0))
	if err != nil {
		return 0, err
	}
	out := &output{task: t, stdout: stdout, json: *asJSON}
	result, err := t.learn(ctx, synth.Progress(out.progress))
	if err != nil {
		return 0, err
	}
	status := settled
	if result.Status == synth.Unknown {
		status = unknown
	}
	return status, out.final(*result)
}

// mostBytes bounds a file to what is read within a second or two.
const mostBytes = 256 << 20

func load(path string) (*task, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	var text strings.Builder
	if info, err := file.Stat(); err == nil {
		text.Grow(int(min(info.Size(), mostBytes)))
	}
	if _, err := io.Copy(&text, io.LimitReader(file, mostBytes+1)); err != nil {
		return nil, err
	}
	if text.Len() > mostBytes {
		return nil, fmt.Errorf("%s: the file is larger than %d MiB", path, mostBytes>>20)
	}
	t, err := readFile(text.String())
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	return t, nil
}
