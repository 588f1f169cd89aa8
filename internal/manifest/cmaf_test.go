package manifest_test

import (
	"bytes"
	"net/url"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/manifest"
	"origin/internal/manifest/dash"
	"origin/internal/manifest/hls"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

func indexed(t testing.TB, version string, source []byte) manifest.Source {
	t.Helper()
	x, err := packager.Build(media.Bytes(source))
	if err != nil {
		t.Fatal(err)
	}
	return manifest.Source{Version: version, Index: x}
}

func encode(t testing.TB, name, args string) []byte {
	t.Helper()
	b, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(args)...))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func wantText(t *testing.T, text []byte, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(string(text), part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

func TestARungIsPlayedWithItsOwnAudioOrElseWithASmallRungs(t *testing.T) {
	rung := func(version, size, audio string) manifest.Source {
		return indexed(t, version, encode(t, "a.mp4", "-f lavfi -i testsrc2=size="+size+" -f lavfi -i anoisesrc -t 1 -preset ultrafast -b:a "+audio))
	}
	a := &manifest.Asset{Ladder: []manifest.Source{rung("high", "1280x720", "160k"), rung("mid", "160x120", "96k"), rung("low", "80x60", "32k")}}
	if audio := manifest.CMAF(a, false).WithRole(manifest.AlternateAudio); len(audio) != 1 || audio[0].Version != "mid" || !audio[0].Default {
		t.Errorf("the shared audio is %+v", audio)
	}
	wantText(t, hls.Multivariant(manifest.CMAF(a, true), hls.Options{}),
		`GROUP-ID="audio-aac-1",NAME="Audio",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="1",URI="high/a1_m1.m3u8"`, "AUDIO=\"audio-aac-1\"\nhigh/0_m1.m3u8",
		`GROUP-ID="audio-aac-3",NAME="Audio",DEFAULT=YES,AUTOSELECT=YES,CHANNELS="1",URI="low/a1_m1.m3u8"`, "AUDIO=\"audio-aac-3\"\nlow/0_m1.m3u8")
}

func TestMP3IsAlsoPackedAudio(t *testing.T) {
	sound := encode(t, "a.mp3", "-f lavfi -i sine=duration=3 -write_xing 0 -id3v2_version 0")
	video, dub := indexed(t, "v", mediatest.Film(mediatest.Options{NoAudio: true, Duration: 3 * time.Second})), indexed(t, "a", sound)
	p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{video}, Dubs: []manifest.Source{dub}}, true)
	wantText(t, hls.Multivariant(p, hls.Options{}), `,mp4a.6B",`, `URI="a/a0_m1.m3u8"`, `AUDIO="audio-mpeg"`, `URI="a/p0_m1.m3u8"`)
	if mpd := string(dash.MPD(p, dash.Options{})); strings.Count(mpd, "<Representation") != 2 {
		t.Errorf("want the video and one audio track in:\n%s", mpd)
	}

	o := packager.OpenCMAF(dub.Index, 0)
	var output, packed bytes.Buffer
	if err := o.Muxer.Mux(&output, media.Bytes(sound), &o, 0, o.Count()); err != nil {
		t.Fatal(err)
	}
	f, _ := manifest.ParseFile("p0_m1_s1.mp3")
	for _, piece := range f.Pieces(dub.Index) {
		packed.Write(append(piece.Bytes, output.Bytes()[piece.Start:piece.End]...))
	}
	const tagSize = 73
	if tag, frames := packed.Bytes()[:tagSize], packed.Bytes()[tagSize:]; !bytes.HasSuffix(tag, []byte("Timestamp\x00\x00\x00\x00\x00\x00\x00\x00\x00")) || !bytes.Equal(frames, sound) {
		t.Errorf("the tag is %q, before %d bytes for the source's %d", tag, len(frames), len(sound))
	}
}

func TestEveryTrackHasTheDiscontinuitiesOfAny(t *testing.T) {
	half := func(size string) []byte {
		return encode(t, "a.ts", "-f lavfi -i testsrc2=duration=8:size="+size+" -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 50")
	}
	video := indexed(t, "v", slices.Concat(half("96x64"), half("192x128")))
	dub := indexed(t, "a", mediatest.MP4{}.Film(mediatest.Options{NoVideo: true, Duration: 16 * time.Second}))
	p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{video}, Dubs: []manifest.Source{dub}}, false)
	wantText(t, hls.Multivariant(p, hls.Options{}), "RESOLUTION=192x128", `URI="a/a0_m1_j8000.m3u8"`)
	for i, source := range []manifest.Source{video, dub} {
		f := p.Tracks[i].File
		f.Playlist = true
		f, _ = manifest.ParseFile(f.String())
		if text := string(hls.Media(new(f.Track(source.Index)), f, hls.Queries{}, nil)); strings.Count(text, "#EXT-X-DISCONTINUITY\n#EXT-X-MAP") != 1 {
			t.Errorf("want one discontinuity in:\n%s", text)
		}
	}
	wantText(t, dash.MPD(p, dash.Options{}), `<Period id="1" start="PT8S" duration="PT8S">`, `width="96"`, `width="192"`,
		`presentationTimeOffset="720000" initialization="v/0_m1_p2.mp4" media="v/0_m1_s$Number$.m4s" startNumber="3"`,
		`presentationTimeOffset="384000" initialization="a/a0_m1_p1.mp4" media="a/a0_m1_s$Number$.m4s" startNumber="2"`)
}

