package promises

import (
	"crypto/x509"
	"encoding/pem"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"origin/internal/origintest"
)

func TestTheReleasedMetricsOfTLSAndTheTraceAreServed(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		s := newSite(t, "ORIGIN_CACHE_TRACE=trace.csv", "ORIGIN_TLS_CERTIFICATE=tls.pem", "ORIGIN_TLS_KEY=tls.pem").withLibrary(t)
		s.write(t, "tls.pem", certificateAndKey(t))
		old := s.serve(t, released)
		want := metricsOf(t, old)
		old.stop()
		upgraded := s.serve(t, current)
		for _, prefix := range []string{"origin_certificate_", "origin_trace_"} {
			want.about(prefix).requireIn(t, metricsOf(t, upgraded))
		}
	})
}

func TestTheReleasedMetricOfDiskErrorsIsServed(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		afterDamage := func(b build) server {
			s := newSite(t).withLibrary(t)
			first := s.serve(t, b)
			first.Play("film.ts").All()
			first.Settle()
			first.stop() // which empties RAM
			damageFiles(t, filepath.Join(s.folder, "cache", "v1"))
			second := s.serve(t, b)
			origintest.Eventually(t, "the cache is open", func() bool { return second.get(t, "/cache/film.ts")["cached_bytes"] != 0.0 })
			second.Play("film.ts").All()
			return second
		}
		want, upgraded := metricsOf(t, afterDamage(released)).about("origin_cache_errors_"), afterDamage(current)
		want.awaitIn(t, func() facts { return metricsOf(t, upgraded) })
	})
}

// damageFiles changes a byte in the middle of every file below a folder.
func damageFiles(t *testing.T, folder string) {
	t.Helper()
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		if err != nil || len(content) == 0 {
			return err
		}
		content[len(content)/2]++
		return os.WriteFile(path, content, 0o600)
	})
	if err != nil {
		t.Fatal(err)
	}
}

// certificateAndKey returns those of httptest, as PEM.
func certificateAndKey(t *testing.T) []byte {
	t.Helper()
	s := httptest.NewTLSServer(http.NotFoundHandler())
	defer s.Close()
	key, err := x509.MarshalPKCS8PrivateKey(s.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	return append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: s.Certificate().Raw}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
}

// variableLabel matches the labels whose values depend on the build or on timing.
var variableLabel = regexp.MustCompile(`\b(version|code|le|quantile)="[^"]*"`)

// metricsOf returns each metric's type, and each series' name and labels.
func metricsOf(t *testing.T, s server) facts {
	t.Helper()
	f := facts{}
	text := string(s.Ask(http.MethodGet, "/metrics").Want(t, http.StatusOK).Body)
	for line := range strings.Lines(strings.ReplaceAll(text, s.folder, ".")) {
		if strings.HasPrefix(line, "# TYPE ") {
			f[strings.TrimSpace(line)] = true
		} else if line[0] != '#' {
			f[variableLabel.ReplaceAllString(line[:strings.LastIndexByte(line, ' ')], "$1")] = true
		}
	}
	return f
}
