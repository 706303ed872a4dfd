// Ltl learns the smallest formula of linear temporal logic that holds of some
// finite words and fails on others. It shows how to give package synth a
// language of your own.
//
// Usage:
//
//	ltl +ab +aab +abab +b -a -aba -bba
//
// Each argument is a sign and a word of 1 to 64 letters from a to z. In the
// answer, a letter holds where the word has it; X is next, F eventually, G always
// and U until.
package main

import (
	"context"
	"fmt"
	"math/bits"
	"os"
	"os/signal"
	"regexp"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth"
)

// A word is an example.
type word struct {
	letters  string
	positive bool
}

// The value of a formula on a word is the set of positions where it holds. Bit 0
// is the last position, so the future lies towards the low bits.
type positions uint64

// ltl implements [synth.Semantics].
type ltl struct{}

func (ltl) Eval(w word, symbol logic.Symbol, of []positions) positions {
	all := positions(1)<<len(w.letters) - 1
	switch symbol.Name {
	case "not":
		return all &^ of[0]
	case "and":
		return of[0] & of[1]
	case "or":
		return of[0] | of[1]
	case "X":
		return all & (of[0] << 1)
	case "F":
		return until(all, of[0])
	case "G":
		return all &^ until(all, all&^of[0])
	case "U":
		return until(of[0], of[1])
	}
	var holds positions
	for _, letter := range w.letters {
		if holds <<= 1; string(letter) == symbol.Name {
			holds |= 1
		}
	}
	return holds
}

// until spreads goal back in time through the positions of hold.
func until(hold, goal positions) positions {
	for range bits.OnesCount64(uint64(hold)) {
		goal |= hold & (goal << 1)
	}
	return goal
}

func (ltl) Fits(w word, holds positions) bool {
	atStart := holds>>(len(w.letters)-1) == 1
	return atStart == w.positive
}

var argument = regexp.MustCompile(`^[+-][a-z]{1,64}$`)

func learn(ctx context.Context, args []string) (string, error) {
	// The grammar has one nonterminal.
	b := nta.NewBuilder().Final("S")
	var words []word
	letters := map[rune]bool{}
	for _, arg := range args {
		if !argument.MatchString(arg) {
			return "", fmt.Errorf("%q is not + or - and then 1 to 64 letters from a to z", arg)
		}
		words = append(words, word{arg[1:], arg[0] == '+'})
		for _, letter := range arg[1:] {
			if !letters[letter] {
				letters[letter] = true
				b.Transition("S", string(letter))
			}
		}
	}
	for _, unary := range []string{"not", "X", "F", "G"} {
		b.Transition("S", unary, "S")
	}
	for _, binary := range []string{"and", "or", "U"} {
		b.Transition("S", binary, "S", "S")
	}
	syntax, err := b.Build()
	if err != nil {
		return "", err
	}

	result, err := synth.Language(syntax, ltl{}).Example(words...).Solve(ctx)
	switch {
	case err != nil:
		return "", err
	case result.Status == synth.Found:
		return show(result.Tree), nil
	case result.Status == synth.Unrealizable:
		return fmt.Sprint("no formula fits the words ", result.Conflict), nil
	}
	return "unknown: " + result.Reason, nil
}

func show(t *logic.Tree) string {
	switch name, of := t.Symbol().Name, t.Children(); len(of) {
	case 0:
		return name
	case 1:
		return name + " " + show(of[0])
	default:
		return "(" + show(of[0]) + " " + name + " " + show(of[1]) + ")"
	}
}

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: ltl +WORD... -WORD...")
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	answer, err := learn(ctx, os.Args[1:])
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "ltl:", err)
		os.Exit(2)
	}
	fmt.Println(answer)
}
