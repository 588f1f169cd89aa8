package load_test

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
)

func TestEachTrackFetchesTheInitializationSegmentOfEachPeriod(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.files["/master.m3u8"] = "#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",NAME=\"a\",DEFAULT=YES,URI=\"a.m3u8\"\n" +
			"#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO=\"a\"\nv.m3u8\n"
		for _, track := range []string{"v", "a"} {
			s.files["/"+track] = "data"
			s.files["/"+track+".m3u8"] = mediaPlaylist(strings.ReplaceAll(`#EXT-X-MAP:URI="@?i0"
#EXTINF:6,
@?0
#EXTINF:6,
@?1

#EXT-X-DISCONTINUITY
#EXT-X-MAP:URI="@?i1"
#EXTINF:6,
@?2
`, "@", track))
		}
		if r := run(t, s.options()); r.Smooth != 1 {
			t.Errorf("the report is %+v", r)
		}
		for _, track := range []string{"v", "a"} {
			var got []string
			for _, line := range s.log {
				if _, query, ok := strings.Cut(line, "/"+track+"?"); ok {
					got = append(got, query)
				}
			}
			if want := []string{"i0", "0", "1", "i1", "2"}; !slices.Equal(got, want) {
				t.Errorf("track %s asked for %q; want %q", track, got, want)
			}
		}
	})
}
