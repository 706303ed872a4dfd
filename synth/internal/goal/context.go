// Package goal runs the evaluation automaton downward.
//
// A [Context] is a tree with one hole for a formula, known only through the
// tables of the operands beside the path to the hole. Running the automaton down
// that path turns each constraint into a positive Boolean circuit over the
// states in which the hole is entered: a point, and the value wanted there. The
// hole is "not yet known", a value apart from undefined, so this is exact under
// <-> and with partial functions.
//
// The circuit is then evaluated on hundreds of fillers at once; see [Columns].
package goal

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
)

// A residue says, for 64 points, when a run of connectives has a wanted value:
// already, or if the formula below it is false, or true. Elsewhere it cannot.
type residue struct {
	already uint64
	needs   [2]uint64
}

// A frame is the state after one symbol of the path.
type frame struct {
	residues   [][2]residue // by word, then by the value wanted of the run
	layout     *table.Layout
	quantifier     // under which the run starts
	above      int // the frame above that
}

type quantifier struct {
	edge      *table.Edge
	universal bool
	threshold int // if it counts
}

// A Context is a stack of symbols from the root to the hole. It is not safe for
// concurrent use.
type Context struct {
	sample *sample.Sample
	meter  sched.Meter
	frames []frame
	depth  int
	circuit
}

// NewContext returns the context that is only a hole.
func NewContext(s *sample.Sample, root *table.Layout, meter sched.Meter) *Context {
	c := &Context{sample: s, meter: meter, depth: -1}
	c.startRun(root, quantifier{})
	return c
}

func (c *Context) push(layout *table.Layout) *frame {
	c.depth++
	if c.depth == len(c.frames) {
		c.frames = append(c.frames, frame{})
	}
	f := &c.frames[c.depth]
	if cap(f.residues) < layout.Words {
		c.meter.Reserve(int64(48 * (layout.Words - cap(f.residues))))
		f.residues = make([][2]residue, layout.Words)
	}
	f.residues, f.layout, c.compiled = f.residues[:layout.Words], layout, -1
	c.meter.Spend(15 + 3*layout.Words)
	return f
}

// Pop removes the symbol above the hole.
func (c *Context) Pop() { c.depth, c.compiled = c.depth-1, -1 }

// Reset removes all symbols.
func (c *Context) Reset() { c.depth, c.compiled = 0, -1 }

func (c *Context) startRun(layout *table.Layout, q quantifier) {
	f := c.push(layout)
	f.quantifier, f.above = q, c.depth-1
	for w := range f.residues {
		all := ^uint64(0) >> max(0, 64*(w+1)-layout.Points)
		f.residues[w] = [2]residue{{needs: [2]uint64{all, 0}}, {needs: [2]uint64{0, all}}}
	}
}

// Quantify puts forall or exists above the hole. Its edge must be prepared.
func (c *Context) Quantify(kind logic.Kind, edge *table.Edge) {
	c.startRun(edge.To, quantifier{edge: edge, universal: kind == logic.KindForall})
}

// AtLeast is Quantify for the counting quantifier.
func (c *Context) AtLeast(threshold int, edge *table.Edge) {
	c.startRun(edge.To, quantifier{edge: edge, threshold: threshold})
}

// Connect puts a connective above the hole, which becomes its operand number
// side. Sibling is the table of the other operand, and nil for a negation.
//
// It reports whether the connective matters: if not, the context asks the same
// of the hole as before.
func (c *Context) Connect(kind logic.Kind, side int, sibling []uint64) (matters bool) {
	f := c.push(c.frames[c.depth].layout)
	before := &c.frames[c.depth-1]
	f.quantifier, f.above = before.quantifier, before.above
	partial := f.layout.Partial()
	for w := range f.residues {
		var isTrue, isFalse uint64
		if sibling != nil {
			isTrue, isFalse = sibling[w], ^sibling[w]
			if partial {
				isFalse = sibling[f.layout.Words+w]
			}
		}
		for want := range 2 {
			old := &before.residues[w][want]
			already, needsFalse, needsTrue := old.already, old.needs[0], old.needs[1]
			switch {
			case kind == logic.KindNot:
				needsFalse, needsTrue = needsTrue, needsFalse
			case kind == logic.KindAnd:
				already, needsFalse, needsTrue = already|needsFalse&isFalse, needsFalse&^isFalse, needsTrue&isTrue
			case kind == logic.KindOr:
				already, needsFalse, needsTrue = already|needsTrue&isTrue, needsFalse&isFalse, needsTrue&^isTrue
			case kind == logic.KindIff:
				needsFalse, needsTrue = needsTrue&isFalse|needsFalse&isTrue, needsTrue&isTrue|needsFalse&isFalse
			case side == 0:
				already, needsFalse, needsTrue = already|needsTrue&isTrue, needsTrue&^isTrue, needsFalse&isFalse
			default:
				already, needsFalse, needsTrue = already|needsTrue&isFalse, needsFalse&isTrue, needsTrue&^isFalse
			}
			r := &f.residues[w][want]
			r.already, r.needs[0], r.needs[1] = already, needsFalse, needsTrue
			matters = matters || needsFalse != old.needs[0] || needsTrue != old.needs[1]
		}
	}
	return matters
}
