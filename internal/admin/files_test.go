package admin_test

import (
	"net/http"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/prefetch"
)

// addLadder uploads "dune", with two renditions and a subtitle file.
func addLadder(t *testing.T, o *origintest.Origin) {
	t.Helper()
	o.Put("dune/en.srt", []byte("1\n00:00:01,000 --> 00:00:02,000\nSand.\n"))
	add(t, o, "dune/low.ts", film(1))
	add(t, o, "dune/high.ts", film(2))
	o.Await("dune", "ready")
}

func TestALadderIsTheSumOfItsRenditions(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	addLadder(t, o)
	o.Play("dune").Segment(0).Want(t, http.StatusPartialContent)
	if d := getJSON[detail](t, titleURL(o, "dune")); len(d.Timelines) != 2 || d.Viewers != 1 || d.Demand.Viewings < 0.99 {
		t.Errorf("got %d timelines, %d viewers and the demand %+v; want 2, 1 and one viewing", len(d.Timelines), d.Viewers, d.Demand)
	}

	for _, step := range []struct{ method, path, verdict string }{
		{http.MethodPut, "pins/dune/low.ts", "room"},
		{http.MethodPost, "warm/dune/high.ts", "warm"},
		{http.MethodPut, "pins/dune/high.ts", "pinned"},
		{http.MethodDelete, "pins/dune/low.ts", "cached"},
	} {
		if a := o.Ask(step.method, "/api/v1/"+step.path); a.Status/100 != 2 {
			t.Fatalf("%v: %d %s", step, a.Status, a.Body)
		}
		origintest.Eventually(t, "the ladder is "+step.verdict, func() bool {
			return getJSON[detail](t, titleURL(o, "dune")).Verdict.Code == step.verdict
		})
	}
}

func TestALadderThatDoesNotFitKeepsTheHoldsThatItHad(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) { c.Cache.Disks[0].Size = config.Size(len(film(1))) * 3 / 2 })
	addLadder(t, o)
	first := o.Titles()["dune"].Renditions[0]
	status := func() prefetch.Status { return getJSON[prefetch.Status](t, o.Admin+"/api/v1/cache/"+first) }

	for _, before := range []struct{ method, folder string }{
		{http.MethodDelete, "pins/"}, {http.MethodPost, "warm/"}, {http.MethodPut, "pins/"},
	} {
		if a := o.Ask(before.method, "/api/v1/"+before.folder+first); a.Status/100 != 2 {
			t.Fatalf("%v: %d %s", before, a.Status, a.Body)
		}
		want := status()
		o.Ask(http.MethodPost, "/api/v1/warm/dune?for=7d").Want(t, http.StatusConflict)
		o.Ask(http.MethodPut, "/api/v1/pins/dune").Want(t, http.StatusConflict)
		if got := status(); got.Pinned != want.Pinned || !got.WarmUntil.Equal(want.WarmUntil) {
			t.Errorf("after %v and two refusals, a rendition has %+v; want %+v", before, got, want)
		}
	}
}

func TestALadderCanBeHeldBeforeAnyoneHasAskedForIt(t *testing.T) {
	t.Parallel()
	for folder, method := range map[string]string{"pins/": http.MethodPut, "warm/": http.MethodPost} {
		o := origintest.Start(t, func(c *config.Config) { c.Catalog.Mode = config.ModeOnDemand })
		o.Put("dune/low.ts", film(1))
		o.Put("dune/high.ts", film(2))
		o.Ask(method, "/api/v1/"+folder+"absent").Want(t, http.StatusNotFound)
		o.Ask(method, "/api/v1/"+folder+"dune").Want(t, http.StatusAccepted)
		if held := getJSON[struct{ Titles []prefetch.Status }](t, o.Admin+"/api/v1/pins").Titles; len(held) != 2 {
			t.Errorf("after %s, %+v are held; want both renditions", folder, held)
		}
	}
}
