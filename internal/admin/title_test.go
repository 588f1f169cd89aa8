package admin_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
)

type span struct{ From, To float64 }

type detail struct {
	Viewers   int
	Timelines []struct {
		Disk, RAM []span
		Windows   []struct{ To, Viewers float64 }
		Viewers   []struct {
			Position, Sent float64
			Role           string
		}
	}
	Demand  *struct{ Viewings, Forecast, Threshold float64 }
	Verdict struct{ Code string }
}

// watchTogether leaves a title with a window, whose leader has been sent 18 s
// and whose follower 6 s.
func watchTogether(t *testing.T, o *origintest.Origin, key string) {
	t.Helper()
	for _, segments := range []int{3, 1} {
		p := o.Play(key)
		for n := range segments {
			p.Segment(n).Want(t, http.StatusPartialContent)
		}
		o.Settle()
	}
	origintest.Eventually(t, "a window forms", func() bool { return o.Metric("origin_windows") == 1 })
}

func TestTimelineShowsRunsWindowsAndViewers(t *testing.T) {
	t.Parallel()
	for _, disk := range []bool{true, false} {
		o := origintest.Start(t, func(c *config.Config) {
			if !disk {
				c.Cache.Disks = nil
			}
		})
		add(t, o, "a/film 100%.ts", film(1))
		watchTogether(t, o, "a/film 100%.ts")

		d := getJSON[detail](t, titleURL(o, "a/film 100%.ts"))
		line := d.Timelines[0]
		held, verdict := line.Disk, "room"
		if !disk {
			held, verdict = line.RAM, "no_disks"
		}
		if len(held) != 1 || held[0].From != 0 || held[0].To < 18 || !disk && len(line.Disk) > 0 {
			t.Errorf("disk %t: %v is on disk and %v in RAM; want the first 18 s in one piece", disk, line.Disk, line.RAM)
		}
		if d.Verdict.Code != verdict && d.Verdict.Code != "cached" || (d.Demand != nil) != disk {
			t.Errorf("disk %t: the verdict is %q and the demand %v", disk, d.Verdict.Code, d.Demand)
		}
		var seats []string
		for _, v := range line.Viewers {
			if seats = append(seats, fmt.Sprint(v.Role, " ", v.Sent)); v.Position > v.Sent {
				t.Errorf("a viewer is at %v, beyond the %v that it has been sent", v.Position, v.Sent)
			}
		}
		if !slices.Equal(seats, []string{"leader 18", "follower 6"}) || d.Viewers != 2 || fmt.Sprint(line.Windows) != "[{18 2}]" {
			t.Errorf("disk %t: got %d viewers at %q, in the windows %v", disk, d.Viewers, seats, line.Windows)
		}
	}
}

func TestVerdictFollowsWhatTheCacheDoes(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Cache.Disks[0].Size = config.MiB }) // for one film and a bit
	for seed, key := range []string{"hit.ts", "flop.ts", "new.ts"} {
		add(t, o, key, film(uint64(seed)))
	}
	await := func(key, code string) (d detail) {
		t.Helper()
		o.Settle()
		origintest.Eventually(t, key+" is "+code, func() bool {
			d = getJSON[detail](t, titleURL(o, key))
			return d.Verdict.Code == code
		})
		return d
	}

	await("hit.ts", "room")
	for range 8 {
		o.Play("hit.ts").All()
	}
	await("hit.ts", "cached")
	o.Play("flop.ts").All()
	hit, flop := await("hit.ts", "cached"), await("flop.ts", "outranked")
	if hit.Demand.Viewings < 7.5 || hit.Demand.Forecast <= flop.Demand.Forecast || flop.Demand.Threshold <= 0 {
		t.Errorf("the hit's demand is %+v, and the flop's %+v", hit.Demand, flop.Demand)
	}
	await("new.ts", "unwatched")

	o.Ask(http.MethodPost, "/api/v1/warm/new.ts").Want(t, http.StatusAccepted)
	await("new.ts", "warm")
	o.Ask(http.MethodPut, "/api/v1/pins/new.ts").Want(t, http.StatusAccepted)
	if d := await("new.ts", "pinned"); !slices.Equal(d.Timelines[0].Disk, []span{{0, 30}}) || d.Demand.Viewings != 0 {
		t.Errorf("a pinned title has %v on disk, and looking at it has made %v viewings", d.Timelines[0].Disk, d.Demand.Viewings)
	}
}

func TestOverviewAddsUp(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Archive.Bandwidth = 5_000_000 })
	add(t, o, "film.ts", film(1))
	add(t, o, "other.ts", film(2))
	var sent int64
	for range 6 {
		sent += int64(len(o.Play("film.ts").All()))
		o.Settle()
	}
	sent += int64(len(o.Play("other.ts").Segment(0).Body))

	type overview struct {
		Viewers struct{ Admitted int }
		Watched []struct{ Key string }
		Bytes   map[string]int64
		Disks   []struct{ Used int64 }
		Devices []struct {
			Kind                               string
			Bandwidth, Booked, Headroom, Cycle float64
		}
	}
	var v overview
	origintest.Eventually(t, "all that was sent is counted", func() bool {
		v = getJSON[overview](t, o.Admin+"/api/v1/overview")
		return v.Bytes["from_ram"]+v.Bytes["from_disk"]+v.Bytes["from_archive"] == sent
	})
	if b := v.Bytes; b["from_disk"] < 4*b["from_archive"] || b["saved"] <= 0 || b["saved"] != sent-b["archive_read"] {
		t.Errorf("of %d bytes sent, the account is %v", sent, b)
	}
	if v.Viewers.Admitted != 7 || fmt.Sprint(v.Watched) != "[{film.ts} {other.ts}]" || v.Disks[0].Used == 0 {
		t.Errorf("got %+v", v)
	}
	if link := v.Devices[0]; link.Kind != "archive" || link.Bandwidth != 5e6 || link.Cycle <= 0 || fmt.Sprintf("%.2f", link.Booked+link.Headroom) != "0.97" {
		t.Errorf("the link, which one viewer needs, is %+v", link)
	}
}
