package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/folk-synth/folk/synth"
)

// An output prints results as examples/solve does.
type output struct {
	task    *task
	stdout  io.Writer
	json    bool
	printed int // the size of the last formula
}

type line struct {
	Final      bool     `json:"final"`
	Status     string   `json:"status"`
	Formula    string   `json:"formula,omitempty"`
	Size       int      `json:"size,omitempty"`
	Minimal    bool     `json:"minimal"`
	LowerBound int      `json:"lower_bound"`
	Reason     string   `json:"reason,omitempty"`
	Conflict   []string `json:"conflict,omitzero"`
	Seconds    float64  `json:"seconds"`
}

func (o *output) line(r synth.Result, final bool) line {
	l := line{
		Final: final, Status: r.Status.String(), Size: r.Size, Minimal: r.Minimal, LowerBound: r.LowerBound,
		Reason: r.Reason, Seconds: r.Stats.Elapsed.Seconds(),
	}
	if r.Status == synth.Found {
		l.Formula = o.task.show(r.Tree, nil)
	}
	for _, example := range r.Conflict {
		l.Conflict = append(l.Conflict, example.String())
	}
	return l
}

func (o *output) encode(l line) error {
	encoder := json.NewEncoder(o.stdout)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(l)
}

func (o *output) progress(r synth.Result) {
	if o.json && r.Size != o.printed {
		o.printed = r.Size
		_ = o.encode(o.line(r, false)) // the final line reports a broken output
	}
}

func (o *output) final(r synth.Result) (err error) {
	switch l := o.line(r, true); {
	case o.json:
		err = o.encode(l)
	case r.Minimal:
		_, err = fmt.Fprintf(o.stdout, "%s\nsize %d, minimal\n", l.Formula, r.Size)
	case r.Status == synth.Found:
		_, err = fmt.Fprintf(o.stdout, "%s\nsize %d; none is smaller than %d (%v)\n", l.Formula, r.Size, r.LowerBound, r.Stop)
	case r.Status == synth.Unrealizable:
		_, err = fmt.Fprintf(o.stdout, "%v\nconflict: %s\n", r, strings.Join(l.Conflict, ", "))
	default:
		_, err = fmt.Fprintln(o.stdout, r)
	}
	return err
}
