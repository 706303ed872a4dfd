package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// interact answers each (separate) of the input, until that ends or an interrupt
// comes. It returns the status of the last answer.
func interact(c config, stdout, stderr io.Writer) (synth.Status, error) {
	stream := problem.NewStream(c.stdin, c.readOptions()...)
	status := synth.Found // an input without a question leaves nothing unknown
	var last *synth.Result
	for {
		out := &output{stdout: stdout, json: c.json, live: newLiveLine(stderr)}
		p, err := stream.Next(context.Background())
		for _, warning := range stream.Warnings() {
			_, _ = fmt.Fprintln(stderr, "solve: warning:", warning)
		}
		_, skipped := errors.AsType[*problem.Error](err)
		switch {
		case errors.Is(err, io.EOF):
			return status, nil
		case err != nil && !skipped:
			return status, errors.Join(err, out.fault(err, true))
		case skipped:
			err = out.fault(err, stream.Asked())
		default:
			if !stream.Extends() {
				last = nil
			}
			last, err = answer(c, p, last, out)
		}
		if last != nil {
			status = last.Status
		}
		if err != nil || last != nil && last.Stop == synth.StopCancelled {
			return status, err
		}
	}
}

// answer solves a problem and prints the result. Only a broken output is an error.
// If the problem is refused, the result is the earlier one.
func answer(c config, p synth.Problem, earlier *synth.Result, out *output) (*synth.Result, error) {
	// Between questions there is nothing to print, so an interrupt ends the process.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	result, err := p.Solve(ctx, append(c.solveOptions(), synth.Resume(earlier), synth.Progress(out.progress))...)
	out.live.clear()
	if err != nil {
		return earlier, out.fault(err, true)
	}
	return result, out.final(printable(*result))
}

// fault prints a line for a bad command. It is final if it stands for an answer.
func (o *output) fault(err error, final bool) error {
	if !o.json {
		_, err = fmt.Fprintln(o.stdout, "error:", err)
		return err
	}
	encoder := json.NewEncoder(o.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(struct {
		Final  bool   `json:"final"`
		Status string `json:"status"`
		Error  string `json:"error"`
	}{final, "error", err.Error()})
}
