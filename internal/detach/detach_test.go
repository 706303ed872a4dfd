package detach

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"
)

func TestRunWaitsOnlyForTheGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		taking := func(d time.Duration) (int, error) {
			return Run(ctx, func() (int, error) {
				time.Sleep(d)
				return 1, io.EOF
			})
		}
		if got, err := taking(time.Second + Grace/2); got != 1 || !errors.Is(err, io.EOF) {
			t.Errorf("within the grace: got %d, %v", got, err)
		}
		start := time.Now()
		if got, err := taking(time.Hour); got != 0 || !errors.Is(err, context.DeadlineExceeded) || time.Since(start) != Grace {
			t.Errorf("past it: got %d, %v after %v", got, err, time.Since(start))
		}
		time.Sleep(time.Hour) // the work must end without a receiver
	})
}
