package problem

import (
	"strconv"
	"time"

	"github.com/folk-synth/folk/internal/bytecount"
	"github.com/folk-synth/folk/synth"
)

// SolveOptions are the options of package synth that a JSON problem can state.
// A field that is zero states nothing.
type SolveOptions struct {
	First, Enough, Noise                bool
	Penalty, Tolerate, MaxSize, Workers int
	MaxMemory                           int64
	// Timeout counts from the call of [File.Solve].
	Timeout time.Duration

	_ struct{} // literals name their fields, so that more can be added
}

// List returns the options that are stated, except the timeout.
func (o SolveOptions) List() []synth.Option {
	var list []synth.Option
	add := func(stated bool, option synth.Option) {
		if stated {
			list = append(list, option)
		}
	}
	add(o.First, synth.First())
	add(o.Enough, synth.Enough())
	add(o.Noise, synth.Noise())
	add(o.Penalty != 0, synth.Penalty(o.Penalty))
	add(o.Tolerate != 0, synth.Tolerate(o.Tolerate))
	add(o.MaxSize != 0, synth.MaxSize(o.MaxSize))
	add(o.Workers != 0, synth.Workers(o.Workers))
	add(o.MaxMemory != 0, synth.MaxMemory(o.MaxMemory))
	return list
}

func (r *jsonReader) options(top map[string]value) {
	const most = 1 << 20 // the largest penalty, and more than any other needs
	fields := top["options"].fields("first", "enough", "noise", "penalty", "tolerate", "max_size", "workers", "memory", "timeout")
	o := &r.file.Options
	o.First, o.Enough, o.Noise = fields["first"].boolean(), fields["enough"].boolean(), fields["noise"].boolean()
	o.Penalty, o.Tolerate = fields["penalty"].integer(1, most), fields["tolerate"].integer(0, most)
	o.MaxSize, o.Workers = fields["max_size"].integer(1, most), fields["workers"].integer(0, most)
	if o.Tolerate > 0 && (o.Noise || o.Penalty > 0) {
		fields["tolerate"].failf("errors are either tolerated or have a penalty, not both")
	}
	if at := fields["memory"]; at.present() {
		var memory bytecount.Count
		if err := memory.Set(at.name()); err != nil {
			at.failf("%v", err)
		}
		o.MaxMemory = int64(memory)
	}
	if at := fields["timeout"]; at.present() {
		var err error
		o.Timeout, err = time.ParseDuration(at.name())
		if err != nil || o.Timeout <= 0 {
			at.failf(`expected a positive time such as "10s" or "2m"`)
		}
	}
}

func (o SolveOptions) encode() object {
	var members object
	add := func(key, text string) {
		if text != "false" && text != "0" && text != `"0s"` {
			members.add(key, text)
		}
	}
	add("first", strconv.FormatBool(o.First))
	add("enough", strconv.FormatBool(o.Enough))
	add("noise", strconv.FormatBool(o.Noise))
	add("penalty", strconv.Itoa(o.Penalty))
	add("tolerate", strconv.Itoa(o.Tolerate))
	add("max_size", strconv.Itoa(o.MaxSize))
	add("workers", strconv.Itoa(o.Workers))
	add("memory", strconv.FormatInt(o.MaxMemory, 10))
	add("timeout", quote(o.Timeout.String()))
	return members
}
