package server

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"reflect"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// answering serves every request with one handler, and counts the writes that
// reach a socket.
func answering(t *testing.T, secure bool, serve handler) (get func() *http.Response, writes *atomic.Int64) {
	t.Helper()
	s := &Server{front: new(front), metrics: newMetrics(prometheus.NewRegistry()), sendTimeout: time.Minute}
	s.SetRules(Rules{MaxConnections: 10, NewViewers: 1})
	ts := httptest.NewUnstartedServer(nil)
	ts.Listener = listener{TCPListener: ts.Listener.(*net.TCPListener), server: s}
	ts.Config.ConnContext = withConn
	writes = new(atomic.Int64)
	ts.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := connOf(r)
		c.try = func(socket uintptr) bool {
			if !c.out.armed {
				writes.Add(1)
			}
			return c.sendWhatFits(socket)
		}
		s.handle(routeOther, serve)(w, r)
	})
	if secure {
		ts.StartTLS()
	} else {
		ts.Start()
	}
	t.Cleanup(ts.Close)
	ts.Client().Timeout = time.Minute
	return func() *http.Response {
		resp, err := ts.Client().Get(ts.URL)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = resp.Body.Close() })
		return resp
	}, writes
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

// send writes src as the read path would: as a part of a file if it is one.
func send(w *response, src io.Reader) (err error) {
	if section, ok := src.(*io.SectionReader); ok {
		file, offset, length := section.Outer()
		_, err = w.WriteFile(file.(*os.File), offset, length)
	} else {
		_, err = io.Copy(w, src)
	}
	return err
}

func TestAResponseFromAFileHasTheFieldsOfAnyOther(t *testing.T) {
	file := fileOf(t, []byte("body"))
	var headers []http.Header
	for _, src := range []io.Reader{bytes.NewReader([]byte("body")), io.NewSectionReader(file, 0, 4)} {
		get, writes := answering(t, false, func(w *response, _ *http.Request) error {
			w.setLength(4)
			for f := range fieldCount {
				w.fields[f] = "value " + strconv.Itoa(int(f))
			}
			w.fields[cacheControl] = "public\r\nSet-Cookie: a=b"
			w.Header().Set("Other", "field")
			return send(w, src)
		})
		resp := get()
		if body, err := io.ReadAll(resp.Body); string(body) != "body" || err != nil || writes.Load() > 2 {
			t.Errorf("got %q and %v in %d writes", body, err, writes.Load())
		}
		date, err := http.ParseTime(resp.Header.Get("Date"))
		if err != nil || len(resp.Header["Date"]) != 1 || time.Since(date).Abs() > time.Minute {
			t.Errorf("the date is %q", resp.Header["Date"])
		}
		resp.Header.Del("Date")
		headers = append(headers, resp.Header)
	}
	if !reflect.DeepEqual(headers[0], headers[1]) || len(headers[0]) != int(fieldCount)+2 {
		t.Errorf("from RAM: %v\nfrom a file: %v", headers[0], headers[1])
	}
}

func TestTLSRecordsShareWritesAndNoneIsHeldBack(t *testing.T) {
	for _, size := range []int{maxRecord + 1, 4 * maxRecord, 72_000, 1<<20 + 7} {
		content := noise(size)
		for name, src := range map[string]io.Reader{
			"RAM": bytes.NewReader(content), "a file": io.NewSectionReader(fileOf(t, content), 0, int64(size)),
		} {
			received := make(chan struct{})
			get, writes := answering(t, true, func(w *response, _ *http.Request) error {
				w.setLength(int64(size))
				err := send(w, src)
				<-received // so the end of the response flushes nothing
				return err
			})
			body, err := io.ReadAll(get().Body)
			n := writes.Load()
			close(received)
			if !bytes.Equal(body, content) || n > int64(size/(3*maxRecord)+2) {
				t.Errorf("%d bytes from %s: got %d and %v in %d writes", size, name, len(body), err, n)
			}
		}
	}
}

func TestAResponseGoesOnOverTLSAfterItsFileFails(t *testing.T) {
	content := noise(200_000)
	file := fileOf(t, content[:50_000])
	get, _ := answering(t, true, func(w *response, _ *http.Request) error {
		w.setLength(int64(len(content)))
		n, _ := w.WriteFile(file, 0, int64(len(content)))
		for _, end := range []int64{n + 5000, int64(len(content))} {
			_, _ = w.Write(content[n:end])
			n = end
		}
		return nil
	})
	if body, err := io.ReadAll(get().Body); !bytes.Equal(body, content) {
		t.Errorf("got %d bytes and %v", len(body), err)
	}
}
