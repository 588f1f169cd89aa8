package catalog

import (
	"context"
	"errors"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/media"
	"origin/internal/sched"
)

func TestAChargeEvictsAllButAQuarterOfTheBudget(t *testing.T) {
	const budget = 1 << 20
	c := &Catalog{memory: newMemory(budget, false)}
	fill := func() int64 {
		for i := range budget / 500 {
			c.memory.put(newEntry(Record{Key: strconv.Itoa(i)}, nil, time.Time{}))
		}
		return c.memory.cached
	}
	fill()
	for _, step := range []struct{ charge, want int64 }{{budget / 2, budget / 2}, {budget, budget / 4}, {-budget * 3 / 2, budget}} {
		if c.Charge(step.charge); c.memory.cached > step.want {
			t.Errorf("a charge of %d leaves %d bytes cached, want at most %d", step.charge, c.memory.cached, step.want)
		}
		if got := fill(); got > step.want || got < step.want-1000 {
			t.Errorf("after a charge of %d, %d bytes can be cached, want %d", step.charge, got, step.want)
		}
	}
}

func TestWithEncryptionAnIndexIsCountedWithItsLayouts(t *testing.T) {
	x := &media.Index{Movie: &media.Movie{Chunks: make([]media.Span, 1000)}}
	for encrypted, layouts := range map[bool]int64{false: 0, true: x.LayoutFootprint()} {
		m, e := newMemory(1<<20, encrypted), newEntry(Record{Key: "film"}, x, time.Time{})
		if m.put(e); m.cached != e.footprint()+layouts {
			t.Errorf("%d bytes are counted, want %d and %d", m.cached, e.footprint(), layouts)
		}
		if m.remove("film"); m.cached != 0 {
			t.Errorf("%d bytes are counted for nothing", m.cached)
		}
	}
}

func TestAnIndexIsDecodedOnlyWhenThereIsRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		keys, o := l.add("film", mediumTS(), 1), Options{State: t.TempDir(), OnDemand: true, Memory: 1 << 20}
		c := openOn(t, l, sched.Spec{}, o)
		insist(t, c, keys[0])
		must(t, c.Close())

		c = openOn(t, l, sched.Spec{}, o)
		idle := c.memory.Spare()
		release, err := c.entries.loads.reserve(t.Context(), o.Memory)
		must(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := c.Title(ctx, keys[0]); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("beside a load that takes all the room, a request gets %v", err)
		}
		release()
		r, _ := c.Record(keys[0])
		if _, err := c.Version(ctx, r.Key, r.Version); err != nil {
			t.Errorf("with room, a caller who will not wait gets %v", err)
		}
		if left := idle - c.memory.Spare(); left != 0 {
			t.Errorf("%d bytes stay reserved", left)
		}
	})
}
