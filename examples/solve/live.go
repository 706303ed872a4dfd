package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/folk-synth/folk/internal/bytecount"
	"github.com/folk-synth/folk/synth"
)

// A liveLine shows progress on one line of a terminal. A nil one shows nothing.
type liveLine struct {
	terminal io.Writer
	shownAt  time.Duration
	visible  bool
}

// newLiveLine returns nil unless w is a terminal that can erase a line.
func newLiveLine(w io.Writer) *liveLine {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return nil
	}
	if info, err := file.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return nil
	}
	return &liveLine{terminal: w}
}

const (
	eraseLine = "\r\x1b[K"
	// A line that wrapped in a narrow window could not be erased. Unwrapped, its
	// last character lands in the last column, so that one is a space.
	wrapOff, wrapOn = "\x1b[?7l", "\x1b[?7h"
)

func (l *liveLine) show(r synth.Result) {
	const pace = 90 * time.Millisecond // just under that of the reports, and quick runs show nothing
	if l == nil || r.Stats.Elapsed < l.shownAt+pace {
		return
	}
	best := "none yet"
	if r.Status == synth.Found {
		best = fmt.Sprint("size ", r.Size)
	}
	if r.Status == synth.Found && r.Penalty > 0 {
		best = fmt.Sprint("cost ", r.Cost)
	}
	l.shownAt, l.visible = r.Stats.Elapsed, true
	_, _ = fmt.Fprintf(l.terminal, eraseLine+wrapOff+"%.1fs  best: %s  lower bound: %d  classes: %d  memory: %v "+wrapOn,
		r.Stats.Elapsed.Seconds(), best, r.LowerBound, r.Stats.Classes, bytecount.Count(r.Stats.Memory))
}

func (l *liveLine) clear() {
	if l != nil && l.visible {
		l.visible = false
		_, _ = io.WriteString(l.terminal, eraseLine)
	}
}
