package demo

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"origin/internal/config"
	"origin/internal/origintest"
)

func TestCrowdWatchesTheDemoTitlesUntilItIsStopped(t *testing.T) {
	o := origintest.Start(t, func(c *config.Config) {
		if err := Fill(c.Archive.URL); err != nil {
			t.Fatal(err)
		}
	})
	ctx, stop := context.WithCancel(t.Context())
	var crowd sync.WaitGroup
	defer crowd.Wait()
	defer stop()
	crowd.Go(func() {
		Crowd(ctx, 100, func(key string) string {
			if _, err := os.Stat(filepath.Join(o.Archive, key)); err != nil {
				t.Error(err)
			}
			return o.MasterURL(key)
		})
	})
	origintest.Eventually(t, "three viewings have begun", func() bool { return o.Metric("origin_viewings_total") >= 3 })
}
