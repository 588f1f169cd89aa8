package archive_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"origin/internal/archive"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// noise returns bytes in which a wrong offset or a wrong seed shows.
func noise(seed byte, size int) []byte {
	p := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(p)
	return p
}

// A subject is an archive under test, with its metrics.
type subject struct {
	archive.Writable

	registry *prometheus.Registry
	// goneIsChanged is set for a server that answers If-Match on a missing key with 412.
	goneIsChanged bool
}

func open(t *testing.T, o archive.Options) subject {
	t.Helper()
	registry := prometheus.NewRegistry()
	o.Metrics = registry
	a, err := archive.Open(o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { a.Close() })
	return subject{Writable: a, registry: registry}
}

func (s subject) mustStat(t *testing.T, key string) archive.Object {
	t.Helper()
	obj, err := s.Stat(t.Context(), key)
	if err != nil {
		t.Fatal(err)
	}
	return obj
}

// read returns what arrived, also when it then fails.
func (s subject) read(ctx context.Context, obj archive.Object, offset, length int64) ([]byte, error) {
	r, err := s.Read(ctx, obj, offset, length)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// wantRange checks one range of obj against its whole content.
func (s subject) wantRange(t *testing.T, obj archive.Object, content []byte, offset, length int64) {
	t.Helper()
	got, err := s.read(t.Context(), obj, offset, length)
	if err != nil || !bytes.Equal(got, content[offset:offset+length]) {
		t.Errorf("%q, %d bytes at %d: got %d other bytes, error %v", obj.Key, length, offset, len(got), err)
	}
}

func (s subject) list(t *testing.T) (objects map[string]archive.Object, failure error) {
	t.Helper()
	objects = make(map[string]archive.Object)
	for obj, err := range s.List(t.Context()) {
		if _, seen := objects[obj.Key]; seen || failure != nil {
			t.Errorf("%q was listed twice, or after the error %v", obj.Key, failure)
		}
		if failure = err; err == nil {
			objects[obj.Key] = obj
		}
	}
	return objects, failure
}

func (s subject) wantKeys(t *testing.T, keys ...string) map[string]archive.Object {
	t.Helper()
	objects, err := s.list(t)
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range keys {
		if _, ok := objects[key]; !ok {
			t.Errorf("%q is not listed", key)
		}
	}
	if len(objects) != len(keys) {
		t.Errorf("%d objects are listed, want %d: %v", len(objects), len(keys), objects)
	}
	return objects
}

// wantNotFound checks that neither Stat nor Read finds key.
func (s subject) wantNotFound(t *testing.T, key string) {
	t.Helper()
	if _, err := s.Stat(t.Context(), key); !errors.Is(err, archive.ErrNotFound) {
		t.Errorf("Stat(%.40q): %v, want ErrNotFound", key, err)
	}
	if _, err := s.read(t.Context(), archive.Object{Key: key, Size: 1, ETag: "0"}, 0, 1); !errors.Is(err, archive.ErrNotFound) &&
		(!s.goneIsChanged || !errors.Is(err, archive.ErrChanged)) {
		t.Errorf("Read(%.40q): %v, want ErrNotFound", key, err)
	}
}

// wantOutage checks that every operation fails with advice, and that none
// could be taken for a response about the object.
func (s subject) wantOutage(t *testing.T, advice string) {
	t.Helper()
	_, listErr := s.list(t)
	_, statErr := s.Stat(t.Context(), "film.ts")
	_, readErr := s.read(t.Context(), archive.Object{Key: "film.ts", Size: 1, ETag: "0"}, 0, 1)
	for _, err := range []error{listErr, statErr, readErr} {
		wantFailure(t, err, advice)
	}
}

func wantFailure(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || errors.Is(err, archive.ErrNotFound) || errors.Is(err, archive.ErrChanged) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want a failure that mentions %q", err, text)
	}
}

// wantMetric checks the sum of the series that have all the given label values.
// A histogram counts its samples.
func (s subject) wantMetric(t *testing.T, want float64, name string, values ...string) {
	t.Helper()
	families, err := s.registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	var got float64
	for _, family := range families {
		for _, series := range family.GetMetric() {
			matches := 0
			for _, label := range series.GetLabel() {
				if slices.Contains(values, label.GetValue()) {
					matches++
				}
			}
			if family.GetName() == name && matches == len(values) {
				got += series.GetCounter().GetValue() + float64(series.GetHistogram().GetSampleCount())
			}
		}
	}
	if got != want {
		t.Errorf("%s%v = %v, want %v", name, values, got, want)
	}
}
