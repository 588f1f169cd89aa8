package packager_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

const fastH264 = "-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 50 -bf 2 "

// decodeFile returns a checksum of each frame of a file's first stream of a type, "v" or "a".
func decodeFile(t *testing.T, file []byte, stream string) []string {
	t.Helper()
	args := "-v error -xerror -noautorotate -i " + saved(t, "file", file) + " -map 0:" + stream + ":0 -vsync passthrough -f framecrc -"
	out, err := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields(args)...).Output()
	if err != nil {
		t.Fatalf("ffmpeg: %v", err)
	}
	return frameSums(out)
}

func probe(t *testing.T, file []byte, entries string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "ffprobe", "-v", "error", "-of", "csv=p=0", "-show_entries", entries, saved(t, "file", file)).Output()
	if err != nil {
		t.Fatalf("ffprobe: %v", err)
	}
	return strings.Join(strings.Fields(string(out)), " ")
}

func near(a, b, within time.Duration) bool { return (a - b).Abs() <= within }

// shown returns a rendition's samples in the order in which they are presented.
func (r rendition) shown() []presented {
	return slices.SortedStableFunc(slices.Values(r.samples), func(a, b presented) int { return cmp.Compare(a.at, b.at) })
}

// wantCovered checks that every moment from zero to an end has exactly one sample.
func (r rendition) wantCovered(t *testing.T, end time.Duration) {
	t.Helper()
	const frame = 25 * time.Millisecond
	var next time.Duration
	for i, s := range r.shown() {
		if i == 0 && s.at > 0 || i > 0 && !near(s.at, next, 50*time.Microsecond) {
			t.Fatalf("sample %d is at %v, and the one before ends at %v", i, s.at, next)
		}
		next = s.at + s.duration
	}
	if !near(next, end, 2*frame) {
		t.Errorf("the track ends at %v, want %v", next, end)
	}
}

// silences returns the stretches of an audio rendition that are its codec's silent frame.
func (r rendition) silences() (stretches [][2]time.Duration) {
	silent, _ := r.Periods[0].Silence()
	for i, s := range r.samples {
		switch {
		case !bytes.Equal(s.data, silent):
		case i > 0 && bytes.Equal(r.samples[i-1].data, silent):
			stretches[len(stretches)-1][1] = s.at + s.duration
		default:
			stretches = append(stretches, [2]time.Duration{s.at, s.at + s.duration})
		}
	}
	return stretches
}

func (x title) wantFaults(t *testing.T, phrases ...string) {
	t.Helper()
	if got := packager.FaultsOfTS(x.Index); !slices.EqualFunc(got, phrases, strings.Contains) {
		t.Errorf("faults %q, want %q", got, phrases)
	}
}

func TestEveryCodecDecodesFromCMAFAsFromItsSource(t *testing.T) {
	t.Parallel()
	const x265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=20 "
	const av1, vp9 = "-c:v libsvtav1 -preset 12 -g 20 ", "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 20 "
	cases := []struct{ name, args, codecs string }{
		{"h264.ts", fastH264 + "-c:a aac", "avc1 mp4a"},
		{"open-gop.ts", fastH264 + "-g 20 -x264-params open-gop=1 -c:a aac -mpegts_flags latm", "avc1 mp4a"},
		{"h264.mkv", fastH264 + "-c:a flac", "avc1 fLaC"},
		{"h264.mov", fastH264 + "-c:a libmp3lame", "avc1 mp4a"},
		{"hevc.ts", x265 + "-c:a libopus", "hvc1 Opus"},
		{"hev1.mp4", x265 + "-tag:v hev1 -c:a eac3", "hvc1 ec-3"},
		{"av1.mp4", av1 + "-c:a libopus", "av01 Opus"},
		{"av1.mkv", av1 + "-c:a ac3", "av01 ac-3"},
		{"vp9.webm", vp9 + "-c:a libopus", "vp09 Opus"},
		{"mpeg2.ts", "-c:v mpeg2video -g 20 -bf 2 -c:a ac3", "mp4v ac-3"},
		{"mpeg2.mkv", "-c:v mpeg2video -g 20 -c:a eac3", "mp4v ec-3"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			source := encode(t, testPicture+testSound, "-t 3 "+c.args+" "+c.name)[c.name]
			x := serve(t, source)
			video, audio := x.cmaf[0].file(0), x.cmaf[1].file(0)
			if got := probe(t, video, "stream=codec_tag_string") + " " + probe(t, audio, "stream=codec_tag_string"); strings.ReplaceAll(got, ",", "") != c.codecs {
				t.Errorf("the sample entries are %q, want %q", got, c.codecs)
			}
			if got, want := decodeFile(t, video, "v"), decodeFile(t, source, "v"); !slices.Equal(got, want) {
				t.Errorf("%d pictures differ from the source's %d", len(got), len(want))
			}
			// Containers differ in how much of the first and the last frame they hide.
			got, want := decodeFile(t, audio, "a"), decodeFile(t, source, "a")
			middle := want[3 : len(want)-2]
			if at := slices.Index(got, middle[0]); at < 0 || at > 5 || !slices.Equal(got[at:min(at+len(middle), len(got))], middle) {
				t.Errorf("%d audio frames differ from the source's %d", len(got), len(want))
			}
			x.cmaf[0].wantCovered(t, 3*time.Second)
			x.cmaf[1].wantCovered(t, x.Duration())
		})
	}
}

