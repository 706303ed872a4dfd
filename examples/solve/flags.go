package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

type config struct {
	path            string
	json, first     bool
	timeout         time.Duration
	memory          byteCount
	workers         int
	variables       *int // nil leaves the choice to the format
	dot, cpuProfile string
}

// parseFlags explains any error to the user itself.
func parseFlags(args []string, stderr io.Writer) (config, error) {
	c := config{memory: byteCount(synth.DefaultMemory)}
	flags := flag.NewFlagSet("solve", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&c.json, "json", false, "print a JSON object for each better solution, and a final one")
	flags.BoolVar(&c.first, "first", false, "stop at the first solution, minimal or not")
	flags.DurationVar(&c.timeout, "timeout", time.Minute, "stop after this `time`; 0 for no limit")
	flags.Var(&c.memory, "memory", "stop when the search holds this many `bytes`")
	flags.IntVar(&c.workers, "workers", 0, "search on at most `N` cores (default all)")
	flags.Func("vars", fmt.Sprintf("allow `K` variables in scope for a .fol file (default %d), or per Datalog rule", problem.DefaultVariables),
		func(text string) error {
			k, err := strconv.Atoi(text)
			if c.variables = &k; err != nil || k < 0 {
				return errors.New("expected a whole number from 0")
			}
			return nil
		})
	flags.StringVar(&c.dot, "dot", "", "draw the problem and its result in this Graphviz `file`")
	flags.StringVar(&c.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`")
	flags.Usage = func() {
		_, _ = fmt.Fprint(stderr, "usage: solve [flags] PATH\n\nPATH is a JSON problem, a .fol file or a fact folder.\n\n")
		flags.PrintDefaults()
	}

	var paths []string
	for { // flags may follow the path
		if err := flags.Parse(args); err != nil {
			return c, err
		}
		if flags.NArg() == 0 {
			break
		}
		paths, args = append(paths, flags.Arg(0)), flags.Args()[1:]
	}
	var err error
	switch {
	case len(paths) != 1:
		err = fmt.Errorf("expected one path, found %d", len(paths))
	case c.timeout < 0 || c.workers < 0:
		err = errors.New("-timeout and -workers must not be negative")
	default:
		c.path = paths[0]
		return c, nil
	}
	_, _ = fmt.Fprintln(stderr, err)
	flags.Usage()
	return c, err
}

func (c config) readOptions() []problem.Option {
	if c.variables == nil {
		return nil
	}
	return []problem.Option{problem.Variables(*c.variables)}
}

func (c config) solveOptions() []synth.Option {
	options := []synth.Option{synth.MaxMemory(int64(c.memory))}
	if c.workers > 0 {
		options = append(options, synth.Workers(c.workers))
	}
	if c.first {
		options = append(options, synth.First())
	}
	return options
}

// A byteCount is written as 512MiB, 1.5GB, 2G or 1000000.
type byteCount int64

var units = map[string]float64{
	"": 1, "b": 1,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
}

func (b *byteCount) Set(text string) error {
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	bytes := number * units[strings.ToLower(strings.TrimSpace(unit))]
	if err != nil || bytes < 1 || bytes > 1<<60 {
		return errors.New("expected a positive size such as 512MiB or 2GiB")
	}
	*b = byteCount(bytes)
	return nil
}

func (b byteCount) String() string {
	number, names := float64(b), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for number >= 1024 && len(names) > 1 {
		number, names = number/1024, names[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", number), ".0") + names[0]
}
