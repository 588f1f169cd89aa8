package load_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/load"
)

// A ladderSite has rungs of 8, 80 and 800 kb/s, named l, m and h. Each is ten
// segments of 6 s.
type ladderSite struct {
	*site
	asked string // the rung of each request for a segment
}

// newLadderSite takes the bits a second that the nth request for a segment gets,
// and the CMSD-Dynamic header that follows so many requests.
func newLadderSite(throughput func(n int) int, cmsd map[int]string) *ladderSite {
	s := &ladderSite{site: newSite()}
	bitrates := map[string]int{"l": 8_000, "m": 80_000, "h": 800_000}
	s.files["/master.m3u8"] = "#EXTM3U\n"
	for _, rung := range []string{"m", "h", "l"} {
		s.files["/master.m3u8"] += fmt.Sprintf("#EXT-X-STREAM-INF:BANDWIDTH=%d\n%s.m3u8\n", bitrates[rung], rung)
		s.files["/"+rung+".m3u8"] = mediaPlaylist(strings.Repeat("#EXTINF:6,\n"+rung+"\n", 10))
		s.files["/"+rung] = strings.Repeat("x", bitrates[rung]*6/8)
	}
	s.before = func(w http.ResponseWriter, r *http.Request) bool {
		if rung := r.URL.Path[1:]; bitrates[rung] > 0 {
			took := time.Duration(bitrates[rung]) * 6 * time.Second / time.Duration(throughput(len(s.asked)))
			s.asked += rung
			select {
			case <-time.After(took):
			case <-r.Context().Done():
			}
		}
		if header, ok := cmsd[len(s.asked)]; ok {
			w.Header().Set("CMSD-Dynamic", header)
		}
		return false
	}
	return s
}

func steady(bitsPerSecond int) func(int) int { return func(int) int { return bitsPerSecond } }

func TestFixedRenditions(t *testing.T) {
	for rendition, bitrate := range map[load.Rendition]float64{"": 80e3, load.First: 80e3, load.Lowest: 8e3, load.Highest: 800e3} {
		synctest.Test(t, func(t *testing.T) {
			o := newLadderSite(steady(1e7), map[int]string{0: `"origin";mb=10`}).options()
			o.Rendition = rendition
			if r := run(t, o); r.Bitrate != bitrate || r.Switches != 0 || r.Smooth != 1 {
				t.Errorf("%q got %+v", rendition, r)
			}
		})
	}
}

func TestAdaptiveViewer(t *testing.T) {
	collapse := func(n int) int {
		if n < 2 {
			return 1e7
		}
		return 20e3
	}
	for name, c := range map[string]struct {
		throughput          func(int) int
		cmsd                map[int]string
		speed               float64
		want                string
		switches, abandoned int
	}{
		"climbs as far as its throughput allows": {throughput: steady(1e6), want: "lmmmmmmmmm", switches: 1},
		"climbs to the top":                      {throughput: steady(1e7), want: "lmhhhhhhhh", switches: 2},
		"needs more at double speed":             {throughput: steady(200e3), speed: 2, want: "llllllllll"},
		"keeps within mb": {
			throughput: steady(1e7), cmsd: map[int]string{0: `"origin";mb=80`}, want: "lmmmmmmmmm", switches: 1,
		},
		"takes the lowest mb, and plays even if no rung fits": {
			throughput: steady(1e7), cmsd: map[int]string{0: `"origin";etp=9;mb=1;rtt=8, "cdn";mb=900`}, want: "llllllllll",
		},
		"steps down for mb until a header has none": {
			throughput: steady(1e7), cmsd: map[int]string{3: `"origin";mb=10`, 6: `"a;mb=1;";etp=9`}, want: "lmhlllhhhh", switches: 4,
		},
		"abandons a segment that would be late": {throughput: collapse, want: "lmhllllllll", switches: 2, abandoned: 1},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newLadderSite(c.throughput, c.cmsd)
				o := s.options()
				o.Rendition, o.Speed = load.Adaptive, c.speed
				r := run(t, o)
				if s.asked != c.want || r.Switches != c.switches || r.Abandoned != c.abandoned || r.Smooth != 1 || len(r.Errors) > 0 {
					t.Errorf("asked for %s, want %s; got %+v", s.asked, c.want, r)
				}
			})
		})
	}
}

func TestSwitchContinuesTheBufferWhereSegmentsDoNotLineUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newLadderSite(steady(1e6), nil)
		s.files["/m.m3u8"] = mediaPlaylist("#EXT-X-MAP:URI=\"film.ts\"\n#EXTINF:4,\nm?0\n#EXTINF:4,\nm?4\n#EXTINF:52,\nm?8\n")
		o := s.options()
		o.Rendition = load.Adaptive
		r := run(t, o)
		s.wantLog(t, "0s /master.m3u8", "0s /l.m3u8", "0s /l", "48ms /m.m3u8", "48ms /film.ts", "48ms /m?4", "528ms /m?8")
		if r.Smooth != 1 || r.Elapsed != 60.048 {
			t.Errorf("got %+v", r)
		}
	})
}
