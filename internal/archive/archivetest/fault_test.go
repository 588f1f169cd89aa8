package archivetest

import (
	"errors"
	"io"
	"net/http"
	"syscall"
	"testing"
	"time"
)

func get(b *Bucket) (http.Header, error) {
	res, err := http.Get(b.Endpoint + "/films/film.ts")
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()
	_, err = io.Copy(io.Discard, res.Body)
	return res.Header, err
}

func TestAResetIsNoOrderlyClose(t *testing.T) {
	b := StartBucket(t)
	b.Put("film.ts", make([]byte, 1000))
	b.Script(ResetAfter(100), CutAfter(100))
	for _, want := range []error{syscall.ECONNRESET, io.ErrUnexpectedEOF} {
		if _, err := get(b); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
}

func TestASkewShowsInBothTimes(t *testing.T) {
	b := StartBucket(t)
	b.SetSkew(-48 * time.Hour)
	b.Put("film.ts", nil)
	header, err := get(b)
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"Date", "Last-Modified"} {
		if at, err := http.ParseTime(header.Get(name)); err != nil || time.Since(at).Round(time.Hour) != 48*time.Hour {
			t.Errorf("%s is %q", name, header.Get(name))
		}
	}
}
