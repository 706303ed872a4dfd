package synth_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/synth"
)

// A mail is an example for a filter, which is a Boolean combination of letters.
type mail struct {
	text string
	spam bool
}

type filter struct{}

func (filter) Eval(m mail, symbol logic.Symbol, of []bool) bool {
	switch symbol.Name {
	case "and":
		return of[0] && of[1]
	case "or":
		return of[0] || of[1]
	}
	return strings.Contains(m.text, symbol.Name)
}

func (filter) Fits(m mail, value bool) bool { return value == m.spam }

// mails has a mail for each set of the letters a to j. The spam has both letters of
// one of five pairs.
func mails() (*nta.Automaton, []mail) {
	syntax, _ := nta.ParseGrammar("S ::= a | b | c | d | e | f | g | h | i | j | S and S | S or S")
	var all []mail
	for set := range 1 << 10 {
		m := mail{spam: set&(set>>1)&0b0101010101 != 0}
		for i := range 10 {
			m.text += strings.Repeat(string(rune('a'+i)), set>>i&1)
		}
		all = append(all, m)
	}
	return syntax, all
}

// Covers find a filter that is far too large to enumerate.
func ExampleLanguageProblem_And() {
	syntax, examples := mails()
	p := synth.Language(syntax, filter{}).Example(examples...).And("and").Or("or")
	result, _ := p.Solve(context.Background(), synth.First(), synth.MaxSize(19))
	fmt.Println(result.Status, result.Size)
	// Output: found 19
}

// A false declaration is an error.
func ExampleLanguageProblem_Commutative() {
	syntax, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T) | minus(T, T)")
	p := synth.Language(syntax, arithmetic{}).Example([2]int{5, 3}).Concurrent()
	result, _ := p.Commutative("plus").Solve(context.Background())
	fmt.Println(result.Size, result.Minimal)
	_, err := p.Commutative("plus", "minus").Solve(context.Background())
	fmt.Println(err)
	// Output:
	// 5 true
	// "minus" is declared to be commutative, but is not on example #0
}

// arithmetic has an input and an output for an example.
type arithmetic struct{}

func (arithmetic) Eval(example [2]int, symbol logic.Symbol, of []int) int {
	switch symbol.Name {
	case "1":
		return 1
	case "plus":
		return of[0] + of[1]
	case "minus":
		return of[0] - of[1]
	case "less":
		return min(max(of[1]-of[0], 0), 1)
	case "ite":
		return of[2-of[0]]
	}
	return example[0]
}

func (arithmetic) Fits(example [2]int, value int) bool { return value == example[1] }

// A function with three linear pieces needs a decision tree.
func ExampleLanguageProblem_Ite() {
	syntax, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T) | minus(T, T) | ite(less(T, T), T, T)")
	p := synth.Language(syntax, arithmetic{}).Ite("ite")
	for x := -9; x <= 9; x++ {
		p = p.Example([2]int{x, max(1-x, min(2*x, x+2))})
	}
	result, _ := p.Solve(context.Background(), synth.Enough())
	fmt.Println(result.Status, result.Tree.Symbol().Name)
	// Output: found ite
}

// fastArithmetic has a loop for its commonest symbol.
type fastArithmetic struct{ arithmetic }

func (s fastArithmetic) EvalAll(examples [][2]int, symbol logic.Symbol, of [][]int, values []int) {
	if symbol.Name == "plus" {
		for i := range values {
			values[i] = of[0][i] + of[1][i]
		}
		return
	}
	for i, example := range examples {
		values[i] = s.Eval(example, symbol, nil)
	}
}

func ExampleVectorSemantics() {
	syntax, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T)")
	result, _ := synth.Language(syntax, fastArithmetic{}).Example([2]int{0, 2}, [2]int{1, 5}).Solve(context.Background())
	fmt.Println(result.Size, result.Minimal)
	// Output: 9 true
}

func ExampleLanguageProblem_Solutions() {
	syntax, _ := nta.ParseGrammar("T ::= x | 1 | plus(T, T) | minus(T, T)")
	for tree, err := range synth.Language(syntax, arithmetic{}).Example([2]int{1, 2}).Solutions(context.Background(), synth.MaxSize(4)) {
		fmt.Println(must(tree, err))
	}
	// Output:
	// plus(1, 1)
	// plus(1, x)
	// plus(x, 1)
	// plus(x, x)
}
