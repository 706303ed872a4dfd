package problem_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/problem"
)

// converse solves each problem of a stream, resuming where it may, and lists the
// answers, faults and warnings.
func converse(t *testing.T, text string) []string {
	t.Helper()
	var transcript []string
	var last *synth.Result
	s := problem.NewStream(strings.NewReader(text), problem.Variables(1))
	for {
		p, err := s.Next(t.Context())
		transcript = append(transcript, s.Warnings()...)
		if errors.Is(err, io.EOF) {
			return transcript
		}
		if err != nil {
			transcript = append(transcript, err.Error())
			if _, skipped := errors.AsType[*problem.Error](err); !skipped {
				return transcript
			}
			continue
		}
		if !s.Extends() {
			last = nil
		}
		last, err = p.Solve(t.Context(), synth.Resume(last))
		if err != nil {
			t.Fatal(err)
		}
		transcript = append(transcript, fmt.Sprint(last.Status, " ", last.Size, " ", s.Extends()))
	}
}

func TestStream(t *testing.T) {
	const (
		start = "\uFEFF(sort s) (relation p) (relation q) ; (separate)\r\n"
		both  = "((a s)) (p) (q))"
		onlyP = "((a s)) (p))"
		onlyQ = "((a s)) (q))"
		pair  = start + "(model + " + both + "(model - " + onlyP + "(separate)\n"
	)
	for name, c := range map[string]struct {
		text string
		want []string
	}{
		"rounds": {pair + "(model - " + onlyQ + "(separate)", []string{"found 1 false", "found 3 true"}},
		"a bad model": {pair + " (model - ((a s)) (q) (r))(separate)",
			[]string{"found 1 false", `3:24: unknown symbol "r"`, "found 1 true"}},
		"a bad declaration": {"(sort s)(relation p t)(relation p)(model + ((a s)) (p))(model - ((a s)))(separate)",
			[]string{`1:21: unknown sort "t"`, "found 1 false"}},
		"a late declaration": {pair + "(relation r)(separate)",
			[]string{"found 1 false", "3:1: a declaration must come before the first model", "found 1 true"}},
		"half a constraint": {pair + "(constraint - (not -))(separate)",
			[]string{"found 1 false", `3:20: the label "-" is constrained to be both true and false`, "found 1 true"}},
		"an open list": {pair + "(model - ((a s)) (q)\n(separate)",
			[]string{"found 1 false", `3:1: this "(" is never closed`, "found 1 true"}},
		"stray text": {pair + "oops (model - " + onlyQ + ")(separate)(model", []string{
			"found 1 false", `3:1: expected a list, found "oops"`, `3:27: this ")" closes nothing`, "found 3 true", `3:38: this "(" is never closed`}},
		"a new label for an old model": {pair + "(constraint + -)(separate)", []string{"found 1 false", "found 1 false"}},
		"an implication before its model": {
			start + "(model a " + both + "(model b " + onlyP + "(constraint a (not b) (implies c b))(separate)(model c " + onlyQ + "(separate)",
			[]string{`no model has the label "c" yet`, "found 1 false", "found 3 true"}},
		"an implication between old models": {
			pair + "(model c " + onlyQ + "(separate)(constraint + (not -) (implies c -))(separate)",
			[]string{"found 1 false", `no constraint mentions the label "c", so its models do not count`, "found 1 true", "found 3 true"}},
		"no sort": {"(separate)", []string{"1:1: no sort is declared"}},
		"UTF-16":  {"\xff\xfe(\x00", []string{"1:1: the stream has a NUL character or is UTF-16; send it as UTF-8"}},
		"a NUL":   {start + "(model \x00", []string{"2:8: the stream has a NUL character or is UTF-16; send it as UTF-8"}},
		"places after a mark and any line end": {"\uFEFF(sort s) ()\r(relation p)\r\r ()\r\n(axiom\rp) ()", []string{
			"1:10: the list is empty", "4:2: the list is empty", "6:4: the list is empty"}},
	} {
		if diff := cmp.Diff(c.want, converse(t, c.text)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

// A teacher sends nothing more until it has the answer, so reading on would hang.
func TestStreamReadsNoFurtherThanSeparate(t *testing.T) {
	beyond := readerFunc(func([]byte) (int, error) {
		t.Error("the stream read beyond (separate)")
		return 0, io.EOF
	})
	s := problem.NewStream(io.MultiReader(strings.NewReader("(sort s) (separate)"), beyond))
	if _, err := s.Next(t.Context()); err != nil {
		t.Error(err)
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func FuzzStream(f *testing.F) {
	f.Add(sample(f, "locks.fol") + "(separate)(constraint + (implies - x))(separate)")
	f.Fuzz(func(t *testing.T, text string) {
		s := problem.NewStream(strings.NewReader(text), problem.Variables(1))
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		for range len(text) + 2 {
			p, err := s.Next(t.Context())
			if err == nil {
				_, err = p.Solve(ended)
				if err != nil {
					t.Fatal(err)
				}
			} else if _, skipped := errors.AsType[*problem.Error](err); !skipped {
				return
			}
		}
		t.Fatal("the stream has more faults than bytes")
	})
}

func ExampleStream() {
	teacher := strings.NewReader(`
		(sort node) (relation leader node)
		(model + ((a node) (b node)) (leader a))
		(model - ((a node)))
		(separate)
		(model - ((a node)) (leader a))
		(separate)`)
	ctx := context.Background()
	stream := problem.NewStream(teacher, problem.Variables(1))
	var last *synth.Result
	for {
		p, err := stream.Next(ctx)
		if err != nil {
			break
		}
		if !stream.Extends() {
			last = nil
		}
		last, err = p.Solve(ctx, synth.Resume(last))
		if err != nil {
			break
		}
		fmt.Println(last.Status, last.Size)
	}
	// Output:
	// found 3
	// found 8
}
