package synth

import (
	"testing"

	"github.com/folk-synth/folk/internal/seeded"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// restate states a drawn problem through the public API. Its tolerance is left
// for the caller to pass as an option.
func restate(c testkit.Case) problem {
	var free []string
	for _, v := range c.Free {
		free = append(free, v.Name())
	}
	separate, query, term := Separate(c.Grammar), Query(c.Grammar, free...), Term(c.Grammar)
	for example, s := range c.Examples {
		var tuples [2][]Tuple
		for _, d := range c.Demands {
			switch {
			case d.Example != example:
			case c.Kind == task.Term:
				term = term.Example(s, s.Elements(c.Task.Grammar.Nonterminals[0].Sort)[d.Want])
			default:
				tuple := Tuple{}
				for i, v := range c.Free {
					tuple = append(tuple, s.Elements(v.Sort())[d.Tuple[i]])
				}
				tuples[d.Want] = append(tuples[d.Want], tuple)
			}
		}
		query = query.Partial(s, tuples[1], tuples[0])
		switch {
		case len(tuples[1]) > 0:
			separate = separate.Positive(s)
		case len(tuples[0]) > 0:
			separate = separate.Negative(s)
		default:
			separate = separate.Unlabelled(s)
		}
	}
	for _, i := range c.Implications {
		separate = separate.Implies(c.Examples[i.If], c.Examples[i.Then])
	}
	return map[task.Kind]problem{task.Separate: separate.problem, task.Query: query.problem, task.Term: term.problem}[c.Kind]
}
