package node_test

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

// A halfCloser is a TCP or TLS connection.
type halfCloser interface {
	net.Conn
	CloseWrite() error
}

// sendRequest sends one on a connection of its own, which uses TLS if the URL says so.
func sendRequest(t *testing.T, secure *tls.Config, method, address string) (_ halfCloser, tcp *peeking) {
	t.Helper()
	u, err := url.Parse(address)
	must(t, err)
	dialed, err := net.Dial("tcp", u.Host)
	must(t, err)
	t.Cleanup(func() { _ = dialed.Close() })
	tcp = &peeking{halfCloser: dialed.(*net.TCPConn), Reader: bufio.NewReader(dialed)}
	var conn halfCloser = tcp
	if u.Scheme == "https" {
		conn = tls.Client(tcp, secure)
	}
	_, err = fmt.Fprintf(conn, "%s %s HTTP/1.1\r\nHost: localhost\r\n\r\n", method, u.RequestURI())
	must(t, err)
	return conn, tcp
}

// peeking lets a test wait for bytes without taking them.
type peeking struct {
	halfCloser
	*bufio.Reader
}

func (p *peeking) Read(b []byte) (int, error) { return p.Reader.Read(b) }

func wantResponse(t *testing.T, conn net.Conn, status int) []byte {
	t.Helper()
	res, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	body, err := io.ReadAll(res.Body)
	if err != nil || res.StatusCode != status {
		t.Fatalf("got %s, %d bytes and %v", res.Status, len(body), err)
	}
	return body
}

func TestAClientThatHalfClosesIsServedAndOneThatHasGoneIsNot(t *testing.T) {
	t.Parallel()
	for name, version := range map[string]uint16{"plain": 0, "TLS 1.2": tls.VersionTLS12, "TLS 1.3": tls.VersionTLS13} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			secure := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: "127.0.0.1", MaxVersion: version}
			object := noise(1, 2_500_000)
			o, bucket := onBucket(t, map[string][]byte{"a.zip": object}, onDemand, func(c *config.Config) {
				if c.Archive.Timeouts.FirstByte *= 100; version != 0 {
					c.TLS = config.TLS{Certificate: filepath.Join(t.TempDir(), "chain.pem"), Key: filepath.Join(t.TempDir(), "key.pem")}
					writeCertificate(t, c.TLS, 1, secure.RootCAs)
				}
			})
			release := make(chan struct{})
			bucket.SetFault(archivetest.OnReads(func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
				select {
				case <-release:
					proper.ServeHTTP(w, r)
				case <-r.Context().Done():
				}
			}))

			waiting, tcp := sendRequest(t, secure, http.MethodGet, o.Public+"/raw/a.zip")
			must(t, waiting.CloseWrite())
			_, err := tcp.Peek(1)
			must(t, err)

			gone, _ := sendRequest(t, secure, http.MethodGet, o.Public+"/raw/a.zip")
			must(t, gone.Close())
			eventually(t, "only the client that has gone is given up", func() bool {
				return o.Metric("origin_http_aborted_total") == 1 && o.Metric("origin_http_connections") == 1
			})

			close(release)
			sameBytes(t, wantResponse(t, waiting, http.StatusOK), object)

			cached, _ := sendRequest(t, secure, http.MethodGet, o.Public+"/raw/a.zip")
			must(t, cached.CloseWrite())
			sameBytes(t, wantResponse(t, cached, http.StatusOK), object)
		})
	}
}

func TestAColdTitleIsPlayedAndPinnedByClientsThatHalfClose(t *testing.T) {
	t.Parallel()
	o, bucket := onBucket(t, map[string][]byte{"a.ts": film(1), "b.ts": film(2)}, onDemand)
	bucket.SetLatency(30 * time.Millisecond)
	player, _ := sendRequest(t, nil, http.MethodGet, o.MasterURL("a.ts"))
	must(t, player.CloseWrite())
	wantResponse(t, player, http.StatusOK)
	operator, _ := sendRequest(t, nil, http.MethodPut, o.Admin+"/api/v1/pins/b.ts")
	must(t, operator.CloseWrite())
	wantResponse(t, operator, http.StatusAccepted)
}

// allocationsIn returns how many allocations work causes in or below a source file's functions.
// No other test may be running.
func allocationsIn(file string, work func()) int64 {
	count := func() (n int64) {
		for range 3 { // the profile lags by two cycles
			runtime.GC()
		}
		size, _ := runtime.MemProfile(nil, true)
		records := make([]runtime.MemProfileRecord, size+1000)
		size, _ = runtime.MemProfile(records, true)
		for _, r := range records[:size] {
			for frames, more := runtime.CallersFrames(r.Stack()), true; more; {
				var frame runtime.Frame
				if frame, more = frames.Next(); strings.HasSuffix(frame.File, file) {
					n += r.AllocObjects
					break
				}
			}
		}
		return n
	}
	before, rate := count(), runtime.MemProfileRate
	runtime.MemProfileRate = 1
	work()
	runtime.MemProfileRate = rate
	return count() - before
}

func TestOnlyARequestThatWaitsAllocatesToOutlastAHalfClose(t *testing.T) {
	const file = "internal/server/halfclose.go"
	o, _ := onBucket(t, map[string][]byte{"a.ts": film(1), "a.zip": noise(1, 100_000)}, onDemand)
	title := o.Play("a.ts")
	fetch := func() {
		title.All()
		origintest.Get(t, o.Public+"/raw/a.zip").Want(t, http.StatusOK)
	}
	if allocationsIn(file, fetch) == 0 {
		t.Error("misses do not watch their connections")
	}
	o.Settle()
	if n := allocationsIn(file, fetch); n > 0 {
		t.Errorf("hits made %d allocations", n)
	}
}
