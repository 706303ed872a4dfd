package exact

import (
	"fmt"
	"math"
	"slices"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/task"
)

// SearchFragments runs the search on narrower grammars, where it reaches far
// larger sizes: a long path or a clique is out of reach among all formulas, and
// easy among conjunctive queries. It offers what it finds and proves nothing. It
// keeps within its share of the memory.
func SearchFragments(job *task.Job, t *task.Task) {
	const patience = 3_000_000 // easy problems are over by then
	job.Spend(patience)
	grammars := fragments(t)
	if len(grammars) == 0 {
		return
	}
	job.Fork(len(grammars), func(i int, child *task.Job) bool {
		Search(child, t.With(child.Context(), grammars[i]), &Checkpoint{}, Options{fragmentMemory: max(1, job.Memory()/int64(len(grammars)))})
		return false
	})
}

// fragments lists the distinct proper restrictions of the grammar to some usual
// sets of operators, with few variables and with all.
func fragments(t *task.Task) []*rtg.Grammar {
	operators := [][]logic.Kind{
		{logic.KindExists, logic.KindAtLeast, logic.KindAnd},
		{logic.KindExists, logic.KindAnd, logic.KindOr},
		{logic.KindForall, logic.KindImplies, logic.KindFalse, logic.KindEqual},
		{logic.KindExists, logic.KindAnd, logic.KindNot, logic.KindEqual},
	}
	var names []string
	for _, d := range slices.Concat(t.Free, t.Grammar.Variables) {
		if !slices.Contains(names, d.Name()) {
			names = append(names, d.Name())
		}
	}
	var grammars []*rtg.Grammar
	seen := map[string]bool{outline(t.Grammar): true}
	for _, kinds := range operators {
		for _, variables := range []int{max(2, len(t.Free)), math.MaxInt} {
			g := t.Grammar.Restrict(func(e *logic.Expr) bool {
				if d := e.Decl(); d != nil && !d.Interpreted() && slices.Index(names, d.Name()) >= variables {
					return false
				}
				return e.Kind() == logic.KindApply || slices.Contains(kinds, e.Kind())
			})
			if key := outline(g); !seen[key] && len(g.Nonterminals[0].Rules) > 0 {
				seen[key], grammars = true, append(grammars, g)
			}
		}
	}
	return grammars
}

// outline is equal for two restrictions of one grammar that have the same rules.
func outline(g *rtg.Grammar) string {
	var text []byte
	for _, n := range g.Nonterminals {
		for _, rule := range n.Rules {
			text = fmt.Append(text, rule.Left, rule.Symbol, rule.Children)
		}
	}
	return string(text)
}
