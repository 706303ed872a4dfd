package picture

import (
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/dot"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// A frame is the box around one structure.
type frame struct{ word, line, fill, width string }

var (
	plainFrame = frame{"", "#888888", "#fafafa", "1"}
	frames     = map[problem.Label]frame{
		problem.Unlabelled: plainFrame,
		problem.Positive:   {": positive", "#2e7d32", "#f1f8f1", "1"},
		problem.Negative:   {": negative", "#c62828", "#fdf2f2", "1"},
	}
	sortShapes   = []string{"ellipse", "box", "hexagon", "octagon", "house", "trapezium", "parallelogram"}
	arrowColours = []string{"#333333", "#0072b2", "#b35900", "#8e44ad", "#007f7f", "#a6761d"}
)

// A style is how the facts of one symbol, or one kind of mark, are drawn.
type style struct {
	name, colour, line string
	fill               string // of a node that a unary fact marks; empty for a plain relation
	ringed             bool   // such a node has a double outline
	function           bool
	symmetric          bool
	nameless           bool // the only arrows need no label
}

var (
	answer   = &style{name: "answer", colour: "#2e7d32", line: "bold", fill: "#b9e4bc", ringed: true}
	output   = &style{name: "output", colour: answer.colour, line: answer.line, fill: answer.fill, ringed: true}
	rejected = &style{name: "rejected", colour: "#c62828", line: "dotted", fill: "#f6c5c5"}
	positive = &style{name: "positive", colour: answer.colour, line: answer.line, fill: answer.fill, ringed: true}
	negative = &style{name: "negative", colour: rejected.colour, line: rejected.line, fill: rejected.fill}
	mistaken = &style{name: "(the solution is wrong)"}
)

const constantFill = "#ffe9a8"

type element struct {
	sort   string
	number int
}

type fact struct {
	*style
	elements []element
}

// A drawing is a structure on its way into a graph.
type drawing struct {
	s       *structure.Structure
	caption []string
	facts   []fact // the most telling first, as the last ones may be cut
	// neighbour is another example. A large background that it shares says
	// nothing about this one, so its facts are only counted.
	neighbour *structure.Structure
	skipped   int
	packed    bool // the graph is a grid of structures
	// If near is set, only those elements and the mentioned symbols are drawn.
	near, wrong map[element]bool
	mentioned   map[string]bool
	shortNames  bool                // elements are IRIs
	names       map[string][]string // the elements of each sort, once listed
}

func (d *drawing) name(e element) string {
	if d.names[e.sort] == nil {
		d.names[e.sort] = d.s.Elements(e.sort)
	}
	return d.names[e.sort][e.number]
}

// outside reports whether a fact leaves the neighbourhood, if there is one.
func (d *drawing) outside(f fact) bool {
	return d.near != nil && slices.ContainsFunc(f.elements, func(e element) bool { return !d.near[e] })
}

func newDrawing(s *structure.Structure, caption string) *drawing {
	return &drawing{s: s, caption: []string{caption}, names: map[string][]string{}}
}

// markTuples looks in every sort if sorts is nil.
func (d *drawing) markTuples(mark *style, sorts []string, tuples []synth.Tuple) error {
	every := d.s.Signature().Sorts()
	for _, tuple := range tuples {
		if sorts != nil && len(tuple) != len(sorts) {
			return fmt.Errorf("the tuple %q has %d elements, not %d", tuple, len(tuple), len(sorts))
		}
		f := fact{style: mark}
		for i, name := range tuple {
			candidates := every
			if sorts != nil {
				candidates = sorts[i : i+1]
			}
			for _, sort := range candidates {
				if number, ok := d.s.Index(sort, name); ok && len(f.elements) == i {
					f.elements = append(f.elements, element{sort, number})
				}
			}
			if len(f.elements) == i {
				return fmt.Errorf("the %s %q: %q is outside the domain", mark.name, tuple, name)
			}
		}
		d.facts = append(d.facts, f)
	}
	return nil
}

// addTables adds the structure's own facts, constants first, after as many
// marks as leave room for them.
func (d *drawing) addTables() {
	d.facts = slices.DeleteFunc(d.facts, d.outside)
	kept := min(len(d.facts), mostFacts/2)
	lateMarks := slices.Clone(d.facts[kept:])
	d.facts = d.facts[:kept]
	decls := d.s.Signature().Decls(logic.Relation, logic.Function)
	decls = slices.DeleteFunc(decls, func(decl *logic.Decl) bool { return d.near != nil && !d.mentioned[decl.Name()] })
	slices.SortStableFunc(decls, func(a, b *logic.Decl) int { return min(a.Arity(), 1) - min(b.Arity(), 1) })
	inBackground := func(decl *logic.Decl) bool { return d.s.Table(decl.Name()) == d.neighbour.Table(decl.Name()) }
	background := 0
	for _, decl := range decls {
		if inBackground(decl) {
			background += d.s.Table(decl.Name()).Len()
		}
	}
	if background > mostFacts {
		decls, d.skipped = slices.DeleteFunc(decls, inBackground), background
	}
	var arrows []*style
	for _, decl := range decls {
		table, sorts := d.s.Table(decl.Name()), decl.Args()
		s := &style{name: decl.Name(), line: "solid"}
		if decl.Role() == logic.Function {
			sorts, s.function, s.line, s.fill = append(sorts, decl.Sort()), true, "dashed", constantFill
		}
		if len(sorts) > 1 {
			s.colour, arrows = arrowColours[len(arrows)%len(arrowColours)], append(arrows, s)
		}
		s.symmetric = !s.function && len(sorts) == 2 && sorts[0] == sorts[1] && isSymmetric(table)
		for row := range table.Rows() {
			if s.symmetric && row[0] > row[1] {
				continue
			}
			f := fact{s, make([]element, len(row))}
			for i, number := range row {
				f.elements[i] = element{sorts[i], number}
			}
			if !d.outside(f) {
				d.facts = append(d.facts, f)
			}
		}
	}
	d.facts = append(d.facts, lateMarks...)
	if len(arrows) == 1 && d.near == nil {
		arrows[0].nameless = true
	}
}

func isSymmetric(table *structure.Table) bool {
	for row := range table.Rows() {
		if table.At(row[1], row[0]) == 0 {
			return false
		}
	}
	return true
}

// choose returns the elements to draw, those that are marked or constants
// first, and the facts that lie among them.
func (d *drawing) choose() (shown map[element]bool, facts []fact) {
	shown = map[element]bool{}
	show := func(e element) {
		if len(shown) < mostElements {
			shown[e] = true
		}
	}
	for _, f := range d.facts {
		for _, e := range f.elements {
			show(e)
		}
		if len(facts) < mostFacts && !slices.ContainsFunc(f.elements, func(e element) bool { return !shown[e] }) {
			facts = append(facts, f)
		}
	}
	if d.skipped > 0 || d.near != nil { // without the background the other elements would stand alone
		return shown, facts
	}
	for _, sort := range d.s.Signature().Sorts() {
		for number := range min(d.s.Size(sort), mostElements) {
			show(element{sort, number})
		}
	}
	return shown, facts
}

// draw adds the structure as a cluster, whose ids start with the prefix.
func (d *drawing) draw(g *dot.Graph, prefix string, frame frame) {
	d.addTables()
	shown, facts := d.choose()
	marks := map[element][]*style{}
	var holding []string
	for _, f := range facts {
		switch len(f.elements) {
		case 0:
			holding = append(holding, f.name)
		case 1:
			marks[f.elements[0]] = append(marks[f.elements[0]], f.style)
		}
	}
	if len(holding) > 0 {
		d.caption = append(d.caption, wrap("holds: "+strings.Join(holding, ", ")))
	}
	sorts, total := d.s.Signature().Sorts(), 0
	for _, sort := range sorts {
		total += d.s.Size(sort)
	}
	caption := strings.TrimPrefix(strings.Join(d.caption, "\n"), "\n") + omitted(total-len(shown), "elements") + omitted(d.skipped+len(d.facts)-len(facts), "facts")
	ids := map[element]string{}
	g.Cluster(caption, func() {
		g.Set(attr("style", "rounded,filled"), attr("color", frame.line), attr("fillcolor", frame.fill), attr("penwidth", frame.width), attr("fontsize", "14"))
		for i, sort := range sorts {
			for number, name := range d.s.Elements(sort) {
				if e := (element{sort, number}); shown[e] {
					ids[e] = fmt.Sprint(prefix, "e", len(ids))
					if d.shortNames {
						name = withoutNamespace(name)
					}
					if d.wrong[e] {
						marks[e] = append(marks[e], mistaken)
					}
					if len(sorts) > 1 {
						name += " : " + sort
					}
					drawElement(g, ids[e], name, sortShapes[i%len(sortShapes)], marks[e])
				}
			}
		}
		for i, f := range facts {
			d.drawFact(g, fmt.Sprint(prefix, "f", i), f, ids)
		}
	})
}

func drawElement(g *dot.Graph, id, name, shape string, marks []*style) {
	fill, outlines := "white", "1"
	var constants, notes []string
	for _, mark := range marks {
		if mark.function {
			constants = append(constants, mark.name)
		} else {
			notes = append(notes, "\n"+mark.name)
		}
		if mark.fill != "" && fill == "white" {
			fill = mark.fill
		}
		if mark.ringed {
			outlines = "2"
		}
	}
	if len(constants) > 0 {
		name = strings.Join(constants, " =\n") + " = " + name
	}
	g.Node(id, dot.Label(name+strings.Join(notes, "")), font, attr("fontsize", "12"), attr("shape", shape), attr("style", "filled"),
		attr("fillcolor", fill), attr("peripheries", outlines), attr("width", "0.35"), attr("height", "0.35"), attr("margin", "0.04"))
}

func (d *drawing) drawFact(g *dot.Graph, id string, f fact, ids map[element]string) {
	ranks := "1"
	if d.packed { // Graphviz then drops the label of an arrow between adjacent ranks
		ranks = "2"
	}
	arrow := func(from, to, label, line, direction string) {
		g.Edge(from, to, dot.Label(label), font, attr("fontsize", "10"), attr("color", f.colour), attr("fontcolor", f.colour),
			attr("style", line), attr("dir", direction), attr("arrowsize", "0.7"), attr("minlen", ranks))
	}
	switch last := len(f.elements) - 1; {
	case last == 1:
		label, direction := f.name, "forward"
		if f.nameless {
			label = ""
		}
		if f.symmetric {
			direction = "none"
		}
		arrow(ids[f.elements[0]], ids[f.elements[1]], label, f.line, direction)
	case last > 1:
		g.Node(id, dot.Label(f.name), font, attr("fontsize", "10"), attr("shape", "box"), attr("color", f.colour), attr("fontcolor", f.colour),
			attr("width", "0"), attr("height", "0"), attr("margin", "0.04"))
		for i, e := range f.elements {
			if f.function && i == last {
				arrow(id, ids[e], "=", f.line, "forward")
			} else {
				arrow(id, ids[e], fmt.Sprint(i+1), "solid", "forward")
			}
		}
	}
}
