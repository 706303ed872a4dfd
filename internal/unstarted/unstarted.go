// Package unstarted describes a search whose context ended before it could begin.
package unstarted

import (
	"context"
	"errors"

	"github.com/folk-synth/folk/synth"
)

// Result returns the result if err is that of the context, and otherwise nil.
func Result(ctx context.Context, err error) *synth.Result {
	switch {
	case err == nil || ctx == nil || !errors.Is(err, ctx.Err()):
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return &synth.Result{Stop: synth.StopTime, Reason: "the time limit was reached while the problem was being read"}
	}
	return &synth.Result{Stop: synth.StopCancelled, Reason: "the search was cancelled while the problem was being read"}
}
