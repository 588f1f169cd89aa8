package promises

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"origin/internal/archive/archivetest"
	"origin/internal/cluster/etcdtest"
	"origin/internal/origintest"
)

// webM returns a video from one of ffmpeg's encoders.
func webM(t *testing.T, encoder string) []byte {
	t.Helper()
	return encode(t, "film.webm", "-map 0 -c:v "+encoder)
}

// readsOf returns the bucket's requests for the bytes of a key.
func readsOf(bucket *archivetest.Bucket, key string) (reads []archivetest.Request) {
	for _, r := range bucket.Requests() {
		if r.IsRead() && r.Key == key {
			reads = append(reads, r)
		}
	}
	return reads
}

func TestATitleThatAReleaseRefusedForItsCodecPlaysAfterTheUpgrade(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		vp8, vp9 := webM(t, "libvpx"), webM(t, "libvpx-vp9")
		for _, mode := range []string{"scan", "on-demand"} {
			t.Run(mode, func(t *testing.T) {
				t.Parallel()
				bucket := archivetest.StartBucket(t)
				bucket.Put("vp8.webm", vp8)
				bucket.Put("vp9.webm", vp9)
				site := newSite(t, archiveOf(bucket)...).with("ORIGIN_CATALOG_MODE=" + mode)
				old := site.serve(t, released)
				for _, key := range []string{"vp8.webm", "vp9.webm"} {
					masterOf(key).send(t, old)
					old.Await(key, "failed")
				}
				old.stop()

				bucket.ResetCounts()
				upgraded := site.serve(t, current)
				if mode == "scan" {
					upgraded.Await("vp9.webm", "ready")
				}
				record(t, upgraded, masterOf("vp9.webm"))
				if got := masterOf("vp8.webm").send(t, upgraded); got.Status == http.StatusOK || len(readsOf(bucket, "vp8.webm")) > 0 {
					t.Errorf("VP8 gives status %d after the reads %v", got.Status, readsOf(bucket, "vp8.webm"))
				}
			})
		}
	})
}

func TestAReleasedNodesRefusalOfACodecDoesNotBindACurrentNode(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		bucket, vp9 := archivetest.StartBucket(t), webM(t, "libvpx-vp9")
		member := append(archiveOf(bucket), "ORIGIN_CLUSTER_ETCD=["+etcdtest.Start(t).URL+"]", "ORIGIN_CLUSTER_SECRET=the secret", "ORIGIN_CATALOG_MODE=on-demand")
		old, upgraded := newSite(t, member...).serve(t, released), newSite(t, member...).serve(t, current)
		origintest.Meet(old.Origin, upgraded.Origin)

		// The released node is asked first, so it has a refusal to pass on whoever owns the title.
		for n := range 3 {
			key := fmt.Sprintf("copy%d/film.webm", n)
			bucket.Put(key, vp9)
			masterOf(key).send(t, old)
			if title := old.Await(key, "failed"); !strings.Contains(title.Error, "VP9") {
				t.Fatalf("the release refused %s because %s", key, title.Error)
			}
			record(t, upgraded, masterOf(key))
		}
	})
}
