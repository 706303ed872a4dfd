// Package picture draws structures, trees, conflicts and problems in the DOT
// language of Graphviz. Render the text with a command such as
//
//	dot -Tsvg picture.dot > picture.svg
//
// Every name is escaped, so it appears as it is. Of input too large to read, a
// picture shows a part, and says how much it leaves out.
package picture

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/dot"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// Beyond these a picture cannot be read, and Graphviz takes minutes over it.
const (
	mostExamples = 12
	mostElements = 60  // of one structure
	mostFacts    = 150 // of one structure
	mostNodes    = 500 // of a tree, or of a solution in a title
)

// inOneRow is the most structures that are not packed into a grid.
const inOneRow = 4

func attr(name, value string) dot.Attr { return dot.Attr{Name: name, Value: value} }

var font = attr("fontname", "Helvetica")

func newGraph(title string) *dot.Graph {
	g := new(dot.Graph)
	g.Set(dot.Label(title), attr("labelloc", "t"), font, attr("fontsize", "18"), attr("nodesep", "0.25"), attr("ranksep", "0.3"))
	return g
}

// newSheet returns a graph that sets its clusters in rows.
func newSheet(title string, clusters int) *dot.Graph {
	g := newGraph(title + omitted(clusters-mostExamples, "examples"))
	if clusters > inOneRow {
		g.Set(attr("pack", "12"), attr("packmode", "array_ti3"))
	}
	return g
}

// Structure draws a structure. An element is a node that also shows its
// constants and unary relations; a binary relation is an arrow, or a line if it
// is symmetric; a unary function is a dashed arrow; a wider fact is a box with
// numbered arrows. Answers are marked. If several sorts have an element of the
// name that an answer gives, the first sort's is meant.
func Structure(s *structure.Structure, answers ...synth.Tuple) (string, error) {
	if err := s.Interprets(s.Signature()); err != nil {
		return "", err
	}
	d := newDrawing(s, s.Name())
	if err := d.markTuples(answer, nil, answers); err != nil {
		return "", err
	}
	g := newGraph("")
	d.draw(g, "", plainFrame)
	return g.String(), nil
}

// Tree draws a tree. For a formula or term, pass its [logic.Expr.Tree].
func Tree(t *logic.Tree) (string, error) {
	if t == nil {
		return "", errors.New("the tree is nil")
	}
	g := newGraph("")
	g.Set(attr("ordering", "out"))
	// Breadth first, so that what is cut off is the bottom.
	queue := []*logic.Tree{t}
	for i := 0; i < len(queue); i++ {
		id, label, children := fmt.Sprint(i), queue[i].Symbol().Name, queue[i].Children()
		if len(children) > 0 && len(queue)+len(children) > mostNodes {
			label, children = fmt.Sprintf("%s\n(%d nodes below not shown)", label, queue[i].Size()-1), nil
		}
		g.Node(id, dot.Label(label), font, attr("shape", "box"), attr("style", "rounded"), attr("width", "0.35"), attr("height", "0.35"))
		for _, child := range children {
			g.Edge(id, fmt.Sprint(len(queue)), attr("dir", "none"))
			queue = append(queue, child)
		}
	}
	return g.String(), nil
}

// Conflict draws the examples that make a problem unrealizable, under the reason.
func Conflict(r *synth.Result) (string, error) {
	if r == nil || r.Status != synth.Unrealizable {
		return "", errors.New("only an unrealizable result has a conflict")
	}
	g := newSheet(verdict(r), len(r.Conflict))
	for i, e := range r.Conflict[:min(len(r.Conflict), mostExamples)] {
		if err := e.Structure.Interprets(e.Structure.Signature()); err != nil {
			return "", err
		}
		d := newDrawing(e.Structure, e.String())
		d.packed = len(r.Conflict) > inOneRow
		d.draw(g, fmt.Sprint(i), plainFrame)
	}
	return g.String(), nil
}

// Problem draws the examples of a problem with what is wanted of each, under
// the result, which may be nil. The examples of a conflict have a heavy frame.
// Of a large graph with labelled elements it draws, as [Concept] does, what the
// solution looks at.
func Problem(f *problem.File, r *synth.Result) (string, error) {
	if _, err := f.Problem(); err != nil {
		return "", err
	}
	inConflict := map[int]bool{}
	title := ""
	if r != nil {
		title = verdict(r)
		for _, e := range r.Conflict {
			inConflict[e.Index] = true
		}
	}
	if f.Task == problem.Datalog {
		return folder(f.Folder, title)
	}
	g := newSheet(title, len(f.Examples))
	for _, i := range chooseExamples(f, inConflict) {
		d, err := example(f, i)
		if err != nil {
			return "", fmt.Errorf("example %s: %w", nameOf(f, i), err)
		}
		if isLargeGraph(f, i) && r != nil && r.Formula != nil {
			d.focus(r.Formula, slices.DeleteFunc(slices.Clone(r.Failures), func(f synth.Failure) bool { return f.Example.Index != i }))
		}
		frame := frames[f.Examples[i].Label]
		if inConflict[i] {
			d.caption, frame.width = append(d.caption, "in the conflict"), "4"
		}
		d.draw(g, fmt.Sprint(i), frame)
	}
	return g.String(), nil
}

