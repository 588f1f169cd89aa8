package archivetest

import (
	"fmt"
	"net/http"
	"sync/atomic"
)

// A Request is one request that a [Bucket] has received.
type Request struct {
	Method string
	Key    string // empty for a listing
	Header http.Header
	// VersionID is empty unless the request names a version.
	VersionID string
	// Offset is where the range asked for starts.
	Offset int64
	// Sent is how much of a body has gone out so far.
	Sent int64
}

// IsRead reports whether r asks for the bytes of an object.
func (r Request) IsRead() bool { return r.Method == http.MethodGet && r.Key != "" }

type logEntry struct {
	request Request
	sent    atomic.Int64
}

func newLogEntry(r *http.Request) *logEntry {
	entry := &logEntry{request: Request{Method: r.Method, Header: r.Header, VersionID: r.URL.Query().Get("versionId")}}
	_, entry.request.Key = splitPath(r)
	_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &entry.request.Offset) // no range starts at zero
	return entry
}

// Requests returns the requests since [Bucket.ResetCounts], in order of arrival.
func (b *Bucket) Requests() []Request {
	b.mu.Lock()
	defer b.mu.Unlock()
	requests := make([]Request, len(b.log))
	for i, entry := range b.log {
		requests[i] = entry.request
		requests[i].Sent = entry.sent.Load()
	}
	return requests
}

// Counts sums up [Bucket.Requests]. Requests that failed count too.
type Counts struct {
	Lists, Stats, Reads int
	Bytes               int64 // sent in response to reads
}

// Counts returns the totals since [Bucket.ResetCounts].
func (b *Bucket) Counts() Counts {
	var c Counts
	for _, r := range b.Requests() {
		switch {
		case r.IsRead():
			c.Reads++
			c.Bytes += r.Sent
		case r.Key == "":
			c.Lists++
		default:
			c.Stats++
		}
	}
	return c
}

// ResetCounts forgets the requests so far.
func (b *Bucket) ResetCounts() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.log = nil
}
