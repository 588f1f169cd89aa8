//go:build linux

package campaign

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// restFrom is the duration from which a campaign ends with a rest.
const restFrom = 10 * time.Minute

// Options describe a campaign.
type Options struct {
	Binary string
	// Steppable says that the binary was built so that its wall clock can be stepped.
	Steppable bool
	// Seed decides the cache's layout, and the order and the measure of
	// the faults. What each one hits depends on timing too.
	Seed uint64
	// Duration is how long faults go on. There is always one round, which has
	// every fault once.
	Duration time.Duration
	Viewers  int
}

type campaign struct {
	*rig
	Options
	t    testing.TB
	rng  *rand.Rand
	end  time.Time
	base usage
	// kinds are the faults of a running origin. One of each kind can strike at once.
	kinds  [][]fault
	struck map[string]int
}

// Run fails the test if the origin breaks a rule.
func Run(t testing.TB, o Options) {
	layout := []string{"stripe", "replicate"}[o.Seed%2]
	c := &campaign{
		rig: newRig(t, o.Binary, "ORIGIN_CACHE_LAYOUT="+layout), Options: o, t: t,
		rng: rand.New(rand.NewPCG(o.Seed, 1)), end: time.Now().Add(o.Duration), struck: map[string]int{},
	}
	c.kinds = [][]fault{machineFaults, bucketFaults, clientFaults}
	if o.Steppable {
		c.kinds = append(c.kinds, stepFaults)
	} else {
		t.Log("steps of the wall clock are left out: they need the binary that -steps builds, and no -origin")
	}
	c.base = c.baseline()
	t.Logf("seed %d, layout %s; baseline: %v", o.Seed, layout, c.base)
	for n := 0; c.err() == nil && (n == 0 || time.Now().Before(c.end)); n++ {
		c.round(n)
	}
	if o.Duration >= restFrom {
		c.rest()
	}
	if c.err() == nil {
		c.stop(syscall.SIGTERM)
	}
	if c.err() != nil {
		t.Fatal(c.account(o.Seed))
	}
	t.Log(c.summary())
}

// round n first strikes with the faults that end the process. The last process
// then meets all the others 2ⁿ times, so that a slow leak has time to show.
func (c *campaign) round(n int) {
	dismiss := c.startCrowd(c.Viewers, c.rng)
	for _, f := range shuffled(c.rng, restartFaults) {
		c.step(n, f, pick(c.rng, clientFaults))
	}
	for pass := 0; pass < 1<<n && c.err() == nil && (pass == 0 || time.Now().Before(c.end)); pass++ {
		var kinds [][]fault
		steps := 0
		for _, kind := range c.kinds {
			kinds, steps = append(kinds, shuffled(c.rng, kind)), max(steps, len(kind))
		}
		for i := range steps {
			var faults []fault
			for _, kind := range kinds {
				faults = append(faults, kind[i%len(kind)])
			}
			if n > 0 { // one fault can hide another, so they also come alone and in pairs
				faults = shuffled(c.rng, faults)[:1+c.rng.IntN(len(faults))]
			}
			c.step(n, faults...)
		}
	}
	dismiss()

	calm := time.Now()
	c.events.printf("verdict of round %d", n)
	c.requireListed()
	c.requirePlayable()
	c.requireCaching()
	if now := c.requireBaseline(c.base); c.err() == nil {
		c.t.Logf("round %d passed at %v, %v after its faults: %v, with %d recent viewers",
			n, time.Since(c.events.began).Round(time.Second), time.Since(calm).Round(time.Second), now, c.arrivals.recent())
	}
	c.abandoned.close()
}

// rest waits until the origin has forgotten its viewers, so that the allowance for
// them can hide no leak.
func (c *campaign) rest() {
	c.events.printf("rest")
	if !sleep(c.ctx, viewerMemory) {
		return
	}
	if now := c.requireBaseline(c.base); c.err() == nil {
		c.t.Logf("at rest: %v", now)
	}
}

// step strikes with some faults at once. As a rule the origin must then recover,
// before a restart can do that for it. Otherwise the next faults find it reeling.
func (c *campaign) step(round int, faults ...fault) {
	if c.err() != nil {
		return
	}
	length := between(c.rng, 400*time.Millisecond, 800*time.Millisecond)
	if round > 0 && c.rng.IntN(6) == 0 { // past the origin's timeouts, and those of its disks
		length *= 6
	}
	var striking sync.WaitGroup
	for _, f := range faults {
		c.events.printf("%s, for %v", f.name, length.Round(time.Millisecond))
		c.struck[f.name]++
		s := &step{rig: c.rig, rng: fork(c.rng), length: length}
		striking.Go(func() { f.strike(s) })
	}
	striking.Wait()
	c.bucket.ResetCounts()
	if c.rng.IntN(4) > 0 {
		c.events.printf("calm")
		c.requireServing()
		c.requireListed()
	}
}

// requireServing waits until the crowd has had some more answers whole.
func (c *campaign) requireServing() {
	enough := c.tally.whole.Load() + int64(c.Viewers)
	c.eventually(errOperator, func() error {
		if c.tally.whole.Load() < enough {
			return errors.New("the crowd gets no answers")
		}
		return nil
	})
}

func (c *campaign) summary() string {
	var counts []string
	total := 0
	for _, f := range slices.Concat(restartFaults, slices.Concat(c.kinds...)) {
		counts, total = append(counts, fmt.Sprintf("%6d %s", c.struck[f.name], f.name)), total+c.struck[f.name]
	}
	n := &c.tally
	return fmt.Sprintf("%d MB verified; %d answers whole, %d refused, %d not given, %d broken off, %d excused; %d faults:\n%s",
		n.bytes.Load()/1e6, n.whole.Load(), n.refused.Load(), n.unanswered.Load(), n.broken.Load(), n.excused.Load(), total, strings.Join(counts, "\n"))
}

// account tells of a failure.
func (r *rig) account(seed uint64) string {
	text := fmt.Sprintf("%v\n\nTo repeat it: make campaign SEED=%d\n\nThe last events:\n%v\n\nThe origin's last warnings:\n%v\n\nIts disks:\n%s",
		r.err(), seed, r.events, r.origin.log, r.diskMetrics())
	if errors.Is(r.err(), errLeak) || errors.Is(r.err(), errOperator) {
		stacks, _ := r.stacks() // it may be past answering
		text += fmt.Sprintf("\n\nIts goroutines:\n%.20000s", stacks)
	}
	return text
}
