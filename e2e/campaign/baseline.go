//go:build linux

package campaign

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// heapSlack covers maps and queues, which keep the size of their busiest moment.
	heapSlack = 3 << 20
	// viewerHeap is allowed for each viewer of the last viewerMemory, as the origin
	// keeps a silent viewer's place for that long.
	viewerHeap, viewerMemory = 1500, 10*time.Minute + 30*time.Second
	// residentSlack covers window.memory, whose pages stay once they are touched, and
	// what Go's runtime has freed and is slow to give back.
	residentSlack = (32 + 64) << 20
)

// usage is what a process holds.
type usage struct {
	goroutines  int
	descriptors int // and mappings of deleted files, which hold on to them likewise
	heap        int // live, in bytes
	resident    int // anonymous, in bytes
	window      int // bytes in use
}

func (u usage) String() string {
	return fmt.Sprintf("%d goroutines, %d descriptors, %d kB of heap, %d kB resident, %d kB of windows",
		u.goroutines, u.descriptors, u.heap/1000, u.resident/1000, u.window/1000)
}

// exceeds names what is over a baseline, with so many viewers remembered.
func (u usage) exceeds(base usage, viewers int) error {
	var over []string
	for what, is := range map[string]bool{
		"goroutines":  u.goroutines > base.goroutines,
		"descriptors": u.descriptors > base.descriptors,
		"heap":        u.heap > base.heap+heapSlack+viewers*viewerHeap,
		"resident":    u.resident > base.resident+residentSlack+2*viewers*viewerHeap,
		"windows":     u.window > base.window,
	} {
		if is {
			over = append(over, what)
		}
	}
	if slices.Sort(over); over != nil {
		return fmt.Errorf("%v are over: it has %v and %d recent viewers, and had %v", over, u, viewers, base)
	}
	return nil
}

// idleUsage first purges the caches. That closes the files kept open for the next
// hit and frees the windows, so that only what has leaked is left of either.
func (r *rig) idleUsage() (u usage, err error) {
	for _, o := range r.library.objects {
		if _, err := r.ask(http.MethodDelete, "/api/v1/cache/"+o.key); err != nil {
			return u, err
		}
	}
	for range 2 { // a sync.Pool takes two collections to empty
		if u.heap, err = r.liveHeap(); err != nil {
			return u, err
		}
	}
	m, err := r.metrics()
	if err != nil {
		return u, err
	}
	u.window = int(m["origin_window_used_bytes"])

	stacks, errStacks := r.stacks()
	_, errCount := fmt.Sscanf(stacks, "goroutine profile: total %d", &u.goroutines)
	proc := fmt.Sprint("/proc/", r.origin.last.Process.Pid)
	open, errOpen := os.ReadDir(proc + "/fd")
	mapped, errMapped := os.ReadFile(proc + "/maps")
	u.descriptors = len(open) + bytes.Count(mapped, []byte("(deleted)"))
	status, errStatus := os.ReadFile(proc + "/status")
	_, anonymous, _ := strings.Cut(string(status), "RssAnon:")
	_, errResident := fmt.Sscan(anonymous, &u.resident)
	u.resident <<= 10
	return u, errors.Join(errStacks, errCount, errOpen, errMapped, errStatus, errResident)
}

// liveHeap has the garbage collected, and takes the size from the profile's own
// statistics. The metrics would add the garbage of making that profile, which grows
// with every call stack that the process has ever allocated in.
func (r *rig) liveHeap() (size int, err error) {
	profile, err := r.ask(http.MethodGet, "/debug/pprof/heap?gc=1&debug=1")
	if err == nil {
		_, stat, _ := strings.Cut(string(profile), "# HeapAlloc =")
		_, err = fmt.Sscan(stat, &size)
	}
	return size, err
}

func (r *rig) stacks() (string, error) {
	text, err := r.ask(http.MethodGet, "/debug/pprof/goroutine?debug=1")
	return string(text), err
}

// baseline is the usage of an origin that has served everything and met no fault.
// A listing comes and goes, so it is the median of several looks.
func (r *rig) baseline() usage {
	r.requireListed()
	r.requirePlayable()
	sleep(r.ctx, bucketIdle*3/2)
	looks := make([]usage, 5)
	for i := range looks {
		var err error
		looks[i], err = r.idleUsage()
		r.must(err)
	}
	slices.SortFunc(looks, func(a, b usage) int { return a.goroutines + a.descriptors - b.goroutines - b.descriptors })
	return looks[len(looks)/2]
}

// requireBaseline waits until the origin holds no more than it did.
func (r *rig) requireBaseline(base usage) (now usage) {
	r.events.printf("see that it is back at its baseline")
	r.eventually(errLeak, func() (err error) {
		if now, err = r.idleUsage(); err != nil {
			return err
		}
		return now.exceeds(base, r.arrivals.recent())
	})
	return now
}

// arrivals are the times at which the running process has let viewers in.
type arrivals struct {
	mu    sync.Mutex
	times []time.Time
}

func (a *arrivals) add() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.times = append(a.times, time.Now())
}

func (a *arrivals) reset() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.times = nil
}

func (a *arrivals) recent() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.times = slices.DeleteFunc(a.times, func(at time.Time) bool { return time.Since(at) > viewerMemory })
	return len(a.times)
}
