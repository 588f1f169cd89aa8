package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	_ "time/tzdata" // TZ must work in an image that has no zoneinfo, for cache.prefetch and the log

	"origin/internal/config"
	"origin/internal/demo"
	"origin/internal/node"
)

// heapFloor is counted as live heap, though it is never touched and takes no RAM.
// A node's own heap can be so small that, left alone, the collector would run
// every thousand requests.
const heapFloor = 40 << 20

// gcPercent stands in for GOGC if that is not set. A large heap is mostly the
// directory of a large cache, which makes no garbage and needs no room to double.
const gcPercent = 50

type serveCmd struct {
	archiveFlags

	Listen      string `help:"Address for players (default 127.0.0.1:8080)." placeholder:"HOST:PORT"`
	AdminListen string `help:"Address of the console, the API and metrics (default 127.0.0.1:9090)." placeholder:"HOST:PORT" aliases:"admin"`
	Demo        bool   `help:"Add sample titles to the archive, which must be a directory."`
	Crowd       int    `help:"With --demo, keep this many simulated viewers watching." placeholder:"N"`
}

// Validate is called by kong.
func (s *serveCmd) Validate() error {
	switch {
	case s.Crowd < 0 || s.Crowd > demo.MaxCrowd:
		return fmt.Errorf("--crowd is %d; give 0 to %d, or use origin load", s.Crowd, demo.MaxCrowd)
	case s.Crowd > 0 && !s.Demo:
		return errors.New("--crowd watches the sample titles, so it needs --demo")
	}
	return nil
}

// override applies the flags.
func (s *serveCmd) override(c *config.Config) {
	s.archiveFlags.override(c)
	c.Admin.Listen = cmp.Or(s.AdminListen, c.Admin.Listen)
	c.Listen = cmp.Or(s.Listen, c.Listen)
}

func (s *serveCmd) Run() error {
	hangups := catchHangups() // first, since the start can take long
	c, err := config.Load(s.Config, os.Environ(), s.override)
	if err != nil {
		return err
	}
	if s.Crowd > 0 && c.TLS.Certificate != "" {
		return errors.New("--crowd reaches the server by an address that no certificate names; leave tls out, or use origin load")
	}
	if s.Demo {
		if strings.Contains(c.Archive.URL, "://") {
			return errors.New("--demo writes sample titles, which do not belong in a bucket; give --archive a directory")
		}
		if err := demo.Fill(c.Archive.URL); err != nil {
			return err
		}
	}

	ctx, stop := untilSignal()
	defer stop()

	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	defer runtime.KeepAlive(make([]byte, heapFloor))
	n, err := node.Open(c, version, os.Stderr)
	if err != nil {
		return err
	}
	if s.Demo {
		fmt.Printf("Open the console at %s/ to play the sample titles. Videos that you copy into %s appear there too.\n", n.AdminURL(), c.Archive.URL)
	}
	// No one waits for a reload, since reading the file cannot be cancelled.
	go reloadOn(ctx, hangups, func() {
		_ = n.Reload(func(running config.Config) (config.Config, error) { // it logs why
			return config.LoadAgain(running, s.Config, os.Environ(), s.override)
		})
	})
	var crowd sync.WaitGroup
	crowd.Go(func() { demo.Crowd(ctx, s.Crowd, n.PlaylistURL) })
	err = n.Serve(ctx)
	stop()
	crowd.Wait()
	return err
}
