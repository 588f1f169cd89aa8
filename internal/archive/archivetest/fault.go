package archivetest

import (
	"net"
	"net/http"
	"slices"
)

// A Fault responds to a request in place of a [Bucket]. It may change the request
// or the writer, and call on the bucket's proper response.
type Fault func(w http.ResponseWriter, r *http.Request, proper http.Handler)

// Script queues faults, one for each of the next requests.
func (b *Bucket) Script(faults ...Fault) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.script = append(b.script, faults...)
}

// SetFault applies f to every request that the script does not cover. Nil ends it.
func (b *Bucket) SetFault(f Fault) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.standing = f
}

// nextFault needs b.mu.
func (b *Bucket) nextFault() Fault {
	switch {
	case len(b.script) > 0:
		f := b.script[0]
		b.script = b.script[1:]
		return f
	case b.standing != nil:
		return b.standing
	default:
		return Behave
	}
}

// Behave is no fault. It fills a place in a script.
func Behave(w http.ResponseWriter, r *http.Request, proper http.Handler) { proper.ServeHTTP(w, r) }

// HangUp closes the connection without a response.
func HangUp(http.ResponseWriter, *http.Request, http.Handler) { panic(http.ErrAbortHandler) }

// Hang sends nothing until the client gives up.
func Hang(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }

// Refuse responds with an S3 error, such as 503 SlowDown.
func Refuse(status int, code string) Fault {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { writeError(w, status, code) }
}

// Ignore responds as if the request lacked a header, such as Range or If-Match.
func Ignore(header string) Fault {
	return func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		r.Header.Del(header)
		proper.ServeHTTP(w, r)
	}
}

// OnReads applies f to reads of objects, and serves other requests normally.
func OnReads(f Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		if _, key := splitPath(r); r.Method == http.MethodGet && key != "" {
			f(w, r, proper)
		} else {
			proper.ServeHTTP(w, r)
		}
	}
}

// Cold refuses to read some objects, as S3 does with those in Glacier.
func Cold(keys ...string) Fault {
	return OnReads(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		if _, key := splitPath(r); slices.Contains(keys, key) {
			writeError(w, http.StatusForbidden, "InvalidObjectState")
		} else {
			proper.ServeHTTP(w, r)
		}
	})
}

// CutAfter closes the connection after n bytes of the body.
func CutAfter(n int) Fault {
	return interruptAfter(n, func(*http.Request) { panic(http.ErrAbortHandler) })
}

// ResetAfter sends a TCP reset after n bytes of the body. Unlike a close, that
// may cost the client bytes that it has received and not yet read.
func ResetAfter(n int) Fault {
	return func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		interruptAfter(n, func(*http.Request) {
			if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
				_ = conn.(*net.TCPConn).SetLinger(0) // without it, this is CutAfter
				_ = conn.Close()
			}
			panic(http.ErrAbortHandler)
		})(w, r, proper)
	}
}

// StallAfter sends n bytes of the body, and the rest once release is closed.
// With a nil release it stalls until the client gives up.
func StallAfter(n int, release <-chan struct{}) Fault {
	return interruptAfter(n, func(r *http.Request) {
		select {
		case <-release:
		case <-r.Context().Done():
			panic(http.ErrAbortHandler)
		}
	})
}

func interruptAfter(n int, interrupt func(*http.Request)) Fault {
	return func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		proper.ServeHTTP(&interruptedWriter{ResponseWriter: w, left: n, interrupt: func() { interrupt(r) }}, r)
	}
}

// An interruptedWriter calls interrupt once, when left bytes have been sent.
type interruptedWriter struct {
	http.ResponseWriter

	left      int
	interrupt func()
}

func (w *interruptedWriter) Write(p []byte) (int, error) {
	at := w.left
	w.left -= len(p)
	if at < 0 || at >= len(p) {
		return w.ResponseWriter.Write(p)
	}
	n, err := w.ResponseWriter.Write(p[:at])
	if err == nil {
		err = http.NewResponseController(w.ResponseWriter).Flush()
	}
	if err != nil {
		return n, err
	}
	w.interrupt()
	n, err = w.ResponseWriter.Write(p[at:])
	return at + n, err
}
