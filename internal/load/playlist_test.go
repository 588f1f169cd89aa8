package load

import (
	"net/url"
	"testing"
	"time"
)

// FuzzParsePlaylist holds the parser to what a viewer relies on.
func FuzzParsePlaylist(f *testing.F) {
	const media = "#EXTM3U\n#EXT-X-TARGETDURATION:6\n#EXT-X-PLAYLIST-TYPE:VOD\n"
	for _, seed := range []string{
		"#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",URI=\"a.m3u8\"\n#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO=\"a\"\nv.m3u8?k=1\n",
		media + "#EXT-X-MAP:URI=\"i.mp4\",BYTERANGE=\"9@0\"\n#EXTINF:6,\n#EXT-X-BYTERANGE:5@9\na\n#EXTINF:0.5,\n#EXT-X-BYTERANGE:5\na\n",
		media + "#EXTINF:NaN,\na\n",
		media + "#EXTINF:9e9,\na\n#EXTINF:9e9,\na\n",
		media + "#EXTINF:6,\n#EXT-X-BYTERANGE:18446744073709551615@1\na\n",
	} {
		f.Add([]byte(seed))
	}
	base := &url.URL{Scheme: "http", Host: "films.test", Path: "/film/master.m3u8"}
	f.Fuzz(func(t *testing.T, text []byte) {
		p, err := parsePlaylist(base, text)
		if err != nil {
			return
		}
		if (len(p.variants) == 0) == (len(p.segments) == 0) {
			t.Fatalf("%d variants and %d segments", len(p.variants), len(p.segments))
		}
		var total time.Duration
		for _, s := range p.segments {
			if total+s.duration <= total || s.offset < 0 || s.offset+s.length < s.offset {
				t.Fatalf("after %v comes %+v", total, s)
			}
			total += s.duration
		}
	})
}
