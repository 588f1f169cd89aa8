// Package origintest runs a whole origin inside a test, on free loopback ports
// and in temporary folders.
package origintest

import (
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/node"
	"origin/internal/sched"
)

// Origin is a running server.
type Origin struct {
	Public, Admin string // base URLs
	Archive       string // the archive's directory or URL
	Config        config.Config
	// Stop shuts it down and waits for that. The end of the test does so too.
	Stop func()

	t    testing.TB
	node *node.Node
}

// Start runs an origin with default settings, as changed by configure if that
// is not nil. A viewer keeps its share however slow the test is; see LetLapse.
// ffmpeg is off, so that no test encodes by accident.
func Start(t testing.TB, configure func(*config.Config)) *Origin {
	t.Helper()
	home := t.TempDir()
	c := config.Default()
	c.Listen, c.Admin.Listen = "127.0.0.1:0", "127.0.0.1:0"
	c.State = filepath.Join(home, "state")
	c.Archive.URL = filepath.Join(home, "archive")
	c.Cache.Disks[0].Path = filepath.Join(home, "cache")
	c.Derive.FFmpeg = config.FFmpegOff
	if configure != nil {
		configure(&c)
	}
	return start(t, c)
}

// At returns a handle on an origin that runs elsewhere. It has no Stop.
func At(t testing.TB, public, admin, archive string) *Origin {
	return &Origin{Public: public, Admin: admin, Archive: archive, t: t}
}

// Restart stops the origin and returns another on the same folders.
func (o *Origin) Restart() *Origin {
	o.t.Helper()
	o.Stop()
	return start(o.t, o.Config)
}

func start(t testing.TB, c config.Config) *Origin {
	t.Helper()
	n, err := node.Open(c, "test", t.Output())
	if err != nil {
		t.Fatal(err)
	}
	n.Scheduler().SetSilences(sched.Silences{Start: time.Hour, Preload: time.Hour})
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- n.Serve(ctx) }()
	o := &Origin{Public: n.PublicURL(), Admin: n.AdminURL(), Archive: c.Archive.URL, Config: c, t: t, node: n}
	o.Stop = sync.OnceFunc(func() {
		client.CloseIdleConnections()
		cancel()
		if err := <-served; err != nil {
			t.Errorf("serve: %v", err)
		}
	})
	t.Cleanup(o.Stop)
	return o
}

// Reload has the origin take its settings as changed by change, which must replace a list
// rather than write to it.
func (o *Origin) Reload(change func(*config.Config)) error {
	c := o.Config
	change(&c)
	err := o.node.Reload(func(config.Config) (config.Config, error) { return c, nil })
	if err == nil {
		o.Config = c
	}
	return err
}

// LetLapse has the shares of viewers who ask for no segment lapse as usual.
func (o *Origin) LetLapse() { o.node.Scheduler().SetSilences(sched.Silences{Preload: time.Hour}) }

// Put writes an object into a directory archive, all at once.
func (o *Origin) Put(key string, data []byte) {
	o.t.Helper()
	path := filepath.Join(o.Archive, key)
	part := filepath.Join(filepath.Dir(path), ".upload-"+rand.Text()) // parallel tests share an origin
	err := os.MkdirAll(filepath.Dir(path), 0o750)
	if err == nil {
		err = os.WriteFile(part, data, 0o600)
	}
	if err == nil {
		err = os.Rename(part, path)
	}
	if err != nil {
		o.t.Fatal(err)
	}
}
