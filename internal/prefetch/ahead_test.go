package prefetch

import (
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"origin/internal/chunks"
	"origin/internal/tier"
	"origin/internal/tier/policy"
)

func TestAPurgeAtAPeakHourIsNotUndoneAfterIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disks, err := tier.Open(tier.Options{
			Disks: []tier.Disk{{Path: t.TempDir(), Size: 1 << 20}}, Policy: policy.PFP, Period: time.Hour,
			Log: slog.New(slog.DiscardHandler), Metrics: prometheus.NewRegistry(),
		})
		if err != nil {
			t.Fatal(err)
		}
		defer disks.Close()
		night := time.Now().Add(time.Hour)
		f := &Fetcher{Options: Options{Tier: disks, OffPeak: night.Before}, purged: purges{}}
		view := func(title chunks.Title) {
			disks.Viewed(chunks.Stream{Title: title, OutputID: chunks.Packaged(1, 0), Chunks: 1})
		}
		const purged, kept = 1, 2
		for scanned := range chunks.Title(100) {
			view(100 + scanned)
		}
		for range 20 {
			view(purged)
			view(kept)
		}
		f.purged.add(purged)
		if plan := f.awaitPlan(t.Context()); len(plan) != 1 || plan[0].Title != kept || time.Now().Before(night) {
			t.Errorf("at %v the plan is %+v", time.Now(), plan)
		}
	})
}

func TestTheRecordOfPurgesIsBoundedAndMissesNone(t *testing.T) {
	p := purges{}
	for title := range chunks.Title(2 * maxPurges) {
		if p.add(title); !p.has(title) || len(p) > maxPurges {
			t.Fatalf("title %d is recorded: %v, among %d", title, p.has(title), len(p))
		}
	}
}
