package archive_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

// A metadataService is a local mock of EC2's, with one role.
type metadataService struct {
	requests atomic.Int32
	broken   atomic.Bool
}

func (m *metadataService) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.requests.Add(1)
	switch {
	case m.broken.Load():
		http.NotFound(w, r)
	case r.URL.Path == "/latest/api/token":
		fmt.Fprint(w, "token")
	case strings.HasSuffix(r.URL.Path, "/security-credentials/"):
		fmt.Fprint(w, "role")
	default:
		fmt.Fprintf(w, `{"Code": "Success", "AccessKeyId": "instance", "SecretAccessKey": "s", "Expiration": %q}`,
			time.Now().Add(time.Hour).Format(time.RFC3339))
	}
}

// A machine is all that credentials can come from.
type machine struct {
	variables map[string]string
	file      string // the shared credentials file, if any
	instance  bool
}

// start opens an archive on the machine. The metadata address is always the mock's.
func (m machine) start(t *testing.T) (subject, *archivetest.Bucket, *metadataService) {
	t.Helper()
	archivetest.ClearCredentials(t)
	metadata := new(metadataService)
	server := httptest.NewServer(metadata)
	t.Cleanup(server.Close)
	t.Setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", server.URL)

	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("AWS_CONFIG_FILE", "")
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", "")
	if m.file != "" {
		writeFile(t, filepath.Join(home, ".aws/credentials"), []byte(m.file))
	}
	for name, value := range m.variables {
		t.Setenv(name, value)
	}
	b := archivetest.StartBucket(t)
	return open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint, InstanceCredentials: m.instance}), b, metadata
}

func profile(name string) string {
	return fmt.Sprintf("[%s]\naws_access_key_id = %[1]s\naws_secret_access_key = s\n", name)
}

func TestCredentialsComeFromTheFirstSource(t *testing.T) {
	type variables = map[string]string
	keys := variables{"AWS_ACCESS_KEY_ID": "variable", "AWS_SECRET_ACCESS_KEY": "s"}
	signer := regexp.MustCompile(`^.*Credential=([^/]*).*$`)
	for name, c := range map[string]struct {
		machine  machine
		key      string // empty for an anonymous request
		metadata int32
	}{
		"variables":                  {machine{keys, profile("default"), true}, "variable", 0},
		"file":                       {machine{nil, profile("default"), true}, "default", 0},
		"named profile":              {machine{variables{"AWS_PROFILE": "work"}, profile("default") + profile("work"), false}, "work", 0},
		"instance, once":             {machine{nil, "", true}, "instance", 3},
		"instance not opted in":      {machine{}, "", 0},
		"no default profile":         {machine{nil, profile("work"), false}, "", 0},
		"no home, as in a container": {machine{variables{"HOME": ""}, "", false}, "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			a, bucket, metadata := c.machine.start(t)
			a.wantKeys(t)
			a.wantKeys(t)
			for _, r := range bucket.Requests() {
				if key := signer.ReplaceAllString(r.Header.Get("Authorization"), "$1"); key != c.key {
					t.Errorf("signed by %q, want %q", key, c.key)
				}
			}
			if n := metadata.requests.Load(); n != c.metadata {
				t.Errorf("%d metadata requests, want %d", n, c.metadata)
			}
			a.wantMetric(t, 2, "origin_archive_requests_total")
		})
	}
}

func TestBrokenCredentialsAreReportedNotPassedOver(t *testing.T) {
	for advice, m := range map[string]machine{
		"set both":    {variables: map[string]string{"AWS_ACCESS_KEY_ID": "half"}},
		"misspelt":    {variables: map[string]string{"AWS_PROFILE": "misspelt"}, file: profile("default")},
		"AWS profile": {file: "[default]\naws_secret_access_key hunter2\n"},
		"has a role":  {instance: true},
	} {
		t.Run(advice, func(t *testing.T) {
			a, bucket, metadata := m.start(t)
			metadata.broken.Store(true)
			_, err := a.Stat(t.Context(), "film.ts")
			wantFailure(t, err, advice)
			if strings.Contains(fmt.Sprint(err), "hunter2") {
				t.Errorf("the error holds a secret: %v", err)
			}
			if requests := bucket.Requests(); len(requests) > 0 {
				t.Errorf("the bucket was asked all the same: %v", requests)
			}
		})
	}
}
