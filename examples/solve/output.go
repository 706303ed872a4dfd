package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/folk-synth/folk/internal/syntax"
	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
	"github.com/folk-synth/folk/synth/problem"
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
	stdout   io.Writer
	json     bool
	live     *liveLine
	graph    *concept.Graph  // if set, formulas are printed as concepts over it
	folder   *problem.Folder // if set, plain programs are written for its tool
	printed  int             // the cost of the last solution printed, plus 1
	rank     int             // of the last solution listed
	cutShort bool            // a limit ended the list
}

func (o *output) progress(r synth.Result) {
	if o.json && r.Status == synth.Found && r.Cost+1 != o.printed && !tooLarge(r, mostNodesInProgress) {
		o.live.clear()
		o.printed = r.Cost + 1
		_ = o.writeJSON(r, false) // the final line reports a broken output
	}
	o.live.show(r)
}

func (o *output) final(r synth.Result) error {
	if o.json {
		return o.writeJSON(r, true)
	}
	text := o.plain(r)
	if o.cutShort {
		text += o.comment("a limit cut the list short\n")
	}
	_, err := io.WriteString(o.stdout, text)
	return err
}

// remark prints lines that hold no program to load.
func (o *output) remark(text string) error {
	_, err := io.WriteString(o.stdout, o.comment(text))
	return err
}

// A line is one object of the JSON output.
type line struct {
	Final  bool   `json:"final"`
	Status string `json:"status"`
	solutionKeys
	Errors     *int       `json:"errors,omitempty"`
	Cost       *int       `json:"cost,omitempty"`
	Penalty    int        `json:"penalty,omitempty"`
	Wrong      []string   `json:"wrong,omitempty"`
	Rules      []ruleKeys `json:"rules,omitempty"`
	Minimal    bool       `json:"minimal"`
	LowerBound int        `json:"lower_bound"`
	Reason     string     `json:"reason,omitempty"`
	Conflict   []string   `json:"conflict,omitzero"`
	Stop       string     `json:"stop,omitempty"`
	CutShort   bool       `json:"cut_short,omitempty"`
	Seconds    float64    `json:"seconds"`
	Classes    int64      `json:"classes"`
	PeakMemory int64      `json:"peak_memory"`
}

// solutionKeys is the part of a line that holds a solution.
type solutionKeys struct {
	Formula string  `json:"formula,omitempty"`
	Program *string `json:"program,omitempty"`
	Concept string  `json:"concept,omitempty"`
	Size    *int    `json:"size,omitempty"`
}

func (o *output) keys(r synth.Result) solutionKeys {
	keys := solutionKeys{Size: &r.Size}
	switch {
	case r.Program != nil:
		keys.Program = new(o.solution(r))
	case o.graph != nil:
		keys.Concept = o.solution(r)
	default:
		keys.Formula = syntax.SingleQuoted(o.solution(r)) // JSON has escapes of its own
	}
	return keys
}

func (o *output) writeJSON(r synth.Result, final bool) error {
	l := line{
		Final: final, Status: r.Status.String(), Minimal: r.Minimal, LowerBound: r.LowerBound, Reason: r.Reason,
		Seconds: float64(r.Stats.Elapsed.Microseconds()) / 1e6, Classes: r.Stats.Classes, PeakMemory: r.Stats.PeakMemory,
	}
	switch r.Status {
	case synth.Found:
		if r.Penalty > 0 || len(r.Failures) > 0 {
			l.Errors, l.Cost, l.Penalty = new(len(r.Failures)), &r.Cost, r.Penalty
		}
		if final {
			l.Wrong, l.Rules = wrongLabels(r.Failures, len(r.Failures)), coverageKeys(r.Rules)
		}
		l.solutionKeys = o.keys(r)
	case synth.Unrealizable:
		l.Conflict = conflict(r)
	default:
	}
	if final {
		l.Stop, l.CutShort = r.Stop.String(), o.cutShort
	}
	return encode(o.stdout, l)
}

// encode writes one line of JSON.
func encode[L any](w io.Writer, l L) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // keeps -> readable
	if err := encoder.Encode(l); err != nil {
		return err
	}
	// The encoder leaves some control characters raw, and JSON reads these escapes too.
	_, err := fmt.Fprintln(w, textfile.Visible(strings.TrimSuffix(text.String(), "\n")))
	return err
}

func (o *output) solution(r synth.Result) string {
	switch {
	case r.Program != nil && o.json:
		return r.Program.String()
	case r.Program != nil:
		return o.program(r)
	case o.graph != nil:
		return o.concept(r.Formula)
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

func (o *output) plain(r synth.Result) string {
	switch {
	case r.Status == synth.Found:
		return o.solution(r) + "\n" + o.comment(measures(r)+"\n"+wrongLines(r.Failures))
	case len(r.Conflict) > 0:
		return o.comment(fmt.Sprintf("%v: %s\nconflict: %s\n", r.Status, textfile.Visible(r.Reason), textfile.Visible(strings.Join(conflict(r), ", "))))
	}
	return o.comment(fmt.Sprintf("%v: %s\n", r.Status, textfile.Visible(r.Reason)))
}

// measures tells what a solution costs, and what is proved of that.
func measures(r synth.Result) string {
	text, less := fmt.Sprint("size ", r.Size), "is smaller"
	if r.Penalty > 0 {
		text, less = fmt.Sprintf("size %d, %d wrong at a penalty of %d, cost %d", r.Size, len(r.Failures), r.Penalty, r.Cost), "costs less"
	}
	if r.Minimal {
		return text + ", minimal"
	}
	return fmt.Sprintf("%s, not proved minimal (%v); no solution %s than %d", text, r.Stop, less, r.LowerBound)
}

// wrongLines has a line for each of the first few wrong labels. JSON has them all.
func wrongLines(failures []synth.Failure) string {
	const screenful = 20
	text := ""
	for _, label := range wrongLabels(failures, screenful) {
		text += "wrong: " + label + "\n"
	}
	if len(failures) > screenful {
		text += fmt.Sprintf("wrong: %d more; -json lists all\n", len(failures)-screenful)
	}
	return text
}

func wrongLabels(failures []synth.Failure, most int) []string {
	var labels []string
	for _, f := range failures[:min(most, len(failures))] {
		labels = append(labels, f.String())
	}
	return labels
}
