package paper

import (
	"slices"
	"testing"
	"time"

	"origin/internal/chunks"
)

var epoch = time.Unix(1_000_000, 0)

func chunkOf(title, n int) chunks.ID {
	return chunks.Stream{Title: chunks.Title(title), Chunks: 4}.Chunk(n)
}

type demand struct{ last, this int }

// after returns a policy in its second period, in which title i has had demand i.
func after(all ...demand) *Policy {
	p := New(time.Hour, epoch)
	view := func(title, times int) {
		for range times {
			p.Viewed(chunkOf(title, 0).Stream)
		}
	}
	for i, d := range all {
		view(i, d.last)
	}
	p.Advance(epoch.Add(time.Hour))
	for i, d := range all {
		view(i, d.this)
	}
	return p
}

func TestTheRulesForAMiss(t *testing.T) {
	const none = -1
	for _, c := range []struct {
		name     string
		cached   []demand
		newcomer demand
		victim   int
	}{
		{"one viewing is not enough", []demand{{0, 0}}, demand{0, 1}, none},
		{"a falling newcomer stays out", []demand{{0, 0}}, demand{9, 8}, none},
		{"the falling title with the fewest viewings goes", []demand{{9, 1}, {3, 2}, {0, 1}}, demand{0, 3}, 1},
		{"a falling title must be beaten", []demand{{9, 3}}, demand{0, 3}, none},
		{"failing that, a rising title goes", []demand{{9, 5}, {1, 4}, {0, 2}}, demand{0, 3}, 2},
		{"a rising title must be led", []demand{{0, 3}}, demand{0, 3}, none},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := after(append([]demand{c.newcomer}, c.cached...)...)
			for i := range c.cached {
				p.Stored(chunkOf(i+1, 2), 1)
				p.Stored(chunkOf(i+1, 0), 1)
			}
			got, ok := p.Admit(chunkOf(0, 0), 1)
			if ok != (c.victim != none) || ok && !slices.Equal(got, []chunks.ID{chunkOf(c.victim+1, 2)}) {
				t.Errorf("the victims are %+v, %v; want the last chunk of cached title %d", got, ok, c.victim)
			}
		})
	}
}

func TestTheRulesForAPeriodsEnd(t *testing.T) {
	p := after(demand{1000, 3}, demand{5, 4}, demand{0, 2}, demand{1, 9}, demand{0, 1})
	p.Stored(chunkOf(0, 0), 1)
	p.Stored(chunkOf(1, 0), 1)
	if _, ended := p.Advance(epoch.Add(119 * time.Minute)); ended {
		t.Fatal("the period ended early")
	}
	if drop, _ := p.Advance(epoch.Add(2 * time.Hour)); !slices.Equal(drop, []chunks.ID{chunkOf(0, 0)}) {
		t.Errorf("%+v leave; want only the title that was once hot", drop)
	}
	if fetch := p.Ahead(); !slices.Equal(fetch, []chunks.ID{chunkOf(3, 3), chunkOf(2, 3)}) {
		t.Errorf("%+v are fetched; want all of titles 3 and 2", fetch)
	}
	_, intoRoom := p.Admit(chunkOf(3, 0), 0)
	_, intoFull := p.Admit(chunkOf(3, 0), 1)
	if _, unchosen := p.Admit(chunkOf(4, 0), 0); !intoRoom || intoFull || unchosen {
		t.Errorf("a chosen title enters free room: %v, and a full disk: %v; another enters: %v", intoRoom, intoFull, unchosen)
	}
}
