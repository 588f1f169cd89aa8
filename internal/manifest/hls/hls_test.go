package hls

import (
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/media/codec"
)

var video = media.Track{Codec: codec.H264, Format: codec.Format{RFC6381: "avc1.64001f", Width: 1280, Height: 720, FrameRate: 30000.0 / 1001}}

func audio(codecs, language string) media.Track {
	return media.Track{Codec: codec.AAC, Language: language, Format: codec.Format{RFC6381: codecs, Channels: 2}}
}

// stream returns a stream of these segments, given their sizes and durations.
func stream(tracks []media.Track, segments ...media.Span) media.Stream {
	s := media.Stream{Tracks: tracks}
	for _, segment := range segments {
		segment.Offset = s.Size
		s.Segments, s.Size, s.Duration = append(s.Segments, segment), s.Size+segment.Size, s.Duration+segment.Duration
	}
	return s
}

// steady returns a stream of 8 kb/s.
func steady(tracks ...media.Track) media.Stream {
	return stream(tracks, media.Span{Size: 6000, Duration: 6 * time.Second})
}

func multivariantOf(streams ...media.Stream) string {
	return string(Multivariant(manifest.TS(&manifest.Asset{Ladder: []manifest.Source{{Version: "v", Index: &media.Index{Streams: streams}}}}), Options{}))
}

func mediaOf(x *media.Index, f manifest.File, query string) []byte {
	return Media(new(f.Track(x)), f, Queries{Segment: query}, nil)
}

func compare(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestMedia(t *testing.T) {
	s := stream(nil,
		media.Span{Size: 1880, Duration: 6006 * time.Millisecond},
		media.Span{Size: 3760, Duration: 6499999600 * time.Nanosecond},
		media.Span{Size: 188, Duration: 40 * time.Millisecond, Discontinuity: true})
	compare(t, string(mediaOf(&media.Index{Streams: []media.Stream{s}}, manifest.File{}, "")), `#EXTM3U
#EXT-X-VERSION:4
#EXT-X-TARGETDURATION:7
#EXT-X-PLAYLIST-TYPE:VOD
#EXTINF:6.006000,
#EXT-X-BYTERANGE:1880@0
0.ts
#EXTINF:6.500000,
#EXT-X-BYTERANGE:3760@1880
0.ts
#EXT-X-DISCONTINUITY
#EXTINF:0.040000,
#EXT-X-BYTERANGE:188@5640
0.ts
#EXT-X-ENDLIST
`)
}

func TestBandwidthIsThePeakOverHalfATargetOrMore(t *testing.T) {
	s := stream([]media.Track{video, audio("mp4a.40.2", "en")},
		media.Span{Size: 6000, Duration: 6 * time.Second},
		media.Span{Size: 12000, Duration: 6 * time.Second},
		media.Span{Size: 8000, Duration: 2 * time.Second})
	compare(t, multivariantOf(s), `#EXTM3U
#EXT-X-VERSION:4
#EXT-X-INDEPENDENT-SEGMENTS
#EXT-X-STREAM-INF:BANDWIDTH=20000,AVERAGE-BANDWIDTH=14858,CODECS="avc1.64001f,mp4a.40.2",RESOLUTION=1280x720,FRAME-RATE=29.970
v/0.m3u8
`)
}

func TestOpenGOPsCaptionsAndHighDynamicRange(t *testing.T) {
	v := video
	v.OpenGOP, v.Captions, v.Range = true, true, "PQ"
	compare(t, multivariantOf(steady(v)), `#EXTM3U
#EXT-X-VERSION:4
#EXT-X-MEDIA:TYPE=CLOSED-CAPTIONS,GROUP-ID="captions",NAME="Captions",INSTREAM-ID="CC1"
#EXT-X-STREAM-INF:BANDWIDTH=8000,AVERAGE-BANDWIDTH=8000,CODECS="avc1.64001f",RESOLUTION=1280x720,VIDEO-RANGE=PQ,FRAME-RATE=29.970,CLOSED-CAPTIONS="captions"
v/0.m3u8
`)
}

func TestAlternateAudioInAnotherCodecHasAVariantOfItsOwn(t *testing.T) {
	got := multivariantOf(steady(audio("mp4a.40.2", "en")), steady(audio("ac-3", "en")), steady(audio("mp4a.40.2", "")))
	compare(t, got, `#EXTM3U
#EXT-X-VERSION:4
#EXT-X-INDEPENDENT-SEGMENTS
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="audio",NAME="English",LANGUAGE="en",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="2"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="audio",NAME="Audio",AUTOSELECT=YES,CHANNELS="2",URI="v/2.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=16000,AVERAGE-BANDWIDTH=16000,CODECS="mp4a.40.2",AUDIO="audio"
v/0.m3u8
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="all-audio",NAME="English",LANGUAGE="en",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="2"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="all-audio",NAME="English 2",LANGUAGE="en",CHANNELS="2",URI="v/1.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="all-audio",NAME="Audio",AUTOSELECT=YES,CHANNELS="2",URI="v/2.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=16000,AVERAGE-BANDWIDTH=16000,CODECS="mp4a.40.2,ac-3",AUDIO="all-audio"
v/0.m3u8
`)
}

func TestAACBesideMainAC3HasAVariantWithoutIt(t *testing.T) {
	ac3, aac := audio("ac-3", "en"), audio("mp4a.40.2", "en")
	got := multivariantOf(steady(video, ac3), steady(ac3), steady(aac))
	_, last, _ := strings.Cut(got, `AUDIO="all-audio"`+"\nv/0.m3u8\n")
	compare(t, last, `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="aac-audio",NAME="English 3",LANGUAGE="en",AUTOSELECT=YES,CHANNELS="2",URI="v/2.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=16000,AVERAGE-BANDWIDTH=16000,CODECS="avc1.64001f,mp4a.40.2",RESOLUTION=1280x720,FRAME-RATE=29.970,AUDIO="aac-audio"
v/0.m3u8
`)
	for name, streams := range map[string][]media.Stream{
		"main AAC":    {steady(video, aac), steady(ac3), steady(aac)},
		"main E-AC-3": {steady(video, audio("ec-3", "en")), steady(aac)},
		"no AAC":      {steady(video, ac3), steady(audio("ec-3", "en"))},
		"no video":    {steady(ac3), steady(aac)},
	} {
		if got := multivariantOf(streams...); strings.Contains(got, "aac-audio") {
			t.Errorf("%s:\n%s", name, got)
		}
	}
}

func TestALanguageCannotBreakOutOfItsQuotes(t *testing.T) {
	got := multivariantOf(steady(audio("mp4a.40.2", "en")), steady(audio("mp4a.40.2", "x\"\r\n#TAG")))
	if !strings.Contains(got, `NAME="x#TAG",LANGUAGE="x#TAG",`) {
		t.Errorf("got:\n%s", got)
	}
}

func BenchmarkPlaylistsOfADay(b *testing.B) {
	segments := make([]media.Span, 24*3600/6)
	for i := range segments {
		segments[i] = media.Span{Size: 3_300_000, Duration: 6006 * time.Millisecond}
	}
	x := &media.Index{Streams: []media.Stream{stream([]media.Track{video}, segments...)}}
	b.ReportAllocs()
	for b.Loop() {
		Multivariant(manifest.TS(&manifest.Asset{Ladder: []manifest.Source{{Version: "v", Index: x}}}), Options{})
		mediaOf(x, manifest.File{}, "")
	}
}