// isLargeGraph reports whether the example labels single elements among more
// than a picture can show.
func isLargeGraph(f *problem.File, i int) bool {
	e := f.Examples[i]
	return f.Task == problem.Query && len(f.Free) == 1 && len(e.Answers)+len(e.Rejected) > 0 &&
		e.Structure.Size(f.Grammar.Signature().Lookup(f.Free[0]).Sort()) > mostElements
}

func folder(f *problem.Folder, title string) (string, error) {
	if f == nil {
		return "", errors.New("the Datalog problem has no folder")
	}
	if err := f.Facts.Interprets(f.Facts.Signature()); err != nil {
		return "", err
	}
	d := newDrawing(f.Facts, f.Facts.Name())
	for _, o := range f.Outputs {
		wanted, unwanted, sorts := *answer, *rejected, f.Facts.Signature().Lookup(o.Relation).Args()
		wanted.name, unwanted.name = o.Relation, "not "+o.Relation
		if err := errors.Join(d.markTuples(&wanted, sorts, o.Wanted), d.markTuples(&unwanted, sorts, o.Unwanted)); err != nil {
			return "", err
		}
	}
	g := newGraph(title)
	d.draw(g, "", plainFrame)
	return g.String(), nil
}

// chooseExamples takes the conflict first, and then from each label in turn.
func chooseExamples(f *problem.File, inConflict map[int]bool) []int {
	order, rank := make([]int, len(f.Examples)), make([]int, len(f.Examples))
	counts := map[problem.Label]int{}
	for i, e := range f.Examples {
		order[i] = i
		if !inConflict[i] {
			counts[e.Label]++
			rank[i] = counts[e.Label]
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return rank[a] - rank[b] })
	return slices.Sorted(slices.Values(order[:min(len(order), mostExamples)]))
}

func nameOf(f *problem.File, i int) string {
	return synth.Example{Index: i, Structure: f.Examples[i].Structure}.String()
}

func example(f *problem.File, i int) (*drawing, error) {
	e := f.Examples[i]
	d := newDrawing(e.Structure, nameOf(f, i)+frames[e.Label].word)
	d.packed = len(f.Examples) > inOneRow
	if len(f.Examples) > 1 {
		d.neighbour = f.Examples[(i+1)%len(f.Examples)].Structure
	}
	var implied []string
	for _, implication := range f.Implications {
		if implication.Premise == i {
			implied = append(implied, nameOf(f, implication.Conclusion))
		}
	}
	if len(implied) > 0 {
		d.caption = append(d.caption, "implies "+listed(implied))
	}
	switch f.Task {
	case problem.Query:
		sorts := make([]string, len(f.Free))
		for i, name := range f.Free {
			sorts[i] = f.Grammar.Signature().Lookup(name).Sort()
		}
		return d, errors.Join(d.markTuples(answer, sorts, e.Answers), d.markTuples(rejected, sorts, e.Rejected))
	case problem.Term:
		return d, d.markTuples(output, []string{f.Grammar.Rules()[0].Left.Sort()}, []synth.Tuple{{e.Output}})
	default:
		return d, nil
	}
}

func verdict(r *synth.Result) string {
	if r.Status != synth.Found {
		return wrap(fmt.Sprintf("%v: %s", r.Status, r.Reason))
	}
	solution := "a solution too large to show"
	switch {
	case r.Formula != nil && r.Formula.Size() <= mostNodes:
		solution = r.Formula.String()
	case r.Program != nil && r.Size <= mostNodes:
		solution = r.Program.String()
	case r.Tree != nil && r.Tree.Size() <= mostNodes:
		solution = r.Tree.String()
	}
	return titled(solution, r)
}

func titled(solution string, r *synth.Result) string {
	measures, minimal := fmt.Sprint("size ", r.Size), "minimal"
	if r.Penalty > 0 {
		measures += fmt.Sprintf(", %d wrong, cost %d", len(r.Failures), r.Cost)
	}
	if !r.Minimal {
		minimal = fmt.Sprint("lower bound ", r.LowerBound)
	}
	return fmt.Sprintf("%s\n%s, %s", wrap(solution), measures, minimal)
}

// wrap breaks a long title at spaces.
func wrap(text string) string {
	const width = 70
	wrapped, column := []rune(text), 0
	for i, r := range wrapped {
		column++
		if r == '\n' || r == ' ' && column > width {
			wrapped[i], column = '\n', 0
		}
	}
	return string(wrapped)
}

// listed joins the first few items.
func listed(items []string) string {
	const most = 8
	if len(items) > most {
		return wrap(fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most))
	}
	return wrap(strings.Join(items, ", "))
}

// omitted returns a further line for a caption, or nothing.
func omitted(count int, what string) string {
	if count <= 0 {
		return ""
	}
	return fmt.Sprintf("\n(%s not shown: %d)", what, count)
}
