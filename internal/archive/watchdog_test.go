package archive

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"
)

func TestWatchdogCountsOnlyTimeSpentWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const timeout = 5 * time.Second
		pipe, server := io.Pipe()
		ctx, cancel := context.WithCancelCause(t.Context())
		context.AfterFunc(ctx, func() { server.CloseWithError(context.Cause(ctx)) })
		body := watch(pipe, timeout, cancel)
		defer body.Close()

		p := make([]byte, 1)
		for range 3 {
			<-time.After(time.Hour) // the caller is busy
			time.AfterFunc(timeout-time.Millisecond, func() { _, _ = server.Write([]byte{1}) })
			if _, err := body.Read(p); err != nil {
				t.Fatal(err)
			}
		}

		start := time.Now()
		if _, err := body.Read(p); causeOf(err) != causeTimeout || time.Since(start) != timeout {
			t.Errorf("a stalled read ended after %v with %v", time.Since(start), err)
		}
	})
}