func TestCuesAreMappedFromTheLastDiscontinuity(t *testing.T) {
	half := mediatest.Film(mediatest.Options{Duration: 8 * time.Second, Bitrate: 50_000})
	x := indexed(t, "v", slices.Concat(half, half)).Index
	cues := []media.Cue{{Start: 9 * time.Second, End: 10 * time.Second, Text: "Late"}}
	wantText(t, manifest.WebVTT(manifest.File{Kind: manifest.Sidecar, First: 4, End: 7}.CueWindow(x), cues),
		"X-TIMESTAMP-MAP=MPEGTS:1620000,LOCAL:00:00:08.000\n", "00:00:09.000 --> 00:00:10.000\nLate")
	wantText(t, manifest.WebVTT(manifest.File{Kind: manifest.Sidecar, End: 3}.CueWindow(x), cues), "X-TIMESTAMP-MAP=MPEGTS:900000,LOCAL:00:00:00.000\n")

	across := []media.Cue{{Start: 7 * time.Second, End: 9 * time.Second, Text: "Across"}}
	wantText(t, manifest.WebVTT(manifest.File{Kind: manifest.Sidecar, First: 3, End: 4}.CueWindow(x), across), "00:00:07.000 --> 00:00:08.000\nAcross")
	wantText(t, manifest.WebVTT(manifest.File{Kind: manifest.Sidecar, First: 4, End: 7}.CueWindow(x), across), "00:00:08.000 --> 00:00:09.000\nAcross")
}

func TestAPictureIsDeclaredAsItIsShown(t *testing.T) {
	s := indexed(t, "v", encode(t, "a.mp4", "-f lavfi -i testsrc2=size=96x64:rate=30000/1001:duration=4 -preset ultrafast -pix_fmt yuv420p "+
		"-vf select=lt(t\\,2)+not(mod(n\\,3)) -vsync vfr"))
	s.Index.Streams[0].Tracks[0].Display = media.Display{Matrix: [4]int32{0, 1 << 16, -1 << 16, 0}, PixelAspect: 2, Range: "HLG", DolbyVision: "dvh1.08.06/db4h"}
	p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{s}}, false)
	wantText(t, hls.Multivariant(p, hls.Options{}), `SUPPLEMENTAL-CODECS="dvh1.08.06/db4h",RESOLUTION=64x192,VIDEO-RANGE=HLG,FRAME-RATE=29.970`)
	wantText(t, dash.MPD(p, dash.Options{}), `scte214:supplementalCodecs="dvh1.08.06" scte214:supplementalProfiles="db4h" width="96" height="64" sar="2:1" frameRate="30000/1001"`,
		`TransferCharacteristics" value="18"`)
}

func TestLabelsStayTextInAnMPD(t *testing.T) {
	p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{indexed(t, "v", mediatest.Film(mediatest.Options{Duration: time.Second}))}}, false)
	p.Tracks[1].Name, p.Tracks[1].Description = "</Label>\n<b>&", true
	wantText(t, dash.MPD(p, dash.Options{Query: "?a=1&b=2"}), "<Label>&lt;/Label&gt;&lt;b&gt;&amp; (audio description)</Label>", ".m4s?a=1&amp;b=2", `value="description"`)
}

// Whatever name an index is said to have can be served.
func FuzzCMAFFile(f *testing.F) {
	for _, name := range []string{"0_m1_s2.m4s", "a1_m1_e30000_b7-8.m4s", "i0_m1_b1-2.m4s", "a1_m1_p1.mp4", "s7_m1_c2000-4001.vtt", "s7_m1_b0-3.vtt", "s7_m1_c2000-4001_s1.m4s", "a1_m1_e9000_d7_c2000-8001_j4000-9000.m3u8"} {
		f.Add(name, "start=3&end=9")
	}
	s := indexed(f, "v", mediatest.Film(mediatest.Options{Bitrate: 20_000}))
	x := s.Index
	f.Fuzz(func(t *testing.T, name, query string) {
		p := manifest.CMAF(&manifest.Asset{Ladder: []manifest.Source{s}}, false)
		values, _ := url.ParseQuery(query)
		p.Clip, _ = manifest.ClipOf(&p.Tracks[0], values)
		dash.MPD(p, dash.Options{})

		switch file, ok := manifest.ParseFile(name); {
		case !ok || !file.In(x):
		case file.Playlist:
			if text := string(hls.Media(new(file.Track(x)), file, hls.Queries{}, nil)); !strings.Contains(text, "#EXTINF") {
				t.Errorf("%s is %q", name, text)
			}
		case file.IsSubtitles():
			file.Subtitles(x, []media.Cue{{End: 3 * time.Second, Text: "a"}, {Start: time.Second, End: time.Hour, Text: "b"}})
		default:
			o, err := packager.Open(x, file.Spec())
			for _, piece := range file.Pieces(x) {
				if err != nil || piece.Size() <= 0 || piece.Start < 0 || piece.End > o.Size() {
					t.Errorf("%s has the piece %v: %v", name, piece.Extent, err)
				}
			}
		}
	})
}
