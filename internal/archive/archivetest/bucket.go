package archivetest

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/clock"
)

// BucketName is the only bucket that a [Bucket] knows.
const BucketName = "films"

// A Bucket is an [http.Handler] that speaks enough path-style S3 for the origin
// and for a byte cache: ListObjectsV2, HEAD, and GET with Range and If-Match.
// It checks no signature. The zero value is empty, instant and well-behaved.
// All methods are safe to call while it serves.
type Bucket struct {
	// Endpoint is set by [StartBucket].
	Endpoint string

	link link

	mu             sync.Mutex
	objects        map[string]object
	versions       map[string][]object // of each key, the oldest first; nil while versioning is off
	sorted         []string            // the keys of objects, or nil until a listing needs them
	latency        latency
	connectionRate int64
	skew           time.Duration
	pageSize       int
	script         []Fault
	standing       Fault
	log            []*logEntry
}

// An object's content is a file if it has a path, and otherwise data.
type object struct {
	data     []byte
	path     string
	size     int64
	etag     string
	modified time.Time
	version  string
}

// StartBucket serves a new Bucket on loopback until the test ends.
func StartBucket(t testing.TB) *Bucket {
	t.Helper()
	b := new(Bucket)
	server := httptest.NewServer(b)
	t.Cleanup(func() {
		server.CloseClientConnections() // ends requests that a fault holds
		server.Close()
	})
	b.Endpoint = server.URL
	return b
}

// URL returns the bucket's address as archive.url takes it.
func (*Bucket) URL() string { return "s3://" + BucketName }

// Put stores content under key. The caller must not change content afterwards.
func (b *Bucket) Put(key string, content []byte) {
	b.put(key, object{data: content, size: int64(len(content)), etag: etagOf(content)})
}

// PutFile serves a file under key without loading it. The file must not change.
// Each key gets an ETag of its own, so one file can pose as many titles.
func (b *Bucket) PutFile(key, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	identity := fmt.Append(nil, key, path, info.Size(), info.ModTime())
	b.put(key, object{path: path, size: info.Size(), etag: etagOf(identity)})
	return nil
}

func etagOf(content []byte) string {
	sum := sha256.Sum256(content)
	return fmt.Sprintf(`"%x"`, sum[:16])
}

func (b *Bucket) put(key string, obj object) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.objects == nil {
		b.objects = make(map[string]object)
	}
	obj.modified = time.Now().Add(b.skew).UTC()
	b.objects[key], b.sorted = b.addVersionLocked(key, obj), nil
}

// Delete removes an object.
func (b *Bucket) Delete(key string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.objects, key)
	b.sorted = nil
}

// SetLatency delays the start of every response.
func (b *Bucket) SetLatency(d time.Duration) { b.SetLatencyRange(d, d, 0) }

// SetLatencyRange delays the start of each response by a time drawn evenly from
// least to most. The same seed gives the same delays, in order of arrival.
func (b *Bucket) SetLatencyRange(least, most time.Duration, seed uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latency = latency{least: least, most: most, random: rand.New(rand.NewPCG(seed, 0))}
}

// SetSkew puts the bucket's clock ahead, or if d is negative behind. That shows
// in the Date of its responses, and in the times of the objects put from now on.
func (b *Bucket) SetSkew(d time.Duration) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.skew = d
}

// SetBandwidth limits all responses together. Zero lifts the limit.
func (b *Bucket) SetBandwidth(bytesPerSecond int64) { b.link.setRate(bytesPerSecond) }

// SetBurst makes the shared link a token bucket, as a traffic shaper is: it saves
// up to so many bytes of unused bandwidth, and sends those with no delay.
func (b *Bucket) SetBurst(size int64) { b.link.setBurst(size) }

// SetConnectionBandwidth limits each response that starts from now on, and so each
// HTTP/1.1 connection. Zero lifts the limit.
func (b *Bucket) SetConnectionBandwidth(bytesPerSecond int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.connectionRate = bytesPerSecond
}

// ServeHTTP logs a request, delays it, and responds through the next fault.
func (b *Bucket) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	b.mu.Lock()
	entry := newLogEntry(r)
	b.log = append(b.log, entry)
	delay, skew, fault := b.latency.draw(), b.skew, b.nextFault()
	connection := &link{rate: b.connectionRate}
	b.mu.Unlock()
	w.Header().Set("Date", time.Now().Add(skew).UTC().Format(http.TimeFormat))

	if clock.Sleep(r.Context(), delay) != nil {
		return
	}
	paced := &pacedWriter{ResponseWriter: w, ctx: r.Context(), shared: &b.link, connection: connection, began: time.Now(), sent: &entry.sent}
	fault(paced, r.Clone(r.Context()), http.HandlerFunc(b.respond))
}

func (b *Bucket) respond(w http.ResponseWriter, r *http.Request) {
	switch name, key := splitPath(r); {
	case name != BucketName:
		writeError(w, http.StatusNotFound, "NoSuchBucket")
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		writeError(w, http.StatusForbidden, "AccessDenied")
	case key != "":
		b.serveObject(w, r, key)
	case r.URL.Query().Get("list-type") == "2":
		b.serveListing(w, r)
	case r.URL.Query().Has("versions"):
		b.serveVersions(w, r)
	default:
		writeError(w, http.StatusNotImplemented, "NotImplemented")
	}
}

func splitPath(r *http.Request) (bucket, key string) {
	bucket, key, _ = strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	return bucket, key
}

func (b *Bucket) serveObject(w http.ResponseWriter, r *http.Request, key string) {
	obj, missing := b.find(key, r.URL.Query().Get("versionId"))
	if missing != "" {
		writeError(w, http.StatusNotFound, missing)
		return
	}
	if obj.version != "" {
		w.Header().Set("X-Amz-Version-Id", obj.version)
	}

	var content io.ReadSeeker = bytes.NewReader(obj.data)
	if obj.path != "" {
		f, err := os.Open(obj.path)
		if err != nil {
			writeError(w, http.StatusInternalServerError, "InternalError")
			return
		}
		defer f.Close()
		content = f
	}
	w.Header().Set("ETag", obj.etag)
	w.Header().Set("Content-Type", "application/octet-stream")
	http.ServeContent(w, r, "", obj.modified, content)
}

func writeError(w http.ResponseWriter, status int, code string) {
	w.Header().Set("Content-Type", "application/xml")
	w.WriteHeader(status)
	fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", code, http.StatusText(status))
}
