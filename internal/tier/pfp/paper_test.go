package pfp

import (
	"testing"
	"time"

	"origin/internal/runs"
)

var epoch = time.Unix(1_000_000, 0)

func run(title runs.Title, n int) runs.ID { return runs.Stream{Title: title, Runs: 4}.Run(n) }

func TestPaperVictim(t *testing.T) {
	type demand struct{ last, this int }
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
			p := NewPaper(time.Hour, epoch)
			all := append([]demand{c.newcomer}, c.cached...)
			for i := range c.cached {
				p.Stored(run(runs.Title(i+1), 2))
				p.Stored(run(runs.Title(i+1), 0))
			}
			now := epoch.Add(time.Hour)
			for i, d := range all {
				for range d.last {
					p.Viewed(runs.Title(i), epoch)
				}
			}
			for i, d := range all {
				for range d.this {
					p.Viewed(runs.Title(i), now)
				}
			}
			got, ok := p.Victim(run(0, 0), now)
			if ok != (c.victim != none) || ok && got != run(runs.Title(c.victim+1), 2) {
				t.Errorf("victim is %+v, %v; want the last run of cached title %d", got, ok, c.victim)
			}
		})
	}
}

func TestPaperForgetsTitlesThatWereOnceHot(t *testing.T) {
	p := NewPaper(time.Hour, epoch)
	p.Stored(run(1, 0))
	p.Stored(run(2, 0))
	for range 1000 {
		p.Viewed(1, epoch)
	}
	p.Viewed(2, epoch.Add(time.Hour))
	now := epoch.Add(2 * time.Hour)
	p.Viewed(3, now)
	p.Viewed(3, now)
	if got, ok := p.Victim(run(3, 0), now); !ok || got.Title != 1 {
		t.Errorf("victim is %+v, %v; want title 1", got, ok)
	}
}
