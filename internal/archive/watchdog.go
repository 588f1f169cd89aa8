package archive

import (
	"context"
	"fmt"
	"io"
	"time"
)

// A watchedBody cancels its request when a Read gets nothing for too long. The
// timer runs only inside Read, so a caller that pauses is not a stalled bucket.
type watchedBody struct {
	body    io.ReadCloser
	timeout time.Duration
	timer   *time.Timer
	cancel  context.CancelCauseFunc
}

// watch takes the function that cancels body's request; net/http then fails
// the Read with the cause.
func watch(body io.ReadCloser, timeout time.Duration, cancel context.CancelCauseFunc) *watchedBody {
	timer := time.AfterFunc(timeout, func() {
		cancel(causedError{causeTimeout, fmt.Errorf("the S3 server sent nothing for %v in mid-body", timeout)})
	})
	timer.Stop()
	return &watchedBody{body: body, timeout: timeout, timer: timer, cancel: cancel}
}

func (w *watchedBody) Read(p []byte) (int, error) {
	w.timer.Reset(w.timeout)
	defer w.timer.Stop()
	return w.body.Read(p)
}

func (w *watchedBody) Close() error {
	defer w.cancel(nil)
	return w.body.Close()
}
