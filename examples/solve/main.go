// Solve finds the smallest solution of a problem file.
//
// Usage:
//
//	solve [flags] PATH
//	solve [flags] -interactive
//
// PATH is a JSON problem, a .fol file, or a folder of facts, of Popper or of a concept.
// Run solve -h for the flags; docs/formats.md describes them, the formats and the output.
//
// The exit status is 0 if a solution was found or proved not to exist, 1 if a
// limit came first or a candidate fails -check, and 2 for bad input or usage. An interrupt ends the search
// and prints the best result so far.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/internal/unstarted"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
	"github.com/folk-synth/folk/synth/picture"
	"github.com/folk-synth/folk/synth/problem"
)

const (
	exitSettled = iota
	exitUnknown
	exitBadInput
)

func main() {
	start := time.Now()
	c, err := parseFlags(os.Args[1:], os.Stderr)
	if errors.Is(err, flag.ErrHelp) {
		return
	} else if err != nil {
		os.Exit(exitBadInput)
	}
	c.stdin = os.Stdin
	tuneCollector(int64(c.memory))
	os.Exit(run(c, start, os.Stdout, os.Stderr))
}

// runtimeBytes is about what the process takes beside the search.
const runtimeBytes = 8 << 20

// tuneCollector lets garbage pile up while memory is plentiful, and keeps the
// whole process within the search's limit, or near a small one. The environment has the last word.
func tuneCollector(memory int64) {
	const small = 56 << 20 // so that a limit of 64 MiB gets no extra
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(memory-memory/16, min(memory, small)+runtimeBytes))
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
}

// run returns the exit status.
func run(c config, start time.Time, stdout, stderr io.Writer) int {
	status, err := profiled(c.cpuProfile, func() (synth.Status, error) { return solve(c, start, stdout, stderr) })
	switch {
	case err != nil:
		_, _ = fmt.Fprintln(stderr, "solve:", textfile.Visible(err.Error()))
		return exitBadInput
	case status == synth.Unknown:
		return exitUnknown
	}
	return exitSettled
}

func profiled(path string, work func() (synth.Status, error)) (synth.Status, error) {
	if path == "" {
		return work()
	}
	file, err := os.Create(path)
	if err != nil {
		return synth.Unknown, err
	}
	if err := pprof.StartCPUProfile(file); err != nil {
		return synth.Unknown, errors.Join(err, file.Close())
	}
	status, err := work()
	pprof.StopCPUProfile()
	return status, errors.Join(err, file.Close())
}

// An input is a problem as read, of any kind.
type input struct {
	problem   synth.Problem
	options   problem.SolveOptions // those that the file states
	signature *logic.Signature     // of a candidate
	warnings  []string
	graph     *concept.Graph  // if the solutions are concepts
	folder    *problem.Folder // if the solutions are programs
	draw      func(*synth.Result) (string, error)
}

func read(ctx context.Context, c config) (*input, error) {
	if concept.IsFolder(c.path) {
		if err := c.rules.check(false); err != nil {
			return nil, err
		}
		return readConcepts(ctx, c)
	}
	file, err := problem.ReadContext(ctx, c.path, c.readOptions()...)
	if err != nil {
		return nil, err
	}
	draw := func(r *synth.Result) (string, error) { return picture.Problem(file, r) }
	in := &input{problem: file, options: file.Options, warnings: file.Warnings, draw: draw}
	file.Options = problem.SolveOptions{} // they must yield to the flags
	in.signature = file.Grammar.Signature()
	if file.Folder != nil {
		in.signature = file.Folder.Facts.Signature()
		c.readRules(ctx, in, *file.Folder)
	}
	return in, c.rules.check(file.Folder != nil)
}

func solve(c config, start time.Time, stdout, stderr io.Writer) (synth.Status, error) {
	if c.interactive {
		return interact(c, stdout, stderr)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second interrupt ends the process

	out := &output{stdout: stdout, json: c.json, live: newLiveLine(stderr)}
	reading, cancel := c.withTimeout(ctx, start)
	defer cancel()
	in, err := read(reading, c)
	if result := unstarted.Result(reading, err); result != nil {
		return synth.Unknown, out.final(*result)
	}
	if err != nil {
		return synth.Unknown, err
	}
	for _, warning := range in.warnings {
		_, _ = fmt.Fprintln(stderr, "solve: warning:", textfile.Visible(warning))
	}

	c.adopt(in.options)
	ctx, cancel = c.withTimeout(ctx, start)
	defer cancel()
	out.graph, out.folder = in.graph, in.folder
	if c.given["check"] {
		solves, err := in.check(ctx, c.check, out)
		if !solves {
			return synth.Unknown, err
		}
		return synth.Found, err
	}
	return in.search(ctx, c, out)
}

func (in *input) search(ctx context.Context, c config, out *output) (synth.Status, error) {
	result, err := in.problem.Solve(ctx, append(c.solveOptions(), synth.Progress(out.progress))...)
	out.live.clear()
	if err == nil && c.all > 0 && result.Status == synth.Found {
		out.cutShort = true
		if result.Minimal {
			out.cutShort, err = in.list(ctx, c.all, c.solveOptions(), out)
		}
	}
	if err != nil {
		return synth.Unknown, fmt.Errorf("%s: %w", c.path, err)
	}
	*result = printable(*result)
	if err := out.final(*result); err != nil || c.dot == "" {
		return result.Status, err
	}
	text, err := in.draw(result)
	if err != nil {
		return result.Status, err
	}
	return result.Status, os.WriteFile(c.dot, []byte(text), 0o666)
}

func (c config) withTimeout(ctx context.Context, start time.Time) (context.Context, context.CancelFunc) {
	if c.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(c.timeout))
}