func TestRawAudioLosesItsFraming(t *testing.T) {
	t.Parallel()
	for name, source := range encode(t, testSound, "-t 3 a.aac", "-t 3 a.ac3", "-t 3 -write_xing 0 a.mp3") {
		if got, want := decodeFile(t, serve(t, source).cmaf[0].file(0), "a"), decodeFile(t, source, "a"); !slices.Equal(got, want) {
			t.Errorf("%s: %d frames differ from the source's %d", name, len(got), len(want))
		}
	}
}

func TestDisplayFactsCarryOver(t *testing.T) {
	t.Parallel()
	const hdr = "-color_primaries bt2020 -color_trc smpte2084 -colorspace bt2020nc "
	plain := encode(t, testPicture, "-t 0.2 "+fastH264+"a.mp4")["a.mp4"]
	serve(t, plain).wantFaults(t)
	files := encode(t, "-i "+saved(t, "a.mp4", plain), "-c copy -metadata:s:v rotate=90 turned.mp4", "-c copy -aspect 2 wide.mp4", "-c copy -aspect 2 wide.mkv")
	files["hdr.webm"] = encode(t, testPicture, "-t 0.2 -c:v libvpx-vp9 -deadline realtime -pix_fmt yuv420p10le "+hdr+"a.webm")["a.webm"]
	for name, c := range map[string]struct{ entries, fault string }{
		"turned.mp4": {"stream_side_data=rotation", "rotated"},
		"wide.mp4":   {"stream=display_aspect_ratio", "aspect ratio"},
		"wide.mkv":   {"stream=display_aspect_ratio", "aspect ratio"},
		"hdr.webm":   {"stream=color_space,color_transfer,color_primaries", "VP9"},
	} {
		x := serve(t, files[name])
		x.wantFaults(t, c.fault)
		if got, want := probe(t, x.cmaf[0].file(0), c.entries), probe(t, files[name], c.entries); got != want || strings.Trim(got, ", ") == "" {
			t.Errorf("%s: %s is %q, want %q", name, c.entries, got, want)
		}
	}
}

func TestPrimingIsHiddenByAnEditList(t *testing.T) {
	t.Parallel()
	x := serve(t, encode(t, testPicture+testSound, "-t 1 "+fastH264+"-c:a aac a.mp4")["a.mp4"])
	x.wantFaults(t)
	video, audio := probe(t, x.cmaf[0].file(0), "packet=pts"), probe(t, x.cmaf[1].file(0), "packet=pts")
	if !strings.HasPrefix(video, "0 ") || !strings.HasPrefix(strings.ReplaceAll(audio, ",", ""), "-1024 0 1024 ") {
		t.Errorf("pictures are at %.20s and audio frames at %.20s", video, audio)
	}
}

func TestAnEditListTrimsInMidGOP(t *testing.T) {
	const s = time.Second
	x := serve(t, mp4{Edits: []mediatest.Edit{{Start: 5 * s, Duration: 4 * s}}}.Film(options{Bitrate: 50_000}))
	x.wantFaults(t, "edit list")
	if delay := x.cmaf[1].Delay.Duration(); delay > 100*time.Millisecond {
		t.Errorf("the audio's edit list hides %v, by which HLS players would be out of step", delay)
	}
	x.cmaf[0].wantCovered(t, 4*s)
	x.cmaf[1].wantCovered(t, 4*s)
	// The key frame is at 4 s, so a second of pictures is only decoded.
	for i, picture := range x.cmaf[0].shown() {
		if hidden := picture.duration < time.Millisecond; hidden != (i < mediatest.FrameRate) {
			t.Fatalf("picture %d is shown at %v for %v", i, picture.at, picture.duration)
		}
	}
	if x.Duration() != 4*s || x.Movie.FirstKey != -codec.Second {
		t.Errorf("it lasts %v, with its first key frame at %v", x.Duration(), x.Movie.FirstKey.Duration())
	}
}

