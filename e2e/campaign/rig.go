//go:build linux

package campaign

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
)

// The rules that a campaign can find broken.
var (
	errWrongByte   = errors.New("a wrong byte was served")
	errWrongStatus = errors.New("a request got a status that it never should")
	errCrash       = errors.New("the origin crashed or ended by itself")
	errOperator    = errors.New("the origin needs an operator")
	errLeak        = errors.New("the origin is not back at its baseline")
)

// bucketIdle is when the bucket closes an idle connection, as S3 does. The origin
// would keep it for longer than a verdict can wait.
const bucketIdle = time.Second

// settings make the disks evict, and the origin's own timeouts fall within a fault.
var settings = []string{
	"ORIGIN_LISTEN=127.0.0.1:0", "ORIGIN_ADMIN_LISTEN=127.0.0.1:0", "ORIGIN_LOG_FORMAT=json", "ORIGIN_DERIVE_FFMPEG=off",
	"ORIGIN_WINDOW_MEMORY=32MiB", "ORIGIN_CATALOG_RESCAN=200ms", "ORIGIN_CACHE_SCRUB=10m",
	"ORIGIN_ARCHIVE_TIMEOUTS_FIRST_BYTE=1s", "ORIGIN_ARCHIVE_TIMEOUTS_PROGRESS=1s",
	"ORIGIN_TIMEOUTS_HEADER=2s", "ORIGIN_TIMEOUTS_IDLE=2s", "ORIGIN_TIMEOUTS_SEND=2s", "ORIGIN_TIMEOUTS_SHUTDOWN=300ms",
}

// A rig is an origin with all that surrounds it.
type rig struct {
	// ctx ends at the first failure, which is its cause.
	ctx  context.Context
	fail func(error)
	// patience is how long the origin has to do what it should do by itself.
	patience time.Duration

	origin  *supervisor
	admin   *http.Client
	bucket  *archivetest.Bucket
	library *library
	wall    wallClock
	volume  volume
	state   string   // on the volume
	disks   []string // the first is on the volume

	oracle     oracle
	tally      tally
	events     *journal
	crowdIsOut atomic.Bool
	// overwrites is odd while cache files are changed in place.
	// sendfile gives a socket the file's own pages, so nothing can protect the responses
	// that are under way then. Those alone are excused.
	overwrites atomic.Int64
	abandoned  connections
	arrivals   arrivals
}

// newRig starts an origin. The extra settings are variables.
func newRig(t testing.TB, binary string, extra ...string) *rig {
	ctx, fail := context.WithCancelCause(t.Context())
	began := time.Now()
	r := &rig{
		ctx: ctx, fail: fail, patience: 2 * time.Minute, bucket: new(archivetest.Bucket), wall: newWallClock(t), volume: newVolume(t),
		oracle: oracle{possible: map[name][]*cut{}}, events: &journal{began: began, keep: 60, ctx: ctx},
	}
	var err error
	if r.library, err = newLibrary(r.bucket); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewUnstartedServer(r.bucket)
	server.Config.IdleTimeout, server.Config.ReadHeaderTimeout = bucketIdle, bucketIdle
	server.Start()

	second := t.TempDir()
	r.state, r.disks = filepath.Join(r.volume.outside, "state"), []string{filepath.Join(r.volume.outside, "cache"), second}
	foreign := func(variable string) bool { return strings.HasPrefix(variable, "ORIGIN_") }
	r.origin = &supervisor{
		command: slices.Concat(r.volume.enter, []string{binary, "serve"}),
		environment: slices.Concat(slices.DeleteFunc(archivetest.Environ(), foreign), settings, []string{
			"ORIGIN_ARCHIVE_URL=" + r.bucket.URL(), "ORIGIN_ARCHIVE_ENDPOINT=" + server.URL,
			"ORIGIN_STATE=" + filepath.Join(r.volume.inside, "state"), r.wall.variable,
			fmt.Sprintf("ORIGIN_CACHE_DISKS=[{path: %q, size: 8MiB}, {path: %q, size: 8MiB}]", filepath.Join(r.volume.inside, "cache"), second),
		}, extra),
		log: &journal{began: began, keep: 40, ctx: ctx}, fail: fail,
	}
	r.admin = &http.Client{Transport: &http.Transport{DialContext: r.origin.dialAdmin, DisableKeepAlives: true}, Timeout: time.Minute}
	t.Cleanup(func() {
		<-r.origin.stop(syscall.SIGKILL)
		r.abandoned.close()
		server.CloseClientConnections()
		server.Close()
	})
	r.start()
	return r
}

// err returns the first failure.
func (r *rig) err() error { return context.Cause(r.ctx) }

// must fails the campaign on an error of its own making.
func (r *rig) must(err error) {
	if err != nil {
		r.fail(fmt.Errorf("the campaign cannot go on: %w", err))
	}
}

func (r *rig) start(wrapper ...string) {
	r.arrivals.reset()
	r.origin.launch(wrapper...)
	r.await("start", r.origin.last.serving)
}

func (r *rig) stop(sig syscall.Signal) { r.await("end", r.origin.stop(sig)) }

func (r *rig) await(verb string, done <-chan struct{}) {
	select {
	case <-done:
	case <-r.ctx.Done():
	case <-time.After(r.patience):
		r.fail(fmt.Errorf("%w: it does not %s", errOperator, verb))
	}
}

// eventually repeats a check until it passes. If it never does, a rule is broken.
func (r *rig) eventually(rule error, check func() error) {
	for deadline, pause := time.Now().Add(r.patience), 10*time.Millisecond; ; pause = min(pause*3/2, 250*time.Millisecond) {
		err := check()
		if err != nil && time.Now().After(deadline) {
			r.fail(fmt.Errorf("%w: after %v, %w", rule, r.patience, err))
		}
		if err == nil || !sleep(r.ctx, pause) {
			return
		}
	}
}
