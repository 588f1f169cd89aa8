package admin

import (
	"context"
	"net/http"
	"time"

	"origin/internal/clock"
)

// halfCloseTimeout is how long a request goes on after its client has stopped sending.
const halfCloseTimeout = time.Minute

// outlastHalfClose lets a request finish whose client has closed its side of the connection,
// which net/http takes for one that has gone. Operators are few, so the two are not told apart.
func (o *Options) outlastHalfClose(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ProtoMajor > 1 || o.Life == nil {
			next.ServeHTTP(w, r)
			return
		}
		ctx, cancel := context.WithCancel(context.WithoutCancel(r.Context()))
		defer cancel()
		defer context.AfterFunc(o.Life, cancel)()
		defer context.AfterFunc(r.Context(), func() {
			_ = clock.Sleep(ctx, halfCloseTimeout) // it ends early with the request
			cancel()
		})()
		next.ServeHTTP(w, r.WithContext(ctx))
	})
}