func TestMissingAudioIsFilledWithSilence(t *testing.T) {
	const s, frame = time.Second, 45 * time.Millisecond
	o := options{Duration: 20 * s, Bitrate: 100_000}
	for name, gap := range map[string][2]time.Duration{"start": {0, 9 * s}, "middle": {5 * s, 13 * s}, "end": {7 * s, 20 * s}} {
		t.Run(name, func(t *testing.T) {
			x := serve(t, edit(o, without(mediatest.AudioPID, gap[0], gap[1])))
			x.wantFaults(t, "sound is missing")
			x.cmaf[1].wantCovered(t, o.Duration)
			if got := x.cmaf[1].silences(); len(got) != 1 || !near(got[0][0], gap[0], 3*frame) || !near(got[0][1], gap[1], 3*frame) {
				t.Errorf("silence in %v, want %v", got, gap)
			}
		})
	}
	if x := serve(t, mediatest.Film(o)); len(x.cmaf[1].silences()) > 1 || len(packager.FaultsOfTS(x.Index)) > 0 {
		t.Errorf("a whole film has silence in %v", x.cmaf[1].silences())
	}
}

func TestPicturesAreHeldWhileSoundPlaysAlone(t *testing.T) {
	const s = time.Second
	o := options{Duration: 20 * s, Bitrate: 100_000}
	for fault, gap := range map[string][2]time.Duration{"starts before": {0, 4 * s}, "outlasts": {6 * s, 20 * s}} {
		x := serve(t, edit(o, without(mediatest.VideoPID, gap[0], gap[1])))
		x.wantFaults(t, fault)
		x.cmaf[0].wantCovered(t, o.Duration)
		x.cmaf[1].wantCovered(t, o.Duration)
		if longest := slices.MaxFunc(x.cmaf[0].samples, func(a, b presented) int { return cmp.Compare(a.duration, b.duration) }); !near(longest.duration, gap[1]-gap[0], s/5) {
			t.Errorf("a picture is held for %v at %v, want during %v", longest.duration, longest.at, gap)
		}
	}
}

func TestEachSlideIsShownForItsTime(t *testing.T) {
	t.Parallel()
	const inputs = "-f lavfi -i testsrc2=size=96x64:rate=1/5:duration=25 -f lavfi -i sine=duration=25 "
	const reordered = "-c:v libx264 -preset veryfast -pix_fmt yuv420p -x264-params b-adapt=0:scenecut=0 -c:a aac "
	for name, source := range encode(t, inputs, reordered+"a.mp4", reordered+"a.mkv", reordered+"-g 1 b.mp4") {
		x := serve(t, source)
		x.wantFaults(t, "holds some pictures")
		checkCBCS(t, x, source)
		x.cmaf[0].wantCovered(t, 25*time.Second)
		visible := slices.DeleteFunc(x.cmaf[0].shown(), func(p presented) bool { return p.duration < time.Millisecond })
		if repeated, reordered := len(x.cmaf[0].samples) > 5, name != "b.mp4"; len(visible) != 5 || repeated != reordered {
			t.Errorf("%s: %d pictures are seen, of %d samples", name, len(visible), len(x.cmaf[0].samples))
		}
		if got, want := decodeFile(t, x.cmaf[0].file(0), "v"), decodeFile(t, source, "v"); !slices.Equal(got[:5], want) || got[len(got)-1] != want[4] {
			t.Errorf("%s: the pictures are %v, and the source's %v", name, got, want)
		}
		for i, picture := range visible {
			if !near(picture.at, time.Duration(i)*5*time.Second, 30*time.Millisecond) {
				t.Errorf("%s: slide %d is shown at %v", name, i, picture.at)
			}
		}
	}
}

