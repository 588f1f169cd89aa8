package sched

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// premiere returns a device with room for one flow, RAM for some chunks, and a
// title in which every chunk counts as in RAM once someone has passed it.
func premiere(t *testing.T, ram int64) (*bench, *shared) {
	b := newBench(t, 1)
	b.sharing.memory = ram * chunkBytes
	return b, &shared{flat: b.title(), bench: b}
}

type shared struct {
	*flat
	bench *bench
}

func (c *shared) Locate(n int) Place {
	at := c.flat.Locate(n)
	if a := c.bench.sharing.audiences[c.ID()]; a != nil {
		at.InRAM = slices.ContainsFunc(a.members, func(s *Flow) bool { return n < s.next && n >= s.next-20 })
	}
	return at
}

// line returns viewers who have come 12 s apart, the leader first.
func line(b *bench, c Timeline, n int) (viewers []*Flow) {
	for range n {
		viewers = append(viewers, b.admit(c))
		b.pass(12*time.Second, viewers...)
	}
	return viewers
}

func wantLeaders(t *testing.T, b *bench, leaders ...*Flow) {
	t.Helper()
	for i, s := range b.flows {
		leads := slices.Contains(leaders, s)
		if s.Follows() == leads || (len(s.reservations) > 0) != leads {
			t.Fatalf("stream %d follows: %v, and has shares %v; want it to lead: %v", i, s.Follows(), s.reservations, leads)
		}
	}
}

func TestFollowersAreLetInOnAFullDevice(t *testing.T) {
	b, c := premiere(t, 10)
	viewers := line(b, c, 3)
	b.wantFull("to another title")
	wantLeaders(t, b, viewers[0])
	windows := b.Windows()
	if len(windows) != 1 || len(windows[0].Positions) != 3 || windows[0].Bytes != 4*chunkBytes {
		t.Errorf("the windows are %+v", windows)
	}
	if _, err := b.Admit(c, b.now); err == nil {
		t.Error("a viewer was let in though its gap does not fit in RAM")
	}
}

func TestTheNextViewerTakesOverTheReservation(t *testing.T) {
	for name, leave := range map[string]func(b *bench, viewers []*Flow){
		"when the leader falls silent": func(*bench, []*Flow) {},
		"when the leader seeks away":   func(b *bench, viewers []*Flow) { b.get(viewers[0], 500) },
	} {
		t.Run(name, func(t *testing.T) {
			b, c := premiere(t, 100)
			viewers := line(b, c, 3)
			leave(b, viewers)
			for range 150 {
				b.pass(time.Second, viewers[1:]...)
				b.wantFull("while the window lives")
				if next := viewers[1]; b.ReadFor(next, c, next.next+25, 0, b.now).reservationTime == 0 {
					t.Fatal("the window has no share")
				}
			}
			wantLeaders(t, b, viewers[1])
		})
	}
}

func TestAViewerWhoFallsOutGoesBeforeNewcomers(t *testing.T) {
	b, c := premiere(t, 100)
	b.device.Bandwidth *= 1.8 // room for two
	viewers := line(b, c, 3)
	other := b.admit(b.title())
	b.get(viewers[2], 700)
	b.pass(5*time.Second, append(viewers, other)...)
	if b.Short() != 1 {
		t.Fatalf("%d streams lack a share; want the one that left the window", b.Short())
	}
	for range 150 {
		b.pass(time.Second, viewers...)
		b.wantFull("ahead of the viewer who fell out")
	}
	if wantLeaders(t, b, viewers[0], viewers[2]); b.Short() != 0 {
		t.Error("it has no share though the other title's viewer has left")
	}
}

func TestWindowsSplitAndMerge(t *testing.T) {
	b, c := premiere(t, 10)
	b.device.Bandwidth *= 3
	viewers := line(b, c, 2)
	for range 8 { // the leader runs ahead
		b.get(viewers[0], viewers[0].next)
	}
	b.pass(time.Second, viewers...)
	wantLeaders(t, b, viewers...)
	for range 7 {
		b.get(viewers[1], viewers[1].next)
	}
	b.pass(time.Second, viewers...)
	wantLeaders(t, b, viewers[0])
}

func TestTheReservesBalanceWhateverViewersDo(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		b := newBench(t, 4)
		b.sharing.memory, b.egress = 30*chunkBytes, 1e12
		var titles []Timeline
		for i := range 3 {
			c := &shared{flat: b.title(), bench: b}
			c.chunks, c.bytes = 40, chunkBytes>>i
			titles = append(titles, c)
		}
		var viewers []*Flow
		for range 600 {
			c := titles[random.IntN(len(titles))]
			r := Request{Renditions: []Rendition{{Timeline: c}}, Start: time.Duration(random.IntN(2)) * time.Minute}
			if other := titles[random.IntN(len(titles))]; other != c {
				r.Renditions = append(r.Renditions, Rendition{Timeline: other})
			}
			if s := b.Arrive(r, func() {}, b.now).Flow; s != nil && random.IntN(4) > 0 {
				b.timelineOf(s)
				viewers = append(viewers[max(len(viewers)-20, 0):], s)
			}
			for _, s := range viewers {
				switch n := random.IntN(100); {
				case n < 2:
					b.Begin(s, c, n*20, Report{Speed: float64(random.IntN(3))}, b.now)
					b.End(s, c, n*20, n == 0, b.now)
					b.timelines[s] = c
				case n < 25 && s.next < 40:
					b.get(s, s.next)
				}
			}
			b.pass(time.Second)
			if use := b.model.use(b.device, b.device.reserved); use > SetCeiling+1e-9 || b.sharing.gaps.inRAM > b.sharing.memory {
				t.Fatalf("seed %d: %.3f of the device and %d bytes are booked", seed, use, b.sharing.gaps.inRAM)
			}
		}
		b.pass(5 * time.Minute)
		left := math.Abs(b.device.reserved.bytes) + math.Abs(b.device.needed.bytes) + math.Abs(b.egressReserved) +
			math.Abs(b.device.lent.bytes) + float64(b.device.undecided)
		if left > 0.01 || len(b.flows)+len(b.sharing.audiences)+len(b.sharing.shared)+len(b.owed) > 0 {
			t.Errorf("seed %d: %v B/s are left booked, for %d streams", seed, left, len(b.flows))
		}
	}
}

func TestNoOneFollowsForFreeWhileOthersWhoDidLackAReservation(t *testing.T) {
	b, c := premiere(t, 100)
	viewers := line(b, c, 2)
	b.get(viewers[1], 700) // it resumes in mid-title
	b.pass(2*time.Second, viewers...)
	if _, err := b.Admit(c, b.now); err == nil {
		t.Error("another viewer was let in on the same bet")
	}
}
