package e2e

import (
	"bytes"
	"fmt"
	"os"
	"sync"
	"syscall"
	"testing"
	"time"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestKilledWhileFillingTheCache(t *testing.T) {
	binary, home := buildOrigin(t), t.TempDir()
	const titles = 4
	film := mediatest.Film(mediatest.Options{Duration: 2 * time.Minute, Bitrate: 1_000_000})
	key := func(i int) string { return fmt.Sprint(i, ".ts") }

	o := serve(t, home, binary, "serve")
	for i := range titles + 1 {
		o.Put(key(i), film)
		o.Play(key(i))
	}
	want := o.Play(key(titles)).All()
	o.Settle()

	for i := range titles {
		p, stored := o.Play(key(i)), o.Metric("origin_cache_runs")
		var viewer sync.WaitGroup
		viewer.Go(func() {
			if got := origintest.Get(t, p.StreamURL).Body; !bytes.HasPrefix(want, got) {
				t.Error("a viewer got wrong bytes")
			}
		})
		origintest.Eventually(t, "the cache is filling", func() bool { return o.Metric("origin_cache_runs") > stored })
		_ = o.signal(os.Kill)
		viewer.Wait()
		o = serve(t, home, binary, "serve")
	}

	if !bytes.Equal(o.Play(key(titles)).All(), want) || o.Metric("origin_archive_bytes_total") != 0 {
		t.Error("the title that was wholly cached did not come whole from the disk")
	}
	for i := range titles {
		if !bytes.Equal(o.Play(key(i)).All(), want) {
			t.Errorf("%s has wrong bytes", key(i))
		}
	}
	if err := o.signal(syscall.SIGTERM); err != nil {
		t.Errorf("after SIGTERM the origin ended with %v", err)
	}
}
