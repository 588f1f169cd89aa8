package session

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/stats"
)

const (
	filmChunks = 100
	filmLength = filmChunks * chunkTime
	tick       = 250 * time.Millisecond
)

func filmFile(rendition chunks.Title, role packager.Role) Content {
	c := file(1, role)
	c.ID.Title, c.ID.Chunks, c.Length, c.Key = rendition+1, filmChunks, filmLength, fmt.Sprint("film/", rendition)
	return c
}

// A watcher is a player with a buffer of 30 s, and the person in front of it.
type watcher struct {
	Player
	cmcd            bool
	speed           float64
	arrives, leaves time.Duration // on the clock
	pauses, seeks   time.Duration // on the clock: for a minute, and by three minutes

	next       int
	at, played time.Duration
	seen       [stats.Parts]bool
}

func (w *watcher) step(t *Table, now time.Duration) {
	if now < w.arrives || now >= w.leaves {
		return
	}
	if now == w.arrives {
		t.admit(w.Player)
	}
	if to := w.next + 30; now == w.seeks && to < filmChunks {
		w.next, w.at = to, time.Duration(to)*chunkTime
	}
	if buffer := time.Duration(w.next)*chunkTime - w.at; buffer < 30*time.Second && w.next < filmChunks {
		if w.cmcd {
			w.Report = sched.Report{Known: true, Left: time.Duration(float64(buffer) / w.speed), Speed: w.speed}
		}
		t.ask(w.Player, filmFile(chunks.Title(min(w.next, 2)), packager.Main), w.next) // it climbs the ladder
		t.ask(w.Player, filmFile(3, packager.AlternateAudio), w.next)
		w.next++
	}
	if paused := now >= w.pauses && now < w.pauses+time.Minute; !paused && w.at < filmLength {
		played := time.Duration(float64(tick) * w.speed)
		w.seen[w.at*stats.Parts/filmLength] = true
		w.at, w.played = w.at+played, w.played+played
	}
}

func TestAKnownCrowdIsCountedWithinFivePercent(t *testing.T) {
	const size, never = 60, time.Hour
	for name, set := range map[string]func(n int, w *watcher){
		"with ids":       func(n int, w *watcher) { w.ID = fmt.Sprint(n) },
		"at one address": func(int, *watcher) {},
		"who soon leave": func(n int, w *watcher) {
			w.ID, w.leaves = fmt.Sprint(n), w.arrives+20*time.Second+time.Duration(n)*tick
		},
		"who pause and seek": func(n int, w *watcher) {
			w.Address, w.seeks = fmt.Sprint(n), w.arrives+200*time.Second+time.Duration(n)*tick
			if n%2 == 0 {
				w.pauses = w.arrives + 40*time.Second
			}
		},
		"with CMCD, at any speed": func(n int, w *watcher) {
			w.Session, w.cmcd, w.speed = fmt.Sprint(n), true, 1+float64(n%3)/2
			w.pauses, w.seeks = w.arrives+40*time.Second, w.arrives+200*time.Second+time.Duration(n)*tick
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				table, random := NewTable(true, nil), rand.New(rand.NewPCG(1, 2))
				table.opened = table.opened.Add(-time.Hour)
				crowd := make([]watcher, size)
				for n := range crowd {
					w := &crowd[n]
					*w = watcher{Player: atHome, speed: 1, pauses: never, seeks: never, arrives: time.Duration(random.IntN(240)) * tick}
					w.Key, w.leaves = "film", w.arrives+time.Duration(20+random.IntN(800))*time.Second
					set(n, w)
				}
				var got, want stats.Counts
				for now := time.Duration(0); now < 15*time.Minute; now += tick {
					for n := range crowd {
						crowd[n].step(table, now)
					}
					if time.Sleep(tick); now%(4*time.Second) == 0 {
						got.Add(table.Collect()["film"].Counts)
					}
				}
				for _, w := range crowd {
					want.Watched += w.played
					for part, seen := range w.seen {
						if seen {
							want.Audience[part]++
						}
					}
				}
				t.Logf("watched %v of %v", got.Watched, want.Watched)
				if got.Plays != size || math.Abs(got.Watched.Seconds()/want.Watched.Seconds()-1) > 0.05 {
					t.Errorf("got %d plays and %v; want %d and %v", got.Plays, got.Watched, size, want.Watched)
				}
				for part := range stats.Parts {
					if math.Abs(float64(got.Audience[part]-want.Audience[part])) > 0.05*size {
						t.Fatalf("got the audience %v; want %v", got.Audience, want.Audience)
					}
				}
			})
		})
	}
}

