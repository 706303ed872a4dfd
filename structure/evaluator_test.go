package structure

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/folk-synth/folk/logic"
)

func TestPreparingAHugeFormulaEndsWithTheContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := logic.True()
		for range 20 {
			e = logic.And(e, e)
		}
		if _, err := NewEvaluatorContext(t.Context(), e); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		release := make(chan struct{})
		defer close(release)
		_, err := walk(ctx, e, func() (int, error) {
			cancel()
			<-release
			return 0, nil
		})
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
}
