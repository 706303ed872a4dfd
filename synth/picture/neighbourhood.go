package picture

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
)

// mostCentres is the number of answers, and of rejected elements, whose
// neighbourhoods are drawn. Each then has room for ten elements.
const mostCentres = 3

// Concept draws a few labelled individuals of a concept folder under the result,
// those that it gets wrong first. Around them it draws only what the concept
// looks at: its roles, classes and tests, as deep as it is nested.
func Concept(ctx context.Context, f *concept.Folder, r *synth.Result) (string, error) {
	if f == nil || r == nil {
		return "", errors.New("the concept folder or the result is nil")
	}
	formula, title := logic.True(), verdict(r)
	if r.Status == synth.Found {
		text, err := f.Graph.Manchester(r.Formula)
		if err != nil {
			return "", err
		}
		formula, title = r.Formula, titled(text, r)
	}
	s, err := f.Graph.Structure(ctx, formula)
	if err != nil {
		return "", err
	}
	d := newDrawing(s, "")
	d.shortNames = true
	for _, name := range f.Positive {
		err = errors.Join(err, d.markTuples(positive, nil, []synth.Tuple{{name}}))
	}
	for _, name := range f.Negative {
		err = errors.Join(err, d.markTuples(negative, nil, []synth.Tuple{{name}}))
	}
	if err != nil {
		return "", err
	}
	d.focus(formula, r.Failures)
	g := newGraph(title)
	d.draw(g, "", plainFrame)
	return g.String(), nil
}

// focus narrows the drawing to what a query looks at from a few marked elements.
func (d *drawing) focus(query *logic.Expr, failures []synth.Failure) {
	d.near, d.mentioned = map[element]bool{}, map[string]bool{}
	centres := d.centres(failures)
	for _, centre := range centres {
		d.near[centre] = true
	}
	for _, centre := range centres {
		d.explore(query, centre, mostElements/len(centres)-1)
	}
	mention(query, d.mentioned, map[*logic.Expr]bool{})
	d.caption = append(d.caption, fmt.Sprintf("what the solution looks at from %d of %d labels", len(centres), len(d.facts)))
}

// centres takes a few elements under each mark, the wrong ones first.
func (d *drawing) centres(failures []synth.Failure) []element {
	wrong := map[element]bool{}
	for _, f := range failures {
		for _, name := range f.Assignment {
			for _, sort := range d.s.Signature().Sorts() {
				if number, ok := d.s.Index(sort, name); ok {
					wrong[element{sort, number}] = true
				}
			}
		}
	}
	var centres []element
	taken := map[*style]int{}
	take := func(isWrong bool, most int) {
		for _, f := range d.facts {
			e := f.elements[0]
			if wrong[e] == isWrong && taken[f.style] < most && !slices.Contains(centres, e) {
				centres = append(centres, e)
				taken[f.style]++
			}
		}
	}
	take(true, mostCentres-1) // leaves room for a right one to compare with
	take(false, mostCentres)
	d.wrong = wrong
	return centres
}

// explore adds at most so many elements that the query's binary relations lead
// to. It goes depth first, since a long path says more than many short ones.
func (d *drawing) explore(query *logic.Expr, centre element, room int) {
	type visit struct {
		part *logic.Expr
		at   element
	}
	const mostSuccessors = 3 // of one element under one quantifier
	visited := map[visit]bool{}
	var walk func(part *logic.Expr, at element)
	walk = func(part *logic.Expr, at element) {
		if visited[visit{part, at}] {
			return
		}
		visited[visit{part, at}] = true
		guard := guardOf(part)
		if guard == nil {
			for _, child := range part.Children() {
				walk(child, at)
			}
			return
		}
		for _, next := range d.neighbours(guard, part, at, mostSuccessors) {
			if !d.near[next] && room > 0 {
				d.near[next] = true
				room--
			}
			if d.near[next] {
				walk(part.Children()[0], next)
			}
		}
	}
	walk(query, centre)
}

// guardOf returns the binary atom with which a quantifier's body starts, or nil.
func guardOf(quantifier *logic.Expr) *logic.Expr {
	if quantifier.Kind() == logic.KindApply || quantifier.Decl() == nil {
		return nil
	}
	atom := quantifier.Children()[0]
	for atom.Kind() == logic.KindAnd || atom.Kind() == logic.KindImplies {
		atom = atom.Children()[0]
	}
	if atom.Decl().Role() != logic.Relation || atom.Decl().Arity() != 2 {
		return nil
	}
	return atom
}

// neighbours lists a few values of a quantifier's variable that its guard allows.
// Those that decide it come first: witnesses, or for forall counterexamples.
func (d *drawing) neighbours(guard, quantifier *logic.Expr, at element, most int) []element {
	const mostTried = 100 // each takes an evaluation
	table, variable := d.s.Table(guard.Decl().Name()), quantifier.Decl()
	candidates, other := table.Successors(at.number), guard.Children()[0].Decl()
	if other.Equal(variable) {
		candidates, other = table.Predecessors(at.number), guard.Children()[1].Decl()
	}
	deciding := structure.True
	if quantifier.Kind() == logic.KindForall {
		deciding = structure.False
	}
	var first, rest []element
	for number := range candidates {
		next := element{variable.Sort(), number}
		values := structure.Assignment{other.Name(): d.name(at), variable.Name(): d.name(next)}
		truth, err := d.s.Truth(context.Background(), quantifier.Children()[0], values)
		if err == nil && truth == deciding {
			first = append(first, next)
		} else {
			rest = append(rest, next)
		}
		if len(first) == most || len(rest) == mostTried {
			break
		}
	}
	first = append(first, rest...)
	return first[:min(len(first), most)]
}

func mention(e *logic.Expr, names map[string]bool, visited map[*logic.Expr]bool) {
	if visited[e] {
		return
	}
	visited[e], names[e.Decl().Name()] = true, true
	for _, child := range e.Children() {
		mention(child, names, visited)
	}
}

// withoutNamespace shortens an IRI for a label.
func withoutNamespace(iri string) string {
	return iri[strings.LastIndexAny(strings.TrimRight(iri, "#/"), "#/")+1:]
}
