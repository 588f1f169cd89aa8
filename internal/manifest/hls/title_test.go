package hls

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/sidecar"
)

// film returns an index of six GOPs of 1,000 bytes, three to a segment, with a
// jump between the segments.
func film(gop time.Duration) *media.Index {
	s := stream([]media.Track{video},
		media.Span{First: 0, End: 3, Size: 3000, Duration: 3 * gop},
		media.Span{First: 3, End: 6, Size: 3000, Duration: 3 * gop, Discontinuity: true})
	for i := range 6 {
		s.Blocks = append(s.Blocks, media.Block{
			Offset: int64(i) * 1000, Size: 1000, Start: time.Duration(i) * gop, Duration: gop, Key: true, KeySize: 376,
		})
	}
	return &media.Index{Streams: []media.Stream{s}, Texts: []media.Text{{Language: "en"}}, FirstPTS: 900_000}
}

func playlist(t *testing.T, name string) string {
	t.Helper()
	f, ok := manifest.ParseFile(name)
	if x := film(2 * time.Second); ok && f.In(x) {
		text := strings.TrimPrefix(string(mediaOf(x, f, "?q")), header(false))
		return strings.TrimSuffix(strings.Replace(text, "#EXT-X-PLAYLIST-TYPE:VOD\n", "", 1), "#EXT-X-ENDLIST\n")
	}
	t.Fatalf("there is no %s", name)
	return ""
}

func TestALadderHasOneTargetAndDistinctSubtitles(t *testing.T) {
	compare(t, string(Multivariant(manifest.TS(&manifest.Asset{
		Ladder:    []manifest.Source{{Version: "a", Index: film(2 * time.Second)}, {Version: "b", Index: film(3 * time.Second)}},
		Subtitles: []manifest.SubtitleFile{{ID: 77, Label: sidecar.Label{Language: "en"}}, {ID: 78, Label: sidecar.Label{Name: "x\"\n#TAG", Forced: true}}},
	}), Options{Redundant: []RedundantStream{{Query: "?q"}}})), header(false)+`#EXT-X-INDEPENDENT-SEGMENTS
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles",NAME="English",LANGUAGE="en",AUTOSELECT=YES,URI="a/s77.m3u8?q"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles",NAME="x#TAG (forced)",AUTOSELECT=YES,FORCED=YES,URI="a/s78.m3u8?q"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles",NAME="English 2",LANGUAGE="en",URI="a/t0.m3u8?q"
#EXT-X-STREAM-INF:BANDWIDTH=4000,AVERAGE-BANDWIDTH=4000,CODECS="avc1.64001f",RESOLUTION=1280x720,FRAME-RATE=29.970,SUBTITLES="subtitles"
a/0_d9.m3u8?q
#EXT-X-STREAM-INF:BANDWIDTH=2667,AVERAGE-BANDWIDTH=2667,CODECS="avc1.64001f",RESOLUTION=1280x720,FRAME-RATE=29.970,SUBTITLES="subtitles"
b/0.m3u8?q
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=1504,AVERAGE-BANDWIDTH=1504,CODECS="avc1.64001f",RESOLUTION=1280x720,URI="a/i0.m3u8?q"
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=1003,AVERAGE-BANDWIDTH=1003,CODECS="avc1.64001f",RESOLUTION=1280x720,URI="b/i0.m3u8?q"
`)
}

func TestAFileNameDecidesItsPlaylist(t *testing.T) {
	for name, want := range map[string]string{
		"0_d9_c4000-8001.m3u8": "#EXT-X-TARGETDURATION:9\n#EXTINF:2.000000,\n#EXT-X-BYTERANGE:1000@2000\n0.ts?q\n" +
			"#EXT-X-DISCONTINUITY\n#EXTINF:2.000000,\n#EXT-X-BYTERANGE:1000@3000\n0.ts?q\n",
		"0_c6000-12001_u.m3u8": "#EXT-X-TARGETDURATION:6\n#EXTINF:6.000000,\n0_b3-6.ts?q\n",
		"t0_c0-4001.m3u8":      "#EXT-X-TARGETDURATION:6\n#EXTINF:4.000000,\nt0_b0-2.vtt?q\n",
		"i0_c4000-8001.m3u8": "#EXT-X-TARGETDURATION:2\n#EXT-X-I-FRAMES-ONLY\n#EXTINF:2.000000,\n#EXT-X-BYTERANGE:376@2000\ni0.ts?q\n" +
			"#EXT-X-DISCONTINUITY\n#EXTINF:2.000000,\n#EXT-X-BYTERANGE:376@3000\ni0.ts?q\n",
	} {
		compare(t, playlist(t, name), want)
	}
	for _, name := range []string{"", "1.ts", "t1.m3u8", "t0.vtt", "0.vtt", "00.ts", "0_u.ts", "0_b2-2.ts", "0_b0-7.ts", "i0_b0-2.ts", "0_c5-1.m3u8", "0_u_d9.m3u8"} {
		if f, ok := manifest.ParseFile(name); ok && f.In(film(time.Second)) {
			t.Errorf("%q passes for a file", name)
		}
	}
}

