package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/folk-synth/folk/internal/bytecount"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

type config struct {
	interactive     bool
	stdin           io.Reader
	path            string
	json            bool
	options         []synth.Option // those that flags name
	timeout         time.Duration
	memory          bytecount.Count
	workers         int
	variables       *int // nil leaves the choice to the format
	fragment        string
	rules           ruleFlags
	all             int
	check           string
	dot, cpuProfile string
	given           map[string]bool // the flags on the command line
}

// parseFlags explains any error to the user itself.
func parseFlags(args []string, stderr io.Writer) (config, error) {
	c := config{memory: bytecount.Count(synth.DefaultMemory)}
	flags := flag.NewFlagSet("solve", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.BoolVar(&c.json, "json", false, "print a JSON object for each better solution, and a final one")
	flags.BoolVar(&c.interactive, "interactive", false, "read .fol commands from standard input, and answer each (separate)")
	c.addOptionFlags(flags)
	c.rules.add(flags)
	flags.DurationVar(&c.timeout, "timeout", time.Minute, "stop after this `time`; 0 for no limit")
	flags.Var(&c.memory, "memory", "stop before the search holds this many `bytes`")
	flags.IntVar(&c.workers, "workers", 0, "search on at most `N` cores (default all)")
	flags.Func("vars", fmt.Sprintf("allow `K` variables in scope for a .fol file (default %d), or per Datalog rule", problem.DefaultVariables),
		func(text string) error {
			k, err := strconv.Atoi(text)
			c.variables = &k
			if err != nil || k < 0 {
				return errors.New("expected a whole number from 0")
			}
			return nil
		})
	flags.StringVar(&c.fragment, "fragment", "", "narrow the grammar of a .fol file or a concept folder to the logic of this `name`, such as universal or alc")
	flags.IntVar(&c.all, "all", 0, "also list the `N` cheapest solutions, without renamings")
	flags.StringVar(&c.check, "check", "", "test this `candidate` instead of searching")
	flags.StringVar(&c.dot, "dot", "", "draw the problem and its result in this Graphviz `file`")
	flags.StringVar(&c.cpuProfile, "cpuprofile", "", "write a CPU profile to this `file`")
	flags.Usage = func() {
		_, _ = fmt.Fprint(stderr, "usage: solve [flags] PATH\n\nPATH is a JSON problem, a .fol file, or a folder of facts, of Popper or of a concept.\n\n")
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
	c.given = map[string]bool{}
	flags.Visit(func(f *flag.Flag) { c.given[f.Name] = true })
	var err error
	switch {
	case c.interactive && (len(paths) > 0 || c.dot != "" || c.all != 0 || c.given["check"]):
		err = errors.New("-interactive takes no path, and none of -dot, -all and -check")
	case c.given["check"] && (c.all != 0 || c.dot != ""):
		err = errors.New("-check takes neither -all nor -dot")
	case c.all != 0 && (c.given["first"] || c.given["enough"]):
		err = errors.New("-all needs the proofs, so it takes neither -first nor -enough")
	case !c.interactive && len(paths) != 1:
		err = fmt.Errorf("expected one path, found %d", len(paths))
	case c.timeout < 0 || c.workers < 0 || c.all < 0:
		err = errors.New("-timeout, -workers and -all must not be negative")
	case c.interactive:
		return c, nil
	default:
		c.path = paths[0]
		return c, nil
	}
	_, _ = fmt.Fprintln(stderr, err)
	flags.Usage()
	return c, err
}

func (c config) readOptions() []problem.Option {
	options := []problem.Option{problem.Fragment(strings.ToLower(c.fragment))}
	if c.variables != nil {
		options = append(options, problem.Variables(*c.variables))
	}
	return options
}

func (c config) solveOptions() []synth.Option {
	memory := int64(c.memory)
	options := []synth.Option{synth.MaxMemory(memory - min(memory/8, runtimeBytes))}
	if c.workers > 0 {
		options = append(options, synth.Workers(c.workers))
	}
	return append(options, c.options...)
}

// addOptionFlags adds the flags that stand for an option of the same name.
func (c *config) addOptionFlags(flags *flag.FlagSet) {
	var given []string
	// A flag that is given again replaces its option, so -first=false undoes -first.
	set := func(name string, option synth.Option) {
		if at := slices.Index(given, name); at >= 0 {
			c.options[at] = option
			return
		}
		given, c.options = append(given, name), append(c.options, option)
	}
	toggle := func(name, usage string, option synth.Option) {
		flags.BoolFunc(name, usage, func(text string) error {
			on, err := strconv.ParseBool(text)
			set(name, map[bool]synth.Option{true: option}[on])
			return err
		})
	}
	number := func(name, usage string, option func(int) synth.Option) {
		flags.Func(name, usage, func(text string) error {
			n, err := strconv.Atoi(text)
			set(name, option(n))
			return errors.Unwrap(err) // the package flag adds the name and the text
		})
	}
	toggle("first", "stop at the first solution, minimal or not", synth.First())
	toggle("enough", "stop when the solution has stopped improving", synth.Enough())
	toggle("noise", "minimise the size plus a penalty for each wrong label", synth.Noise())
	number("penalty", "like -noise, with the penalty `N`", synth.Penalty)
	number("tolerate", "accept `N` wrong examples", synth.Tolerate)
	number("max-size", "ignore solutions larger than `N`", synth.MaxSize)
}
