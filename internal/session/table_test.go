package session

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
)

const (
	chunkTime   = 6 * time.Second
	titleChunks = 1000
)

var atHome = Player{Address: "192.0.2.1", Asset: 1}

func file(title chunks.Title, role packager.Role) Content {
	return Content{ID: chunks.Stream{Title: title, Chunks: titleChunks}, Key: string(rune('a' + title)), Role: role, Length: titleChunks * chunkTime, SharedURLs: true}
}

func newFlow() *sched.Flow { return new(sched.Flow) }

func (t *Table) admit(p Player) *Track {
	track := NewTrack(newFlow())
	t.Start(p, file(1, packager.Main), Tracks{track})
	return track
}

func (t *Table) ask(p Player, c Content, n int) Step {
	from := time.Duration(n) * chunkTime
	return t.Reach(p, c, Position{Chunk: n, Previous: n - 1, From: from, To: from + chunkTime}, newFlow)
}

// crowd is players at one address, each of whom asks for video and audio in real time.
type crowd []*viewer

type viewer struct {
	phase time.Duration // within each chunk's time
	next  int
	track *Track // that its latest request was matched to
}

func newCrowd(size int, next func(i int) int) (c crowd) {
	for i, place := range rand.New(rand.NewPCG(1, 2)).Perm(size) {
		c = append(c, &viewer{phase: time.Duration(place) * chunkTime / time.Duration(size), next: next(i)})
	}
	slices.SortFunc(c, func(a, b *viewer) int { return cmp.Compare(a.phase, b.phase) })
	return c
}

// play has each ask once, and returns how many were taken for another than before,
// and how many viewings began.
func (c crowd) play(t *Table, before func(*viewer)) (mistaken, viewings int) {
	start := time.Now()
	for _, v := range c {
		time.Sleep(time.Until(start.Add(v.phase)))
		if before != nil {
			before(v)
		}
		step := t.ask(atHome, file(1, packager.Main), v.next)
		if step.Track != v.track || !step.Entitled {
			mistaken++
		}
		if audio := t.ask(atHome, file(2, packager.AlternateAudio), v.next); step.New.Viewing || audio.New.Viewing {
			viewings++
		}
		v.track, v.next = step.Track, v.next+1
	}
	time.Sleep(time.Until(start.Add(chunkTime)))
	return mistaken, viewings
}

func TestHundredsAtOneAddressKeepTheirOwnSessions(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table, c := NewTable(true, nil), newCrowd(500, func(int) int { return 0 })
		table.admit(atHome) // one who never plays
		time.Sleep(time.Minute)
		if mistaken, viewings := c.play(table, func(v *viewer) { v.track = table.admit(atHome) }); mistaken > 0 || viewings != len(c) {
			t.Fatalf("at the start, %d were mistaken and %d viewings began", mistaken, viewings)
		}
		for range 5 {
			if mistaken, viewings := c.play(table, nil); mistaken+viewings > 0 {
				t.Fatalf("in play, %d were mistaken and %d viewings began", mistaken, viewings)
			}
		}
	})
}

func TestASeekAtASharedAddressDisturbsFew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table, c := NewTable(true, nil), newCrowd(200, func(i int) int { return 4 * i })
		c.play(table, func(*viewer) { table.admit(atHome) })
		c.play(table, nil)
		c[100].next = 900
		all := 0
		for range 4 {
			mistaken, _ := c.play(table, nil)
			all += mistaken
		}
		if last, _ := c.play(table, nil); all > 4 || last > 0 {
			t.Errorf("%d requests were mistaken after one seek, and %d still are", all, last)
		}
	})
}

func TestACrowdAtOneAddressIsToldApartAgainAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table, c := NewTable(true, nil), newCrowd(300, func(i int) int { return 1 + 3*i })
		for range 4 {
			c.play(table, nil)
		}
		tracks := map[*Track]bool{}
		for _, v := range c {
			tracks[v.track] = true
		}
		if mistaken, _ := c.play(table, nil); mistaken > 0 || len(tracks) != len(c) {
			t.Errorf("%d viewers have %d sessions, and %d are mistaken or not let in", len(c), len(tracks), mistaken)
		}
	})
}

func TestRungsDubsAndFormatsAreOneViewing(t *testing.T) {
	var ended []Viewing
	table := NewTable(true, func(v Viewing) { ended = append(ended, v) })
	track := table.admit(atHome)
	otherFormat, scrubbing := file(3, packager.Main), atHome
	otherFormat.ID.OutputID, scrubbing.Scrubbing = 7, true

	if got := table.ask(atHome, file(2, packager.AlternateAudio), 0).New; got != (News{true, true, true, true}) {
		t.Errorf("the first request, for a dub, is %+v", got)
	}
	for n, c := range []struct {
		content Content
		want    News
	}{
		{file(1, packager.Main), News{File: true, Stream: true, Chunk: true}},
		{file(3, packager.Main), News{File: true, Stream: true, Chunk: true}},
		{file(3, packager.Main), News{Chunk: true}},
		{otherFormat, News{Stream: true, Chunk: true}},
	} {
		if step := table.ask(atHome, c.content, n); step.New != c.want || step.Track != track {
			t.Errorf("chunk %d is %+v; want %+v, on the viewer's track", n, step.New, c.want)
		}
	}
	if got := table.ask(atHome, file(3, packager.AlternateAudio), 2).New; got != (News{}) {
		t.Errorf("the audio of a chunk that the video has had is %+v", got)
	}
	if step := table.ask(scrubbing, file(1, packager.Main), 500); step.New.Viewing || step.New.File || step.Track == track {
		t.Errorf("a look at a key picture is %+v, or moves the viewer", step.New)
	}
	if table.EndAll(); len(ended) != 1 || ended[0].Key != "d" || ended[0].Watched != 4.0/titleChunks {
		t.Errorf("the viewings are %+v", ended)
	}
}

func TestLateNewsFromOtherNodesFindsItsSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		table, video := NewTable(true, nil), file(1, packager.Main)
		first := table.admit(atHome)
		for _, n := range []int{0, 1, 2, 4} {
			table.ask(atHome, video, n)
		}
		time.Sleep(time.Second)
		second := table.admit(atHome)
		table.ask(atHome, video, 0)
		asked := table.ask(atHome, video, 3).Track
		sent := table.Reach(atHome, video, Position{Chunk: 3, Sent: true, Previous: 2}, newFlow).Track
		if asked != first || sent != first || table.ask(atHome, video, 5).Track != first || table.ask(atHome, video, 1).Track != second {
			t.Error("one viewer was taken for the other")
		}
	})
}

func TestAPlayerThatSendsCMCDOnlyForSegmentsHasItsReservation(t *testing.T) {
	table, video := NewTable(true, nil), file(1, packager.Main)
	track, named, stranger := table.admit(atHome), atHome, atHome
	named.Session, stranger.Session = "mine", "another"
	for n := range 2 {
		if step := table.ask(named, video, n); step.Track != track || !step.Entitled {
			t.Errorf("chunk %d is not the viewer's", n)
		}
	}
	if table.ask(stranger, video, 0).Entitled {
		t.Error("one admission has served for two players")
	}
}
