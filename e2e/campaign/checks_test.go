//go:build linux

package campaign

import (
	"errors"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"origin/internal/archive/archivetest"
)

// Each case breaks a rule for real, and the check that stands for it must say so.
func TestEachCheckCanFail(t *testing.T) {
	const brief = 500 * time.Millisecond // for a check that cannot pass
	for name, c := range map[string]struct {
		provoke func(*rig)
		rule    error
		says    string
	}{
		"the bucket changes a byte and not the ETag": {func(r *rig) {
			r.bucket.SetFault(archivetest.OnReads(func(w http.ResponseWriter, req *http.Request, proper http.Handler) {
				proper.ServeHTTP(&lyingWriter{ResponseWriter: w}, req)
			}))
			_ = r.newClient().download(r.library.large)
		}, errWrongByte, "is wrong at byte 0"},

		"a steady object goes": {func(r *rig) {
			r.crowdIsOut.Store(true)
			r.bucket.Delete(r.library.titles[0].key)
			r.requirePlayable()
		}, errWrongStatus, "status 404"},

		"the process dies": {func(r *rig) {
			r.origin.signal(syscall.SIGQUIT)
			<-r.origin.last.ended
		}, errCrash, "SIGQUIT"},

		"a title stays pending": {func(r *rig) {
			r.bucket.SetFault(archivetest.OnReads(archivetest.HangUp))
			r.library.replace(r.library.titles[0])
			r.eventually(errOperator, func() error { return r.want(`origin_titles{state="pending"}`, 1) })
			r.patience = brief
			r.requireListed()
		}, errOperator, "Pending:1"},

		"a title does not play": {func(r *rig) {
			r.bucket.SetFault(archivetest.OnReads(archivetest.HangUp))
			r.patience = brief
			r.requirePlayable()
		}, errOperator, "status 503"},

		"a disk stays unusable": {func(r *rig) {
			r.stop(syscall.SIGKILL)
			r.must(errors.Join(os.RemoveAll(r.disks[1]), os.WriteFile(r.disks[1], nil, 0o600)))
			r.start()
			r.requireListed()
			r.requirePlayable()
			r.patience = brief
			r.eventually(errOperator, func() error { return r.cachedSince(nil, 0) })
		}, errOperator, "nothing new is cached"},

		"a step of the clock has no effect": {func(r *rig) {
			r.wall.seconds, r.patience = new(atomic.Int64), brief
			r.moveClock(time.Hour)
		}, errNoStep, "it says"},

		"connections are never closed": {func(r *rig) {
			base, err := r.idleUsage()
			r.must(err)
			const held = 300
			for range held {
				conn := r.send("GET / HTTP/1.1\r\nX: " + strings.Repeat("x", 30_000))
				defer conn.Close()
			}
			r.eventually(errOperator, func() error {
				now, err := r.idleUsage()
				if err == nil && now.heap < base.heap+held*25_000 {
					err = errors.New("it has not read the requests")
				}
				return err
			})
			r.patience = brief
			r.requireBaseline(base)
		}, errLeak, "[descriptors goroutines heap] are over"},
	} {
		t.Run(name, func(t *testing.T) {
			r := quietRig(t, "ORIGIN_TIMEOUTS_HEADER=1h")
			r.requireListed()
			c.provoke(r)
			if err := r.err(); !errors.Is(err, c.rule) || !strings.Contains(err.Error(), c.says) {
				t.Errorf("got %v; want %q with %q", err, c.rule, c.says)
			} else if account := r.account(7); !strings.Contains(account, "SEED=7") {
				t.Errorf("the account lacks the seed: %s", account)
			}
		})
	}
}

func (r *rig) want(series string, value float64) error {
	m, err := r.metrics()
	if err == nil && m[series] != value {
		err = errors.New(series + " has another value")
	}
	return err
}

// A lyingWriter changes the first byte of a body.
type lyingWriter struct {
	http.ResponseWriter
	begun bool
}

func (w *lyingWriter) Write(p []byte) (int, error) {
	if !w.begun {
		w.begun, p = true, slices.Concat([]byte{^p[0]}, p[1:])
	}
	return w.ResponseWriter.Write(p)
}

func TestTheOracleAllowsOneCutForEachName(t *testing.T) {
	o := &object{cuts: []*cut{
		{stream: []byte("same, old"), segments: []span{{0, 9}}},
		{stream: []byte("same, new"), segments: []span{{0, 4}, {4, 9}}},
	}}
	oracle := oracle{possible: map[name][]*cut{}}
	for _, c := range []struct {
		version      string
		size, offset int64
		data         string
		right        bool
	}{
		{"1", 9, 0, "same", true},
		{"1", 9, 6, "o", true},
		{"1", 9, 7, "ew", false}, // of the other cut
		{"1", 9, 7, "ld", true},
		{"2", 9, 7, "ew", true},
		{"2", 9, 7, "ew!", false},
		{"2", 9, 1, "same", false},
		{"2", 8, 0, "same", false},
	} {
		if err := oracle.judgeBytes(name{object: o, version: c.version}, c.size, c.offset, []byte(c.data)); (err == nil) != c.right {
			t.Errorf("%+v gives %v", c, err)
		}
	}
	if oracle.judgePlaylist(name{object: o, version: "1"}, o.cuts[1].segments) == nil {
		t.Error("the playlist of another cut passes")
	}
}

func TestEachMeasureOfUsageCounts(t *testing.T) {
	for what, u := range map[string]usage{
		"goroutines": {goroutines: 1}, "descriptors": {descriptors: 1}, "windows": {window: 1},
		"heap": {heap: heapSlack + 1}, "resident": {resident: residentSlack + 1},
	} {
		if err := u.exceeds(usage{}, 0); err == nil || !strings.HasPrefix(err.Error(), "["+what+"]") {
			t.Errorf("too much of %s gives %v", what, err)
		}
	}
}