func TestAChangeOfFormatStartsAPeriod(t *testing.T) {
	t.Parallel()
	sounds := encode(t, "-f lavfi -i sine", "-t 3 -ar 48000 48.aac", "-t 5 -ar 44100 44.aac", "-t 4 -ar 48000 mono.aac", "-t 4 -ar 48000 -ac 6 surround.aac")
	pictures := encode(t, testPicture, "-t 8 "+fastH264+"whole.ts", "-t 4 "+fastH264+"small.ts", "-t 4 -s 192x128 -output_ts_offset 4.08 "+fastH264+"large.ts")
	// The muxer times raw audio by its first rate, so each half gets a container first.
	timed := func(first, second string, at string) string {
		halves := encode(t, "-i "+saved(t, first, sounds[first])+" -i "+saved(t, second, sounds[second]),
			"-map 0 -c copy a.ts", "-map 1 -c copy -output_ts_offset "+at+" b.ts")
		return saved(t, "sound.ts", slices.Concat(halves["a.ts"], halves["b.ts"]))
	}
	for name, c := range map[string]struct {
		video []byte
		audio string
		at    time.Duration
	}{
		"the rate in mid-GOP":         {pictures["whole.ts"], timed("48.aac", "44.aac", "3.03"), 3 * time.Second},
		"the channels at a key frame": {pictures["whole.ts"], timed("mono.aac", "surround.aac", "4.03"), 4 * time.Second},
		"the picture size":            {slices.Concat(pictures["small.ts"], pictures["large.ts"]), timed("mono.aac", "mono.aac", "4.03"), 4 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			source := encode(t, "-i "+saved(t, "video.ts", c.video)+" -i "+c.audio, "-c copy a.ts")["a.ts"]
			x := serve(t, source)
			checkAES(t, x, source)
			checkCBCS(t, x, source)
			x.wantFaults(t, "format changes")
			if m := x.Movie; len(m.Periods) != 2 || !near(m.Periods[1].Duration(), c.at, 100*time.Millisecond) {
				t.Fatalf("periods start at %v, want 0 and %v", m.Periods, c.at)
			}
			for i, r := range x.cmaf {
				n := slices.IndexFunc(r.Segments, func(s media.Span) bool { return s.Discontinuity })
				if n < 0 || !near(r.Segments[n].Start, c.at, 100*time.Millisecond) {
					t.Fatalf("track %d has the segments %+v", i, r.Segments)
				}
				for period := range r.Periods {
					decodeFile(t, r.file(period), []string{"v", "a"}[i])
				}
			}
			x.cmaf[0].wantCovered(t, 8*time.Second)
			visible := slices.DeleteFunc(x.cmaf[0].shown(), func(p presented) bool { return p.duration < time.Millisecond })
			if n := len(visible); n < 200 || n > 201 { // the one that a period starts in is in both
				t.Errorf("%d pictures are seen, want 200", n)
			}
		})
	}
}

func TestParameterSetsStayInBandOnceTheyChange(t *testing.T) {
	t.Parallel()
	halves := encode(t, testPicture, "-t 2 "+fastH264+"a.ts", "-t 2 "+fastH264+"-coder cabac -qp 30 b.ts")
	joined := slices.Concat(halves["a.ts"], halves["b.ts"])
	want := slices.Concat(decodeFile(t, halves["a.ts"], "v"), decodeFile(t, halves["b.ts"], "v"))
	for name, source := range map[string][]byte{"TS": joined, "Matroska": encode(t, "-i "+saved(t, "a.ts", joined), "-c copy a.mkv")["a.mkv"]} {
		r := serve(t, source).cmaf[0]
		format, _ := r.Format(0)
		if got := decodeFile(t, r.file(0), "v"); len(r.Periods) != 1 || !strings.HasPrefix(format.RFC6381, "avc3.") || !slices.Equal(got, want) {
			t.Errorf("%s: %d periods of %s, whose %d pictures differ from the source's", name, len(r.Periods), format.RFC6381, len(got))
		}
	}
}

func TestAKeyFrameIsAFragmentOfItsOwn(t *testing.T) {
	t.Parallel()
	source := encode(t, testPicture+testSound, "-t 5 "+fastH264+"-c:a aac a.ts")["a.ts"]
	r, want := serve(t, source).cmaf[0], decodeFile(t, source, "v")
	frame := r.join(r.KeyFrame(1))
	if got := decodeFile(t, append(r.Init(0), frame...), "v"); int64(len(frame)) != r.Block(1).KeySize || !slices.Equal(got, want[50:51]) {
		t.Errorf("%d bytes give the pictures %v, want %d and %v", len(frame), got, r.Block(1).KeySize, want[50])
	}
}

