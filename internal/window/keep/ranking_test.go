package keep

import (
	"math"
	"slices"
	"testing"
	"time"

	"origin/internal/chunks"
)

var (
	epoch    = time.Unix(1e9, 0)
	settings = Settings{Patience: 6 * time.Second, Loss: 0.01}
)

func stream(title rune) chunks.Stream { return chunks.Stream{Title: chunks.Title(title)} }

// hold adds chunks named by their title and their start in tens of seconds.
func hold(k *Ranking[string], now time.Time, names ...string) {
	for _, name := range names {
		k.Add(&Chunk[string]{Value: name, Stream: stream(rune(name[0])), Start: time.Duration(name[1]-'0') * 10 * time.Second}, now)
	}
}

func wantEvictions(t *testing.T, k *Ranking[string], now time.Time, want ...string) {
	t.Helper()
	var got []string
	for r := k.Evict(now); r != nil; r = k.Evict(now) {
		got = append(got, r.Value)
	}
	if !slices.Equal(got, want) {
		t.Errorf("chunks went in the order %v; want %v", got, want)
	}
}

func TestRunsGoByHowFarTheirNextViewerIs(t *testing.T) {
	k := New[string](settings)
	var one, other Cursor
	k.Move(&one, stream('a'), 20*time.Second, epoch)
	hold(k, epoch, "a2", "a5", "a9", "b1")
	k.Move(&one, stream('a'), 30*time.Second, epoch)   // it passes a2
	k.Move(&other, stream('a'), 80*time.Second, epoch) // and another lands before a9
	wantEvictions(t, k, epoch, "a2", "b1", "a5", "a9")
}

func TestPromisedRunsGoLast(t *testing.T) {
	k, follows := New[string](settings), false
	k.Move(&Cursor{Promised: func() bool { return follows }}, stream('a'), 0, epoch)
	k.Move(new(Cursor), stream('b'), 0, epoch)
	hold(k, epoch, "a9", "b1")
	follows = true
	k.Refresh(epoch)
	wantEvictions(t, k, epoch, "b1", "a9")
}

func TestAViewerWhoStopsIsForgotten(t *testing.T) {
	k, now := New[string](settings), epoch.Add(time.Minute)
	k.Move(new(Cursor), stream('a'), 0, epoch)
	k.Move(new(Cursor), stream('b'), 0, now)
	hold(k, epoch, "a1", "b9")
	k.Refresh(now)
	wantEvictions(t, k, now, "a1", "b9")
	if k.Refresh(now.Add(time.Hour)); len(k.titles) != 0 || k.cursors.Len() != 0 {
		t.Errorf("%d titles and %d viewers are still remembered", len(k.titles), k.cursors.Len())
	}
}

func TestAHotOpeningIsKeptForArrivalsToCome(t *testing.T) {
	for full, want := range map[bool][]string{false: {"c0", "b5", "a1", "b3"}, true: {"c0", "b5", "b3", "a1"}} {
		k, now := New[string](settings), epoch
		k.reach = time.Minute
		for range 5 {
			now = now.Add(25 * time.Second)
			k.Arrive(stream('a'), now)
		}
		if full {
			k.TurnAway(stream('z'), now)
		}
		k.Move(new(Cursor), stream('b'), 0, now)
		hold(k, now, "a1", "b3", "b5", "c0")
		wantEvictions(t, k, now, want...)
	}
}

func TestThePapersFormulas(t *testing.T) {
	for gap, want := range map[time.Duration]float64{600 * time.Millisecond: 0.0484, 6 * time.Second: 0.3679, 30 * time.Second: 0.8013} {
		if got := settings.TurnedAway(gap); math.Abs(got-want) > 0.00005 {
			t.Errorf("a gap of %v turns away %.4f; want %.4f", gap, got, want)
		}
	}
	tolerant := Settings{Patience: 6 * time.Second, Loss: 0.2}
	if got := tolerant.Opening(30 * time.Second).Seconds(); math.Abs(got-30*(1-0.2/0.8013)) > 0.01 {
		t.Errorf("the opening is %v s", got)
	}
	if got := tolerant.Opening(600 * time.Millisecond); got != 0 {
		t.Errorf("the opening is %v, though fewer than the tolerated share would leave", got)
	}
}
