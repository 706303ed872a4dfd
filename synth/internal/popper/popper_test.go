package popper

import (
	"errors"
	"strings"
	"testing"

	"github.com/folk-synth/folk/internal/textfile"
)

// What the files mean is tested through package problem.
func FuzzRead(f *testing.F) {
	f.Add("head_pred(f,1). body_pred(p,1). body_pred(q,2). type(p,(t,)). constant(c,t). max_body(2). body_pred(P,1) :- constant(P,_).\n"+
		":- clause(C), #count{V : var_type(C,V,t)} != 1.",
		":- dynamic r/1.\nq(1, 'a b'). q(0'c, [x|y]). p(X) :- q(X, _), \\+ r(X) ; q(Y, \"s\"), X is Y // 2 - 1.5e3, X \\== Y. /* c */ c(X) :- p(Y), X > Y.",
		"pos(f(1)). neg(f(-2)).")
	f.Fuzz(func(t *testing.T, bias, background, examples string) {
		task, err := Read(t.Context(), "task", File{"bias.pl", bias}, File{"bk.pl", background}, File{"exs.pl", examples})
		if fault, placed := errors.AsType[*Error](err); placed {
			task = &Task{Warnings: []string{fault.Message}}
		} else if err != nil {
			t.Fatalf("an error without a place: %v", err)
		}
		for _, message := range task.Warnings {
			if strings.ContainsFunc(message, textfile.IsControl) {
				t.Errorf("a raw control character: %q", message)
			}
		}
	})
}
