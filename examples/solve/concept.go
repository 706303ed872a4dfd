package main

import (
	"context"
	"errors"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
	"github.com/folk-synth/folk/synth/picture"
)

func readConcepts(ctx context.Context, c config) (*input, error) {
	if c.variables != nil {
		return nil, errors.New("a concept has no variables, so a concept folder takes no -vars")
	}
	folder, err := concept.Read(ctx, c.path)
	if err != nil {
		return nil, err
	}
	problem := folder.Problem()
	if c.fragment != "" {
		problem = problem.Fragment(concept.Fragment(strings.ToLower(c.fragment)))
	}
	// The picture is drawn after the search, whose time may be up.
	draw := func(r *synth.Result) (string, error) { return picture.Concept(context.WithoutCancel(ctx), folder, r) }
	return &input{problem: problem, warnings: folder.Warnings, graph: folder.Graph, draw: draw}, nil
}

// concept writes a solution with short names for people, and IRIs for programs.
func (o *output) concept(formula *logic.Expr) string {
	write := o.graph.Manchester
	if o.json {
		write = o.graph.ManchesterIRIs
	}
	text, err := write(formula)
	if err != nil { // the grammar derives only concepts, but no solution should be lost
		return formula.String()
	}
	return text
}
