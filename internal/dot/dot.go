// Package dot writes directed graphs in the Graphviz language. Every name and
// value is quoted, so text from users stays text.
package dot

import (
	"fmt"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
)

// An Attr is an attribute of a graph, node or edge.
type Attr struct{ Name, Value string }

// Label returns the attribute that shows the text as it is.
func Label(text string) Attr { return Attr{"label", text} }

// A Graph collects statements. The zero value is an empty graph.
type Graph struct {
	body     strings.Builder
	depth    int
	clusters int
}

// Set gives attributes to the graph, or to the cluster being drawn.
func (g *Graph) Set(attrs ...Attr) { g.statement("graph", attrs) }

// Node draws a node. Ids are shared by all clusters.
func (g *Graph) Node(id string, attrs ...Attr) { g.statement(Quote(id), attrs) }

// Edge draws an arrow between two nodes.
func (g *Graph) Edge(from, to string, attrs ...Attr) {
	g.statement(Quote(from)+" -> "+Quote(to), attrs)
}

// Cluster puts a labelled frame around whatever draw adds to the graph.
func (g *Graph) Cluster(label string, draw func()) {
	g.line(fmt.Sprintf("subgraph cluster_%d {", g.clusters))
	g.clusters++
	g.depth++
	g.Set(Label(label))
	draw()
	g.depth--
	g.line("}")
}

// String returns the whole graph.
func (g *Graph) String() string { return "digraph {\n" + g.body.String() + "}\n" }

func (g *Graph) statement(head string, attrs []Attr) {
	pairs := make([]string, len(attrs))
	for i, a := range attrs {
		pairs[i] = a.Name + "=" + Quote(a.Value)
	}
	g.line(head + " [" + strings.Join(pairs, ", ") + "];")
}

func (g *Graph) line(text string) {
	g.body.WriteString(strings.Repeat("  ", g.depth+1) + text + "\n")
}

// longestRun keeps each quoted piece below the 16 KiB that Graphviz can scan.
const longestRun = 4096

// Quote returns a string literal that Graphviz shows as the text itself. A
// newline breaks the line; other control characters appear as Go escapes.
func Quote(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	start := 0
	for _, r := range text {
		if b.Len()-start > longestRun {
			b.WriteString(`" + "`)
			start = b.Len()
		}
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r == '&': // Graphviz expands entities such as &lt; in labels
			b.WriteString("&amp;")
		case r == '\n':
			b.WriteString(`\n`)
		case textfile.IsControl(r) || r == '\uFFFE' || r == '\uFFFF':
			fmt.Fprintf(&b, `\\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}
