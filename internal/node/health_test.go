package node_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/config"
	"origin/internal/origintest"
)

func TestThePublicHealthChecksNeedNothingAndTellNothing(t *testing.T) {
	t.Parallel()
	bucket, log := archivetest.StartBucket(t), filepath.Join(t.TempDir(), "access.log")
	bucket.SetFault(archivetest.Refuse(http.StatusForbidden, "AccessDenied"))
	o := origintest.Start(t, func(c *config.Config) {
		c.Archive.URL, c.Archive.Endpoint, c.Archive.Region = bucket.URL(), bucket.Endpoint, "us-east-1"
		c.Signing.Keys, c.CDN.Secret, c.Log.Access = keys, "a-secret", log
		quickRescan(c)
	})
	do(t, http.MethodHead, o.Public+"/healthz").Want(t, http.StatusOK)
	if a := get(t, o.Public+"/readyz").Want(t, http.StatusServiceUnavailable); string(a.Body) != "not ready\n" || a.Header.Get("Cache-Control") != "no-store" {
		t.Errorf("got %q with %v", a.Body, a.Header)
	}
	bucket.SetFault(nil)
	eventually(t, "it is ready", func() bool { return get(t, o.Public+"/readyz").Status == http.StatusOK })

	if n := o.Metric("origin_http_requests_total") + o.Metric("origin_http_first_byte_seconds_count"); n != 0 {
		t.Errorf("the metrics count %v requests", n)
	}
	o.Stop()
	if text, err := os.ReadFile(log); err != nil || len(text) > 0 {
		t.Errorf("the access log has %q and %v", text, err)
	}
}