func TestAudioIsPaddedOrCutToALength(t *testing.T) {
	x := serve(t, mp4{}.Film(options{NoVideo: true, Duration: 10 * time.Second}))
	padded := readRendition(t, packager.NewCMAFTrack(x.Index, 0, 25*time.Second), x.cmaf[0].output)
	padded.wantCovered(t, 25*time.Second)
	if got := padded.silences(); len(got) != 1 || !near(got[0][0], 10*time.Second, 50*time.Millisecond) {
		t.Errorf("silence in %v, want from 10 s", got)
	}
	readRendition(t, packager.NewCMAFTrack(x.Index, 0, 3*time.Second), x.cmaf[0].output).wantCovered(t, 4*time.Second)
}

func TestID3BecomesEventMessages(t *testing.T) {
	tag := []byte("ID3\x04\x00\x00\x00\x00\x00\x00")
	x := serve(t, filmWithTag(tag, 7*time.Second))
	var events [][]byte
	for n := range x.cmaf[0].Segments {
		events = append(events, slices.DeleteFunc(topLevel(x.cmaf[0].segment(n)), func(box []byte) bool { return !isEvent(box) })...)
	}
	if len(events) != 1 || !bytes.HasSuffix(events[0], append([]byte(x.cmaf[0].EventScheme()+"\x00\x00"), tag...)) {
		t.Fatalf("the events are %q", events)
	}
	if version, at := events[0][8], binary.BigEndian.Uint64(events[0][16:]); version != 1 || at != 7*90_000 {
		t.Errorf("the event has version %d and the time %d", version, at)
	}
}

func TestAChunkOfAllTracksIsOneRead(t *testing.T) {
	o := options{Duration: 30 * time.Second, Languages: []string{"eng", "fra"}}
	for name, file := range map[string][]byte{"TS": mediatest.Film(o), "MP4": mp4{}.Film(o), "Matroska": matroska{}.Film(o)} {
		x, _ := storedIndex(t, file)
		output, src := packager.OpenCMAF(x, 0), &meteredSource{Source: media.Bytes(file)}
		for n := range output.Count() {
			before := src.bytes.Load()
			if err := output.Muxer.Mux(io.Discard, src, &output, n, n+1); err != nil || src.bytes.Load()-before != output.SourceBytes(n) {
				t.Errorf("%s: chunk %d read %d bytes, not %d: %v", name, n, src.bytes.Load()-before, output.SourceBytes(n), err)
			}
		}
		if ratio := float64(src.bytes.Load()) / float64(len(file)); src.opens.Load() != int64(output.Count()) || ratio > 1.05 {
			t.Errorf("%s: %d requests for %d chunks read %.3f times the file", name, src.opens.Load(), output.Count(), ratio)
		}
	}
}

func TestAReleasedIndexShowsSignsOfItsFaults(t *testing.T) {
	const s = time.Second
	o := options{Duration: 20 * s, Bitrate: 100_000}
	for name, c := range map[string]struct {
		source []byte
		want   bool
	}{
		"a plain film":  {mediatest.Film(o), false},
		"a plain MP4":   {mp4{}.Film(o), false},
		"a gap":         {edit(o, without(mediatest.AudioPID, 3*s, 5*s)), true},
		"early sound":   {edit(o, without(mediatest.VideoPID, 0, 2*s)), true},
		"a still image": {edit(o, without(mediatest.VideoPID, 5*s, 8*s)), true},
	} {
		x := serve(t, c.source).Index
		if x.Movie, x.Facts, x.Warnings = nil, 0, nil; packager.IsCurrent(x) || packager.MayHaveFaultsOfTS(x) != c.want {
			t.Errorf("%s: want %v", name, c.want)
		}
	}
}

func TestAHeldPictureDoesNotDelayTheVideoInFFmpeg(t *testing.T) {
	t.Parallel()
	const inputs = "-f lavfi -i testsrc2=size=96x64:duration=2 -f lavfi -i sine=duration=20"
	x := serve(t, encode(t, inputs, "-c:v libx264 -preset veryfast -x264-params b-adapt=0 -c:a aac a.mp4")["a.mp4"])
	if start := probe(t, x.cmaf[0].file(0), "stream=start_time"); start != "0.000000" || x.cmaf[0].End.Duration() < 20*time.Second {
		t.Errorf("the video lasts from %s s to %v", start, x.cmaf[0].End.Duration())
	}
}
