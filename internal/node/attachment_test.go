package node_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
)

func TestADownloadSavesUnderTheObjectsName(t *testing.T) {
	t.Parallel()
	keys := token.Keys{strings.Repeat("k", 32)}
	o := origintest.Start(t, func(c *config.Config) { c.Signing.Keys = keys })
	o.Put("notes/día 1.txt", []byte("text"))
	signed := o.Public + server.Links{Keys: keys, TTL: time.Hour}.Raw("notes/día 1.txt")
	_, text, _ := strings.Cut(signed, token.Param+"=")
	path := server.RawPath("notes/día 1.txt") + "?download=1"

	const saved = `attachment; filename="d_a 1.txt"; filename*=UTF-8''d%C3%ADa%201.txt`
	for _, c := range []struct {
		url, ranges string
		status      int
		want        string
	}{
		{signed + "&download=1", "", http.StatusOK, saved},
		{o.Public + server.BelowToken(text, path), "bytes=1-", http.StatusPartialContent, saved},
		{signed, "", http.StatusOK, ""},
		{signed + "&download=0", "", http.StatusOK, ""},
		// No error is saved as the file.
		{o.Public + path, "", http.StatusForbidden, ""},
		{signed + "&download=1", "bytes=9-", http.StatusRequestedRangeNotSatisfiable, ""},
	} {
		var headers []string
		if c.ranges != "" {
			headers = []string{"Range", c.ranges}
		}
		if got := get(t, c.url, headers...).Want(t, c.status).Header.Get("Content-Disposition"); got != c.want {
			t.Errorf("%s: got %q; want %q", c.url, got, c.want)
		}
	}
}
