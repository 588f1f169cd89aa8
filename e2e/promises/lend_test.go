package promises

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"origin/internal/cluster/etcdtest"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestAReleasedNodePlaysWhatACurrentOneHasIndexedItsOwnWay(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		bucket, member := startBucket(t)
		member = append(member, "ORIGIN_CLUSTER_ETCD=["+etcdtest.Start(t).URL+"]", "ORIGIN_CLUSTER_SECRET=the secret", "ORIGIN_CATALOG_MODE=on-demand")
		old, upgraded := newSite(t, member...).serve(t, released), newSite(t, member...).serve(t, current)
		origintest.Meet(old.Origin, upgraded.Origin)

		// Key frames get short start codes, as browsers write them, and the unit before the spare byte.
		film := mediatest.Matroska{StartCodes: true}.Film(mediatest.Options{Duration: 2 * time.Second})
		film = bytes.ReplaceAll(film, []byte("\x00\x00\x00\x01\x65"), []byte("\x80\x00\x00\x01\x65"))
		// With this many titles, the current node all but certainly indexes some.
		for n := range 12 {
			key := fmt.Sprintf("copy%d/film.mkv", n)
			bucket.Put(key, film)
			record(t, old, masterOf(key)).replay(t, upgraded)
		}
		if got := upgraded.Metric("origin_cluster_fallbacks_total"); got > 0 {
			t.Errorf("the released node failed to send %v chunks", got)
		}
	})
}
