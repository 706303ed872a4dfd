package main

import (
	"fmt"
	"slices"
)

// A machine is an alternating Turing machine over the symbols 0 and 1. Its tape
// is a ring of at least two cells that holds the input. It starts in state 0 on
// the first cell. Eve and Adam take turns to pick one of two actions, Eve first,
// and the machine accepts if she can force it into the accepting state.
type machine struct {
	states      int // the accepting one included
	transitions map[head][2]action
}

const (
	accepting = 1
	symbols   = 2

	left, right = -1, 1
)

// A head is a state with the symbol that it reads. Without a transition for it
// the machine is stuck.
type head struct{ state, symbol int }

type action struct{ state, symbol, move int }

// accepts simulates the machine: it finds the configurations from which Eve
// wins, among those that can be reached.
func (m machine) accepts(word []int) bool {
	type configuration struct {
		tape      []int
		at, state int
		adam      bool
	}
	all, numbers := []configuration{{tape: word}}, map[string]int{}
	var successors [][]int
	for i := 0; i < len(all); i++ {
		c := all[i]
		var next []int
		if actions, ok := m.transitions[head{c.state, c.tape[c.at]}]; ok {
			for _, a := range actions {
				d := configuration{slices.Clone(c.tape), (c.at + a.move + len(word)) % len(word), a.state, !c.adam}
				d.tape[c.at] = a.symbol
				key := fmt.Sprint(d)
				if _, seen := numbers[key]; !seen {
					numbers[key], all = len(all), append(all, d)
				}
				next = append(next, numbers[key])
			}
		}
		successors = append(successors, next)
	}
	wins := make([]bool, len(all))
	for range all {
		for i, c := range all {
			next := successors[i]
			wins[i] = c.state == accepting || next != nil && (wins[next[0]] && wins[next[1]] || !c.adam && (wins[next[0]] || wins[next[1]]))
		}
	}
	return wins[0]
}
