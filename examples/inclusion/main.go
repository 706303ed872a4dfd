// Inclusion decides whether one tree automaton accepts only trees that another
// accepts too.
//
// Usage:
//
//	inclusion [-timeout 60s] A B
//
// A and B are files in the Timbuk format. The output is "included", or "not
// included" and, on the next line, a smallest tree that A accepts and B rejects.
// The exit status is 0 for either answer, 1 if a limit or an interrupt came
// first, and 2 for bad input or usage.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/nta"
)

// maxPrinted guards the terminal: a smallest tree can have exponential size.
const maxPrinted = 10_000_000

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	messages := log.New(stderr, "inclusion: ", 0)
	flags := flag.NewFlagSet("inclusion", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		messages.Print("give two Timbuk files: inclusion [-timeout 60s] A B")
		flags.PrintDefaults()
	}
	timeout := flags.Duration("timeout", 0, "give up after this long (default never)")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case flags.NArg() != 2 || *timeout < 0:
		flags.Usage()
		return 2
	}
	var automata [2]*nta.Automaton
	var spellings textfile.Spellings
	for i, path := range flags.Args() {
		var err error
		automata[i], err = read(path, &spellings)
		if err != nil {
			messages.Print(textfile.Visible(err.Error()))
			return 2
		}
	}
	if *timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, *timeout)
		defer cancel()
	}

	witness, err := nta.Difference(automata[0], automata[1]).Smallest(ctx, nta.Limits{})
	switch {
	case err != nil:
		err = fmt.Errorf("%w; there is no counterexample of fewer than %d nodes", err, witness.Cost)
	case witness.Tree == nil:
		_, err = fmt.Fprintln(stdout, "included")
	case witness.Tree.Size() > maxPrinted:
		messages.Printf("the smallest counterexample has over %d nodes and is not printed", maxPrinted)
		_, err = fmt.Fprintln(stdout, "not included")
	default:
		_, err = fmt.Fprintf(stdout, "not included\n%v\n", witness.Tree)
	}
	if err != nil {
		messages.Print(err)
		return 1
	}
	return 0
}

// read spells alike, across the files, names that Unicode calls equivalent. A file
// with two spellings of its own is left as it is, since it may list them as two names.
func read(path string, spellings *textfile.Spellings) (*nta.Automaton, error) {
	text, err := textfile.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if new(textfile.Spellings).Unify(text) == text {
		text = spellings.Unify(text)
	}
	a, err := nta.ReadTimbuk(strings.NewReader(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}