func TestAClipWidensToGOPEdges(t *testing.T) {
	s := new(manifest.File{}.Track(film(2 * time.Second)))
	for query, want := range map[string]string{
		"":                     "0.m3u8",
		"start=1&end=99":       "0.m3u8",
		"start=3&end=6.5":      "0_c2000-8001.m3u8",
		"start=0:04&end=6":     "0_c4000-6001.m3u8",
		"start=0:00:11.5":      "0_c10000-12001.m3u8",
		"start=4&end=4.0001":   "0_c4000-6001.m3u8",
		"start=12":             "the title ends at 12.000 s",
		"start=5&end=5":        "must be after start",
		"start=-1":             "give seconds",
		"end=NaN":              "give seconds",
		"end=":                 "give seconds",
		"start=1&start=2&end=": "2 times",
	} {
		values, _ := url.ParseQuery(query)
		c, err := manifest.ClipOf(s, values)
		if got := (manifest.File{Playlist: true, Clip: c}).String(); err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %s and %v, want %q", query, got, err, want)
		}
	}
}

func TestASubtitleSegmentHoldsEveryCueThatShowsInIt(t *testing.T) {
	const s = time.Second
	x := film(2 * s)
	cues := []media.Cue{
		{Start: 2 * s, End: 7 * s, Text: "before"},
		{Start: 6 * s, End: 3601 * s, Text: "across", Settings: "line:0"},
		{Start: 13 * s, End: 14 * s, Text: "after"},
	}
	x.Lead = s
	compare(t, string(manifest.WebVTT(manifest.File{Kind: manifest.Sidecar, First: 3, End: 6}.CueWindow(x), cues)),
		"WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:900000,LOCAL:00:00:00.000\n\n00:00:05.000 --> 01:00:00.000 line:0\nacross\n\n")
}

func FuzzRequest(f *testing.F) {
	f.Add("i0_d9_c4000-8001_u.m3u8", "start=1:02.5&end=70")
	f.Add("s77_b0-3.vtt", "start=3")
	f.Add("0_b3-6.ts", "end=3")
	x := film(2 * time.Second)
	s := new(manifest.File{}.Track(x))
	f.Fuzz(func(t *testing.T, name, query string) {
		values, _ := url.ParseQuery(query)
		if c, err := manifest.ClipOf(s, values); err == nil && len(c.Of(s).Segments) == 0 {
			t.Errorf("the clip %v is empty", c)
		}
		switch file, ok := manifest.ParseFile(name); {
		case !ok || !file.In(x):
		case file.Playlist:
			if text := string(mediaOf(x, file, "")); !strings.Contains(text, "#EXTINF") {
				t.Errorf("%s is %q", name, text)
			}
		case file.IsSubtitles():
			manifest.WebVTT(file.CueWindow(x), nil)
		default:
			if piece := file.Pieces(x)[0]; piece.Start < 0 || piece.Size() <= 0 || piece.End > s.Size {
				t.Errorf("%s is %d bytes at %d", name, piece.Size(), piece.Start)
			}
		}
	})
}

func TestEachRedundantStreamHasItsOwnVariantsAndGroups(t *testing.T) {
	x := &media.Index{Streams: []media.Stream{steady(video, audio("mp4a.40.2", "en")), steady(audio("mp4a.40.2", "fr"))}}
	p := manifest.TS(&manifest.Asset{
		Ladder: []manifest.Source{{Version: "v", Index: x}}, Subtitles: []manifest.SubtitleFile{{ID: 7, Label: sidecar.Label{Language: "en"}}},
	})
	text := string(Multivariant(p, Options{Redundant: []RedundantStream{{Query: "?direct=1"}, {Folder: "http://b/hls/film/"}}}))
	first, backup, _ := strings.Cut(text, `#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="subtitles-backup1"`)
	for _, want := range []string{`URI="v/s7.m3u8?direct=1"`, `URI="v/1.m3u8?direct=1"`, `AUDIO="audio",SUBTITLES="subtitles"` + "\nv/0.m3u8?direct=1\n"} {
		if !strings.Contains(first, want) {
			t.Errorf("the primary stream lacks %s:\n%s", want, text)
		}
	}
	for _, want := range []string{
		`URI="http://b/hls/film/v/s7.m3u8"`, `URI="http://b/hls/film/v/1.m3u8"`,
		`AUDIO="audio-backup1",SUBTITLES="subtitles-backup1"` + "\nhttp://b/hls/film/v/0.m3u8\n",
	} {
		if !strings.Contains(backup, want) {
			t.Errorf("the backup lacks %s:\n%s", want, text)
		}
	}
}
