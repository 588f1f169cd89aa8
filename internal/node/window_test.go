package node_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestAWindowLetsViewersInOnAFullLink(t *testing.T) {
	t.Parallel()
	o := roomFor(t, 2, 3, noDisk)
	o.Play(key(1)).Segment(0).Want(t, http.StatusPartialContent)
	first := o.Play(key(0)).Segment(0).Want(t, http.StatusPartialContent).Body
	get(t, o.MasterURL(key(2))).Want(t, http.StatusServiceUnavailable)
	for range 10 {
		sameBytes(t, o.Play(key(0)).Segment(0).Body, first)
	}

	var list struct {
		Windows []struct {
			Key       string
			Positions []float64
		}
	}
	must(t, json.Unmarshal(get(t, o.Admin+"/api/v1/windows").Want(t, http.StatusOK).Body, &list))
	if w := list.Windows; len(w) != 1 || w[0].Key != key(0) || len(w[0].Positions) != 11 || w[0].Positions[0] != 6 {
		t.Errorf("the windows are %+v", w)
	}
	if saved := o.Metric("origin_window_saved_reads_total"); saved != 10 {
		t.Errorf("%v reads were saved; want 10", saved)
	}
}

func TestANewcomerWaitsAMomentForRoom(t *testing.T) {
	t.Parallel()
	o := roomFor(t, 1, 2, func(c *config.Config) { c.Window.Patience = time.Minute })
	o.LetLapse()
	o.Play(key(0)) // and never plays, so its reservation lapses while the other waits
	get(t, o.MasterURL(key(1))).Want(t, http.StatusOK)
}

func TestAChunkThatTheDiskDeclinedIsStoredOnceItIsHot(t *testing.T) {
	t.Parallel()
	hot := packaged(t, film(2))
	o, bucket := onBucket(t, map[string][]byte{"once.ts": film(1), "hot.ts": film(2)}, func(c *config.Config) {
		c.Cache.Disks[0].Size = config.Size(len(hot)) + 100*config.KiB
	})
	o.Play("once.ts").All()
	o.Settle()
	eventually(t, "the hot title is served from disk", func() bool {
		before := o.Metric(`origin_served_bytes_total{source="disk"}`)
		o.Play("hot.ts").All()
		return o.Metric(`origin_served_bytes_total{source="disk"}`)-before >= float64(len(hot))
	})
	o = o.Restart()
	bucket.ResetCounts()
	sameBytes(t, o.Play("hot.ts").All(), hot)
	wantReads(t, bucket, 0)
}

func TestDownloadsThatOutgrowRAMDoNotEvictEachOther(t *testing.T) {
	t.Parallel()
	const clients, size = 6, 14 << 20
	object, objects := noise(1, size), map[string][]byte{}
	for i := range clients {
		objects[fmt.Sprint(i, ".zip")] = object
	}
	o, bucket := onBucket(t, objects, noDisk, func(c *config.Config) { c.Window.Memory = 32 * config.MiB })
	var bodies []io.Reader
	for name := range objects {
		bodies = append(bodies, open(t.Context(), t, o.Public+"/raw/"+name))
	}
	piece := make([]byte, 256<<10)
	for at := 0; at < size; at += len(piece) {
		for _, body := range bodies {
			_, err := io.ReadFull(body, piece)
			must(t, err)
			sameBytes(t, piece, object[at:][:len(piece)])
		}
	}
	if read := bucket.Counts().Bytes; read > clients*size*11/10 {
		t.Errorf("%d bytes were read for %d served", read, clients*size)
	}
}

// The titles are three times the RAM, so chunks are evicted under their readers.
// TestMain checks that no goroutine is left, and the tests of window and sched
// that no page or reservation is.
func TestRandomViewersGetTheRightBytes(t *testing.T) {
	t.Parallel()
	const titles, budget = 16, 32 * config.MiB
	source := mediatest.Film(mediatest.Options{Duration: time.Minute, Bitrate: 800_000})
	want, objects := packaged(t, source), map[string][]byte{}
	for i := range titles {
		objects[key(i)] = source
	}
	o, _ := onBucket(t, objects, noDisk, func(c *config.Config) { c.Window.Memory = budget })
	for name := range objects {
		o.Await(name, "ready")
	}

	var crowd sync.WaitGroup
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 0))
		var plays []origintest.Playback
		for range 5 {
			plays = append(plays, o.Play(key(random.IntN(titles))))
		}
		crowd.Go(func() {
			for _, p := range plays {
				wander(t, random, p, want)
			}
		})
	}
	crowd.Wait()

	o.Settle()
	if used := o.Metric("origin_window_used_bytes"); used < 0.9*float64(budget) {
		t.Errorf("only %v bytes of RAM are used, so nothing was evicted", used)
	}
}

// wander plays some segments, and seeks, pauses in mid-body and leaves at random.
func wander(t *testing.T, random *rand.Rand, p origintest.Playback, want []byte) {
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	n := 0
	for range 1 + random.IntN(8) {
		if n == len(p.Segments) || random.IntN(4) == 0 {
			n = random.IntN(len(p.Segments))
		}
		var first, last int
		_, _ = fmt.Sscanf(p.Segments[n], "bytes=%d-%d", &first, &last)
		if random.IntN(5) == 0 { // it asks for all the rest, and stops reading
			req, _ := http.NewRequestWithContext(ctx, http.MethodGet, p.StreamURL, nil)
			req.Header.Set("Range", fmt.Sprintf("bytes=%d-", first))
			if _, err := http.DefaultClient.Do(req); err != nil {
				t.Error(err)
			}
		} else if a := p.Segment(n); a.Err != nil || !bytes.Equal(a.Body, want[first:last+1]) {
			t.Errorf("segment %d gave status %d, error %v and %d bytes that are wrong", n, a.Status, a.Err, len(a.Body))
		}
		n++
	}
}
