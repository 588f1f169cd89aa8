package sched

import (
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

func TestNoOneFollowsForFreeWhileOthersWhoDidLackAReservation(t *testing.T) {
	b, c := premiere(t, 100)
	viewers := line(b, c, 2)
	b.get(viewers[1], 700) // it resumes in mid-title
	b.pass(2*time.Second, viewers...)
	if _, err := b.Admit(c, b.now); err == nil {
		t.Error("another viewer was let in on the same bet")
	}
}
