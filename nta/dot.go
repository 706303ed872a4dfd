package nta

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/folk-synth/folk/internal/dot"
)

// WriteDOT draws an explicit automaton for Graphviz. States are ellipses, with a
// double line if final. A transition is a box with its symbol, and its cost if
// that is not 1; numbered arrows come from its children.
func (a *Automaton) WriteDOT(w io.Writer) error {
	table, err := a.Table()
	if err != nil {
		return err
	}
	var g dot.Graph
	g.Set(dot.Attr{Name: "rankdir", Value: "BT"})
	ids := map[string]string{}
	for i, state := range table.States {
		ids[state] = "q" + strconv.Itoa(i)
		g.Node(ids[state], dot.Label(state))
	}
	for _, state := range table.Final {
		g.Node(ids[state], dot.Attr{Name: "peripheries", Value: "2"})
	}
	for i, t := range table.Transitions {
		id, label := "t"+strconv.Itoa(i), t.Symbol
		if t.Cost != 1 {
			label += fmt.Sprintf("\ncost %d", t.Cost)
		}
		g.Node(id, dot.Label(label), dot.Attr{Name: "shape", Value: "box"},
			dot.Attr{Name: "style", Value: "filled"}, dot.Attr{Name: "height", Value: "0.3"})
		for j, child := range t.Children {
			g.Edge(ids[child], id, dot.Label(" "+strconv.Itoa(j+1)), dot.Attr{Name: "arrowhead", Value: "open"})
		}
		g.Edge(id, ids[t.Target], dot.Attr{Name: "style", Value: "bold"})
	}
	return write(w, g.String())
}

func write(w io.Writer, text string) error {
	if w == nil {
		return errors.New("the writer is nil")
	}
	_, err := io.WriteString(w, text)
	return err
}
