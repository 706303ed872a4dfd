// Bitvectors learns a program over 64-bit words from its inputs and outputs. It
// shows a language whose large solutions are decision trees.
//
// Usage:
//
//	bitvectors [-timeout 10s] FILE
//
// A line of the file has one to six inputs and then the output, as numbers in Go's
// notation, with spaces between them. A # starts a comment. The inputs are called
// x, y, z, u, v and w, and semantics.go lists the operators. The exit status is 0
// for a program or a proof that there is none, 1 if a limit came first, and 2 for
// bad input.
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth"
)

func syntax(inputs int) (*nta.Automaton, error) {
	return nta.ParseGrammar("T ::= " + strings.Join(strings.Split(inputNames[:inputs], ""), " | ") + operators)
}

func learn(ctx context.Context, examples []*example, options ...synth.Option) (*synth.Result, error) {
	programs, err := syntax(len(examples[0].inputs))
	if err != nil {
		return nil, err
	}
	return synth.Language(programs, semantics{}).Example(examples...).
		Concurrent().Commutative("and", "or", "xor", "add").Ite("ite").
		Solve(ctx, options...)
}

// read returns at least one example. An error starts with its line.
func read(r io.Reader) ([]*example, error) {
	var examples []*example
	lines, number := bufio.NewScanner(r), 1
	for ; lines.Scan(); number++ {
		text, _, _ := strings.Cut(strings.TrimPrefix(lines.Text(), "\uFEFF"), "#")
		words, err := parse(text)
		inputs := len(words) - 1
		switch {
		case strings.ContainsAny(lines.Text(), "\x00\r"):
			return nil, fmt.Errorf("%d: expected UTF-8 with lines that end in LF or CRLF", number)
		case err != nil:
			return nil, fmt.Errorf("%d: %w", number, err)
		case len(words) == 0:
		case inputs < 1 || inputs > len(inputNames):
			return nil, fmt.Errorf("%d: expected 1 to %d inputs and then the output", number, len(inputNames))
		case len(examples) > 0 && inputs != len(examples[0].inputs):
			return nil, fmt.Errorf("%d: there are %d inputs, but the first example has %d", number, inputs, len(examples[0].inputs))
		default:
			examples = append(examples, &example{words[:inputs], words[inputs]})
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%d: %w", number, err)
	}
	if len(examples) == 0 {
		return nil, errors.New("1: there is no example")
	}
	return examples, nil
}

func parse(line string) ([]uint64, error) {
	var words []uint64
	for field := range strings.FieldsSeq(line) {
		word, err := strconv.ParseUint(field, 0, 64)
		// Go would read 010 as 8, where its writer may have meant 10 or 2.
		if err != nil || len(field) > 1 && field[0] == '0' && !unicode.IsLetter(rune(field[1])) {
			return nil, fmt.Errorf("%.24q is not an unsigned number of 64 bits, such as 12, 0xc or 0b1100", field)
		}
		words = append(words, word)
	}
	return words, nil
}

func solve(ctx context.Context, path string) (*synth.Result, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	examples, err := read(file)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", path, err)
	}
	return learn(ctx, examples)
}

func main() {
	timeout := flag.Duration("timeout", 10*time.Second, "stop after this `time`")
	flag.Parse()
	if flag.NArg() != 1 || *timeout <= 0 {
		fmt.Fprintln(os.Stderr, "usage: bitvectors [-timeout 10s] FILE")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	ctx, cancel := context.WithTimeout(ctx, *timeout)
	result, err := solve(ctx, flag.Arg(0))
	cancel()
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bitvectors:", err)
		os.Exit(2)
	}
	fmt.Println(result)
	switch {
	case result.Minimal:
		fmt.Printf("size %d, minimal\n", result.Size)
	case result.Status == synth.Found:
		fmt.Printf("size %d; none is smaller than %d\n", result.Size, result.LowerBound)
	case result.Status == synth.Unknown:
		os.Exit(1)
	}
}
