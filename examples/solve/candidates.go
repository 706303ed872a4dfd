package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/concept"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/problem"
)

type candidate interface {
	*logic.Expr | *datalog.Program
}

// candidates is a problem whose solutions, of type S, can be listed and checked.
type candidates[S candidate] interface {
	Solutions(context.Context, ...synth.Option) iter.Seq2[S, error]
	Check(context.Context, S) (*synth.Report, error)
}

// stated returns the problem of package synth that the input stands for.
func (in *input) stated(ctx context.Context) (synth.Problem, error) {
	switch p := in.problem.(type) {
	case *problem.File:
		return p.Problem()
	case concept.Problem:
		return p.Query(ctx)
	}
	return in.problem, nil
}

// list prints the cheapest solutions, for -all. It reports whether a limit cut
// them short.
func (in *input) list(ctx context.Context, most int, options []synth.Option, out *output) (cut bool, err error) {
	p, err := in.stated(ctx)
	if err == nil {
		options = append(options, synth.Unique())
		if programs, ok := p.(candidates[*datalog.Program]); ok {
			err = list(ctx, programs, most, options, func(p *datalog.Program, size int) error {
				return out.listed(synth.Result{Program: p, Size: size})
			})
		} else {
			err = list(ctx, p.(candidates[*logic.Expr]), most, options, func(e *logic.Expr, size int) error {
				return out.listed(synth.Result{Formula: e, Size: size})
			})
		}
	}
	if err != nil && (errors.Is(err, synth.ErrLimit) || errors.Is(err, ctx.Err())) {
		return true, nil
	}
	return false, err
}

func list[S candidate](ctx context.Context, p candidates[S], most int, options []synth.Option, show func(S, int) error) error {
	count := 0
	for solution, err := range p.Solutions(ctx, options...) {
		if err != nil {
			return err
		}
		report, err := p.Check(ctx, solution)
		if err == nil {
			err = show(solution, report.Size)
		}
		if err != nil {
			return err
		}
		count++
		if count == most {
			break
		}
	}
	return nil
}

// listed prints one solution of a list. A Prolog file gets it as a comment, since
// it could load only one.
func (o *output) listed(r synth.Result) error {
	o.rank++
	if o.json {
		l := struct {
			Final  bool   `json:"final"`
			Status string `json:"status"`
			Rank   int    `json:"rank"`
			solutionKeys
		}{false, synth.Found.String(), o.rank, o.keys(r)}
		return encode(o.stdout, l)
	}
	return o.remark(fmt.Sprintf("%d. size %d: %s\n", o.rank, r.Size, strings.ReplaceAll(o.solution(r), "\n", " ")))
}

// check prints how a candidate fares, for -check. It reports whether it solves the problem.
func (in *input) check(ctx context.Context, text string, out *output) (bool, error) {
	report, err := in.report(ctx, text)
	if err != nil {
		return false, fmt.Errorf("-check: %w", err)
	}
	verdict := "it solves the problem"
	switch {
	case !report.InGrammar:
		verdict = fmt.Sprintf("it is outside the grammar, and has %d wrong", len(report.Failures))
	case !report.Solves:
		verdict = fmt.Sprintf("it has %d wrong", len(report.Failures))
	}
	if !out.json {
		return report.Solves, out.remark(fmt.Sprintf("size %d; %s\n%s", report.Size, verdict, wrongLines(report.Failures)))
	}
	l := struct {
		Final     bool     `json:"final"`
		Solves    bool     `json:"solves"`
		InGrammar bool     `json:"in_grammar"`
		Size      int      `json:"size"`
		Errors    int      `json:"errors"`
		Wrong     []string `json:"wrong,omitempty"`
	}{true, report.Solves, report.InGrammar, report.Size, len(report.Failures), wrongLabels(report.Failures, len(report.Failures))}
	return report.Solves, encode(out.stdout, l)
}

func (in *input) report(ctx context.Context, text string) (*synth.Report, error) {
	if concepts, ok := in.problem.(concept.Problem); ok {
		return concepts.Check(ctx, text)
	}
	p, err := in.stated(ctx)
	if err != nil {
		return nil, err
	}
	if programs, ok := p.(candidates[*datalog.Program]); ok {
		program, err := in.folder.Parse(text)
		if err != nil {
			return nil, err
		}
		return programs.Check(ctx, program)
	}
	formula, err := logic.Parse(in.signature, text)
	if err != nil {
		return nil, err
	}
	return p.(candidates[*logic.Expr]).Check(ctx, formula)
}
