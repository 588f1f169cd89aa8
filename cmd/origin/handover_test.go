package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/upload"
)

func TestUploadHandsTheServerItsIndexOrSaysThatIndexingFollows(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) { c.Catalog.Mode, c.Admin.Token = config.ModeOnDemand, "open sesame" })
	file := filepath.Join(t.TempDir(), "my film?.ts")
	if err := os.WriteFile(file, mediatest.Film(mediatest.Options{}), 0o600); err != nil {
		t.Fatal(err)
	}
	send := func(folder, token string, want ...string) {
		t.Helper()
		var notes bytes.Buffer
		cmd := uploadCmd{Files: []string{file}, To: folder, server: upload.NewServer(o.Admin, token)}
		if err := cmd.run(t.Context(), o.Config, io.Discard, &notes); err != nil {
			t.Fatal(err)
		}
		for _, text := range want {
			if !strings.Contains(notes.String(), text) {
				t.Errorf("%q is missing from:\n%s", text, &notes)
			}
		}
	}

	send("a", o.Config.Admin.Token, "is ready")
	if state, read := o.Titles()["a/my film?.ts"].State, o.Metric("origin_archive_bytes_total"); state != "ready" || read > 0 {
		t.Errorf("it is %q after %v bytes were read", state, read)
	}
	o.Admin = strings.TrimPrefix(o.Admin, "http://") // as serve's --admin takes it
	send("b", "wrong", "indexing follows", "401")
	o.Stop()
	send("c", "", "indexing follows", "cannot be reached")
}
