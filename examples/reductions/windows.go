package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
)

// A letter is what a cell holds: a symbol, and the state if the head is there.
type letter head

const noHead = -1

func (l letter) String() string {
	if l.state == noHead {
		return fmt.Sprint("a", l.symbol)
	}
	return fmt.Sprint("a", l.symbol, "q", l.state)
}

func (m machine) letters() []letter {
	var all []letter
	for state := noHead; state < m.states; state++ {
		for symbol := range symbols {
			all = append(all, letter{state, symbol})
		}
	}
	return all
}

// next returns what the middle of a window holds after one of the two actions.
func (m machine) next(choice int, before, middle, after letter) (letter, bool) {
	if middle.state != noHead {
		actions, ok := m.transitions[head(middle)]
		return letter{noHead, actions[choice].symbol}, ok
	}
	for _, side := range []struct {
		letter
		towards int
	}{{before, right}, {after, left}} {
		if actions, ok := m.transitions[head(side.letter)]; ok && actions[choice].move == side.towards {
			return letter{actions[choice].state, middle.symbol}, true
		}
	}
	return middle, true
}

// reduce returns a sample that has a separator exactly if the machine accepts
// the word (section 8.1).
//
// A sentence spells out a computation tree, one configuration after another. No
// fixed number of variables holds a configuration, so there is a positive
// structure for each cell, and it checks only that cell: l, m and r keep the
// window around it, and e the letter that the next step must put there.
func (m machine) reduce(word []int) (sample, error) {
	if len(word) < 2 {
		return sample{}, errors.New("the tape needs at least two cells")
	}
	sig := logic.NewSignature("cell", "letter").
		ConstantOn("start", "cell").ConstantOn("watched", "cell").FunctionOn("next", "cell", "cell").
		RelationOn("Running", "letter")
	for choice := range 2 {
		sig = sig.RelationOn(fmt.Sprint("Step", choice), "letter", "letter", "letter", "letter")
	}
	for _, l := range m.letters() {
		sig = sig.ConstantOn(l.String(), "letter")
	}
	for _, name := range []string{"l", "m", "r", "e"} {
		sig = sig.VariableOn(name, "letter")
	}
	shared, err := m.background(sig, len(word))
	if err != nil {
		return sample{}, err
	}
	var s sample
	for cell := range word {
		watcher, err := shared.New().Const("watched", fmt.Sprint(cell)).Build()
		if err != nil {
			return sample{}, err
		}
		s.positive = append(s.positive, watcher)
	}
	s.grammar, err = m.computations(sig, word)
	return s, err
}

// background holds the ring of cells and the machine's transitions on windows.
func (m machine) background(sig *logic.Signature, cells int) (*structure.Background, error) {
	b := structure.New(sig).Const("start", "0")
	for cell := range cells {
		b.Maps("next", fmt.Sprint(cell), fmt.Sprint((cell+1)%cells))
	}
	letters := m.letters()
	for _, middle := range letters {
		b.Const(middle.String(), middle.String())
		if middle.state != noHead && middle.state != accepting {
			b.Fact("Running", middle.String())
		}
		for _, before := range letters {
			for _, after := range letters {
				for choice := range 2 {
					if next, ok := m.next(choice, before, middle, after); ok {
						b.Fact(fmt.Sprint("Step", choice), before.String(), middle.String(), after.String(), next.String())
					}
				}
			}
		}
	}
	return b.Background()
}

// computations returns the grammar of computation trees.
func (m machine) computations(sig *logic.Signature, word []int) (*grammar.Grammar, error) {
	var first []string
	for cell, symbol := range word {
		l := letter{noHead, symbol}
		if cell == 0 {
			l.state = 0
		}
		first = append(first, write(cell, l, "m = "+l.String()))
	}
	const window = "exists l. exists m. exists r. "
	g := grammar.New(sig).Rule("Start", window+strings.Join(first, " and ")+" and Eve")
	g.Rule("Eve", "not Running(m)", "ToAdam0", "ToAdam1")
	g.Rule("Adam", "not Running(m)", "ToEve0 and ToEve1")
	for _, player := range []string{"Eve", "Adam"} {
		for choice := range 2 {
			g.Rule(fmt.Sprint("To", player, choice), fmt.Sprintf("exists e. Step%d(l, m, r, e) and %s%sCell0", choice, window, player))
		}
		for cell := range word {
			rest := fmt.Sprint(player, "Cell", cell+1)
			if cell == len(word)-1 {
				rest = player
			}
			for _, l := range m.letters() {
				g.Rule(fmt.Sprint(player, "Cell", cell), write(cell, l, fmt.Sprintf("m = %v and e = %[1]v", l))+" and "+rest)
			}
		}
	}
	return g.Build()
}

// write says that a cell holds a letter, to the structures whose window has it.
func write(cell int, l letter, ifWatched string) string {
	at := strings.Repeat("next(", cell) + "start" + strings.Repeat(")", cell)
	return fmt.Sprintf("((%s = watched -> %s) and (next(%[1]s) = watched -> l = %[3]v) and (%[1]s = next(watched) -> r = %[3]v))", at, ifWatched, l)
}
