package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/folk-synth/folk/synth"
)

// A formula shares its parts in memory but not in print, so a small one in
// memory can have more nodes than any disk holds.
const (
	mostNodesInProgress = 100_000
	mostNodesInResult   = 10_000_000
)

func tooLarge(r synth.Result, nodes int) bool { return r.Formula != nil && r.Formula.Size() > nodes }

// printable turns a solution that cannot be written out into no solution.
func printable(r synth.Result) synth.Result {
	if !tooLarge(r, mostNodesInResult) {
		return r
	}
	return synth.Result{
		Status: synth.Unknown, LowerBound: r.LowerBound, Stop: r.Stop, Stats: r.Stats,
		Reason: fmt.Sprintf("a solution exists, but the best one found has size %d and is too large to print", r.Size),
	}
}

// An output prints results. It does not buffer, so each line is out at once.
type output struct {
	stdout  io.Writer
	json    bool
	live    *liveLine
	printed int // the size of the last solution printed
}

func (o *output) progress(r synth.Result) {
	if o.json && r.Status == synth.Found && r.Size != o.printed && !tooLarge(r, mostNodesInProgress) {
		o.live.clear()
		o.printed = r.Size
		_ = writeJSON(o.stdout, r, false) // the final line reports a broken output
	}
	o.live.show(r)
}

func (o *output) final(r synth.Result) error {
	if o.json {
		return writeJSON(o.stdout, r, true)
	}
	_, err := io.WriteString(o.stdout, plain(r))
	return err
}

// A line is one object of the JSON output.
type line struct {
	Final      bool     `json:"final"`
	Status     string   `json:"status"`
	Formula    string   `json:"formula,omitempty"`
	Program    *string  `json:"program,omitempty"`
	Size       *int     `json:"size,omitempty"`
	Minimal    bool     `json:"minimal"`
	LowerBound int      `json:"lower_bound"`
	Reason     string   `json:"reason,omitempty"`
	Conflict   []string `json:"conflict,omitzero"`
	Stop       string   `json:"stop,omitempty"`
	Seconds    float64  `json:"seconds"`
	Classes    int64    `json:"classes"`
	PeakMemory int64    `json:"peak_memory"`
}

func writeJSON(w io.Writer, r synth.Result, final bool) error {
	l := line{
		Final: final, Status: r.Status.String(), Minimal: r.Minimal, LowerBound: r.LowerBound, Reason: r.Reason,
		Seconds: float64(r.Stats.Elapsed.Microseconds()) / 1e6, Classes: r.Stats.Classes, PeakMemory: r.Stats.PeakMemory,
	}
	switch r.Status {
	case synth.Found:
		if l.Size = &r.Size; r.Program != nil {
			l.Program = new(solution(r))
		} else {
			l.Formula = solution(r)
		}
	case synth.Unrealizable:
		l.Conflict = conflict(r)
	default:
	}
	if final {
		l.Stop = r.Stop.String()
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // keeps -> readable
	return encoder.Encode(l)
}

func solution(r synth.Result) string {
	if r.Program != nil {
		return r.Program.String()
	}
	return r.Formula.String()
}

func conflict(r synth.Result) []string {
	names := make([]string, len(r.Conflict))
	for i, example := range r.Conflict {
		names[i] = example.String()
	}
	if len(r.ConflictTuples) > 0 {
		names = nil
	}
	for _, tuple := range r.ConflictTuples {
		names = append(names, tuple.String())
	}
	return names
}

func plain(r synth.Result) string {
	switch {
	case r.Status == synth.Found && r.Minimal:
		return fmt.Sprintf("%s\nsize %d, minimal\n", solution(r), r.Size)
	case r.Status == synth.Found:
		return fmt.Sprintf("%s\nsize %d, not proved minimal (%v); no solution is smaller than %d\n", solution(r), r.Size, r.Stop, r.LowerBound)
	case len(r.Conflict) > 0:
		return fmt.Sprintf("%v: %s\nconflict: %s\n", r.Status, r.Reason, strings.Join(conflict(r), ", "))
	}
	return fmt.Sprintf("%v: %s\n", r.Status, r.Reason)
}