func TestWhatCountsAsAPlayAndAsWatched(t *testing.T) {
	viewer := Player{ID: "A", Key: "film"}
	ask := func(t *Table, p Player, c Content, numbers ...int) {
		for _, n := range numbers {
			t.ask(p, c, n)
		}
	}
	video, with := filmFile(0, packager.Main), func(r sched.Report) Player { return Player{ID: "A", Key: "film", Report: r} }
	for name, c := range map[string]struct {
		do      func(*Table)
		plays   int64
		watched time.Duration
	}{
		"a manifest alone": {func(t *Table) { t.admit(viewer) }, 0, 0},
		"a full buffer":    {func(t *Table) { ask(t, viewer, video, 0, 1, 2, 3, 4) }, 1, chunkTime / 2},
		"a stopped player": {func(t *Table) { ask(t, with(sched.Report{Stopped: true}), video, 0, 1, 2) }, 1, 0},
		"a return":         {func(t *Table) { ask(t, viewer, video, 98, 99) }, 0, 2 * chunkTime},
		"scrubbing":        {func(t *Table) { ask(t, Player{Key: "film", Scrubbing: true}, video, 0) }, 0, 0},
		"a download":       {func(t *Table) { ask(t, viewer, filmFile(0, packager.Download), 0) }, 0, 0},
		"a pause that CMCD shows": {func(t *Table) {
			ask(t, viewer, video, 0, 1, 2, 3, 4)
			time.Sleep(20 * time.Second)
			ask(t, with(sched.Report{Known: true, Left: 24 * time.Second}), video, 5)
		}, 1, chunkTime + chunkTime/2},
		"a long pause": {func(t *Table) {
			ask(t, viewer, video, 0, 1, 2, 3, 4)
			time.Sleep(time.Minute)
			ask(t, viewer, video, 5)
		}, 1, chunkTime + chunkTime/2},
		"an absurd speed": {func(t *Table) { ask(t, with(sched.Report{Speed: math.Inf(1)}), video, 0, 1) }, 1, chunkTime / 2},
		"a clip, heard of out of order": {func(t *Table) {
			clip := video
			clip.ClipEnd = 16 * chunkTime
			t.Start(viewer, clip, Tracks{NewTrack(newFlow())})
			ask(t, viewer, video, 11, 15, 10, 12, 14, 13)
		}, 1, 6 * chunkTime},
	} {
		synctest.Test(t, func(t *testing.T) {
			table := NewTable(true, nil)
			c.do(table)
			time.Sleep(time.Minute)
			if got := table.Collect()["film"]; got.Plays != c.plays || got.Watched != c.watched {
				t.Errorf("%s: got %d plays and %v; want %d and %v", name, got.Plays, got.Watched, c.plays, c.watched)
			}
			if table.EndAll(); len(table.Collect()) > 0 || len(table.tallied) > 0 {
				t.Errorf("%s: the session was counted twice, or is still kept", name)
			}
		})
	}
}

func TestTallyingARequestAllocatesNothing(t *testing.T) {
	p, c, now := Player{Key: "film"}, filmFile(0, packager.Main), time.Now()
	if n := testing.AllocsPerRun(10, func() {
		var fresh tally
		fresh.reach(p, c, Position{To: chunkTime}, now)
		fresh.reach(p, c, Position{Chunk: 1, From: chunkTime, To: 2 * chunkTime}, now.Add(time.Second))
	}); n > 0 {
		t.Errorf("got %v allocations", n)
	}
}
