// Solve finds the smallest solution of a problem file.
//
// Usage:
//
//	solve [flags] PATH
//
// PATH is a JSON problem, a .fol file or a fact folder. Run solve -h for the
// flags; docs/formats.md describes them, the formats and the output.
//
// The exit status is 0 if a solution was found or proved not to exist, 1 if a
// limit came first, and 2 for bad input or usage. An interrupt ends the search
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

	"github.com/folk-synth/folk/synth"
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
	tuneCollector(int64(c.memory))
	os.Exit(run(c, start, os.Stdout, os.Stderr))
}

// tuneCollector lets garbage pile up while memory is plentiful, and keeps the
// whole process within the search's limit, or near a small one. The environment has the last word.
func tuneCollector(memory int64) {
	const runtimeBytes, small = 8 << 20, 128 << 20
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
		_, _ = fmt.Fprintln(stderr, "solve:", err)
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

func solve(c config, start time.Time, stdout, stderr io.Writer) (synth.Status, error) {
	file, err := problem.Read(c.path, c.readOptions()...)
	if err != nil {
		return synth.Unknown, err
	}
	for _, warning := range file.Warnings {
		_, _ = fmt.Fprintln(stderr, "solve: warning:", warning)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second interrupt ends the process
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, start.Add(c.timeout))
		defer cancel()
	}

	out := &output{stdout: stdout, json: c.json, live: newLiveLine(stderr)}
	result, err := file.Solve(ctx, append(c.solveOptions(), synth.Progress(out.progress))...)
	out.live.clear()
	if err != nil {
		return synth.Unknown, fmt.Errorf("%s: %w", c.path, err)
	}
	*result = printable(*result)
	if err := out.final(*result); err != nil || c.dot == "" {
		return result.Status, err
	}
	return result.Status, draw(c.dot, file, result)
}

func draw(path string, file *problem.File, result *synth.Result) error {
	text, err := picture.Problem(file, result)
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(text), 0o666)
}
