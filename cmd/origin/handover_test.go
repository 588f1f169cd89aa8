package main

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"origin/internal/archive/archivetest"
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

func TestUploadTellsTheServerOfSubtitlesAndPrintsItsLink(t *testing.T) {
	t.Chdir(t.TempDir())
	archivetest.SetCredentials(t)
	bucket := archivetest.StartGateway(t)
	writeTree(t, map[string][]byte{
		"a+b.ts": mediatest.Film(mediatest.Options{}), "a+b.en.srt": []byte("1\n00:00:00,000 --> 00:00:01,000\nHello\n"),
	})
	for _, url := range []string{t.TempDir(), bucket.URL() + "/films"} {
		o := origintest.Start(t, func(c *config.Config) {
			c.Catalog.Mode = config.ModeOnDemand
			c.Archive.URL, c.Archive.Endpoint = url, bucket.Endpoint
		})
		for _, file := range []string{"a+b.ts", "a+b.en.srt"} {
			var out bytes.Buffer
			cmd := uploadCmd{Files: []string{file}, Admin: o.Admin, server: upload.NewServer(o.Admin, "")}
			if err := cmd.run(t.Context(), o.Config, &out, t.Output()); err != nil {
				t.Fatal(err)
			}
			isVideo := file == "a+b.ts"
			if want := o.MasterURL(file) + "\n"; isVideo && out.String() != want {
				t.Errorf("it printed %q, want %q", &out, want)
			}
			if master := origintest.Get(t, o.MasterURL("a+b.ts")).Want(t, http.StatusOK).Body; bytes.Contains(master, []byte("SUBTITLES")) == isVideo {
				t.Errorf("after %s went to %s, the playlist is:\n%s", file, url, master)
			}
		}
	}
}

func TestAHangupEndsAnUpload(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the test runs under nohup")
	}
	ctx, release := untilHangup(t.Context())
	defer release()
	if err := syscall.Kill(os.Getpid(), syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	origintest.Eventually(t, "the context has ended", func() bool { return ctx.Err() != nil })
}
