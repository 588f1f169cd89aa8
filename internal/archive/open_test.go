package archive_test

import (
	"path/filepath"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

func TestOpenNamesTheWrongSetting(t *testing.T) {
	archivetest.ClearCredentials(t)
	file := filepath.Join(t.TempDir(), "file")
	writeFile(t, file, nil)
	for setting, wrong := range map[string][]archive.Options{
		"archive.url": {{}, {URL: file}, {URL: "https://localhost/films"}, {URL: "s3://"}, {URL: "s3://a b"}, {URL: "s3://films/../x"}},
		"archive.endpoint": {
			{URL: "s3://films", Endpoint: "localhost:9000"},
			{URL: "s3://films", Endpoint: "http://localhost:9000/films"},
			{URL: "s3://films", Endpoint: "http://user:password@localhost"},
		},
		"archive.addressing": {{URL: "s3://films", Endpoint: "http://localhost", Addressing: "dns"}, {URL: "s3://films", Endpoint: "http://127.0.0.1", Addressing: "virtual"}},
		"archive.proxy":      {{URL: "s3://films", Endpoint: "http://localhost", Proxy: "localhost:3128"}},
		"archive.region":     {{URL: "s3://films", Endpoint: "http://localhost", Region: "eu/west"}},
	} {
		for _, o := range wrong {
			_, err := archive.Open(o)
			wantFailure(t, err, setting)
		}
	}
}

func TestOpenAsksNothingOfTheBucket(t *testing.T) {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	a, err := archive.Open(archive.Options{URL: b.URL(), Endpoint: b.Endpoint})
	must(t, err)
	must(t, a.Close())
	if requests := b.Requests(); len(requests) > 0 {
		t.Errorf("requests: %v", requests)
	}
}
