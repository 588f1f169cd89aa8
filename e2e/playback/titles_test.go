package playback

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"origin/internal/origintest"
)

// Encoders' options. GOPs last 2 s, and a segment holds three.
const (
	h264 = "-c:v libx264 -preset veryfast -g 40 -sc_threshold 0"
	hevc = "-c:v libx265 -preset ultrafast -x265-params log-level=none:keyint=40:scenecut=0"
	vp9  = "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -g 40"
	av1  = "-c:v libaom-av1 -usage realtime -cpu-used 8 -g 40"
	aac  = "-c:a aac -aac_coder fast -b:a 48k"
)

const mainHertz, dubHertz = 1200, 700

// Most titles last one of these, which make two segments and three.
var short, long = span{0, 9}, span{0, 14}

func video(stretch span) string { return bars(stretch, "160x90", "20") }
func audio(stretch span) string { return notes(stretch, mainHertz, 48000) }

// usual is the truth of a short title with nothing odd about it.
var usual = truth{card: barCard, duration: short.To, aspect: 16.0 / 9, picture: moving, hertz: melody(mainHertz)}

// A recipe is a title and the way to make it.
type recipe struct {
	title
	// make writes the title's files. Those named tmp* are left out of the archive.
	make func(s studio, name string)
}

// produce makes the title, and puts it in a folder of its own in the archive.
func (r recipe) produce(t *testing.T, o *origintest.Origin) title {
	t.Helper()
	s := newStudio(t)
	r.make(s, r.name)
	files, err := os.ReadDir(s.dir)
	if err != nil {
		t.Fatal(err)
	}
	folder := strings.ReplaceAll(r.name, ".", "-")
	r.key = folder // A title of several files is named by their folder.
	for _, file := range files {
		if file.Name() == r.name {
			r.key += "/" + r.name
		}
		if !strings.HasPrefix(file.Name(), "tmp") {
			o.Put(folder+"/"+file.Name(), s.read(file.Name()))
		}
	}
	r.want = r.want.or(usual)
	if r.middle == 0 {
		r.middle = r.want.duration - 2.5
	}
	return r.title
}

// encoded makes a title with one run of ffmpeg.
func encoded(args ...string) func(studio, string) {
	return func(s studio, name string) { s.ffmpeg(slices.Concat(args, []string{name})...) }
}

// remuxed encodes to tmp.mp4, and then copies that with options.
func remuxed(options string, args ...string) func(studio, string) {
	return func(s studio, name string) {
		encoded(args...)(s, "tmp.mp4")
		s.ffmpeg(options, "-c copy", name)
	}
}

// turned encodes an MP4 file, and has players turn its picture clockwise by the
// angle of this cosine and sine. It writes the matrix itself, as ffmpeg's option
// for that differs between versions.
func turned(cos, sin int32, args ...string) func(studio, string) {
	return func(s studio, name string) {
		encoded(args...)(s, name)
		file := s.read(name)
		moov := bytes.LastIndex(file, []byte("moov"))
		const matrixOffset = 44 // from the type of a version 0 tkhd; ISO/IEC 14496-12, 8.3.2
		matrix := file[moov+bytes.Index(file[moov:], []byte("tkhd"))+matrixOffset:]
		if _, err := binary.Encode(matrix, binary.BigEndian, []int32{cos << 16, sin << 16, 0, -sin << 16, cos << 16}); err != nil {
			s.t.Fatal(err)
		}
		s.write(name, file)
	}
}

// spliced makes a long title of two encodes on one clock, of which the second starts at 8 s.
func spliced(first, second string) func(studio, string) {
	return func(s studio, name string) {
		s.ffmpeg(first, "tmp1.ts")
		s.ffmpeg(second, "tmp2.ts")
		s.write("tmp.txt", []byte("file tmp1.ts\nduration 8\nfile tmp2.ts\n"))
		s.ffmpeg("-f concat -i tmp.txt -c copy", name)
	}
}

// The parts of a spliced title. Sound ends a little early, to leave room for
// the encoder's priming.
var (
	before, after = span{0, 8}, span{8, 14}
	firstPart     = fmt.Sprintln(video(before), audio(span{0, 7.97}), h264, aac, "-ac 2")
)

// resampledInMidGOP changes the sample rate at 7 s, under one encode of video.
func resampledInMidGOP(s studio, name string) {
	s.ffmpeg(notes(span{0, 6.97}, mainHertz, 44100), aac, "tmp1.ts")
	s.ffmpeg(notes(span{7, 14}, mainHertz, 32000), aac, "tmp2.ts")
	s.write("tmp.txt", []byte("file tmp1.ts\nduration 7\nfile tmp2.ts\n"))
	s.ffmpeg(video(long), "-f concat -i tmp.txt", h264, "-c:a copy", name)
}

// joined puts two recordings end to end, so that the clock starts again at 8 s.
func joined(s studio, name string) {
	s.ffmpeg(firstPart, "tmp1.ts")
	s.ffmpeg(video(after), audio(after), h264, aac, "-ac 2 tmp2.ts")
	s.write(name, slices.Concat(s.read("tmp1.ts"), s.read("tmp2.ts")))
	s.write("joined.de.srt", []byte("1\n00:00:01,000 --> 00:00:03,000\nEins\n\n2\n00:00:11,000 --> 00:00:13,000\nElf\n"))
}

// split makes a ladder of two video-only rungs, with a file for English and one for French.
func split(french span) func(studio, string) {
	return func(s studio, _ string) {
		s.ffmpeg(video(short), h264, "video_90p.mp4")
		s.ffmpeg(bars(short, "320x180", "20"), h264, "video_180p.mp4")
		s.ffmpeg(audio(short), aac, "-metadata:s:a language=eng audio_en.m4a")
		s.ffmpeg(notes(french, dubHertz, 44100), aac, "-metadata:s:a language=fra audio_fr.m4a")
	}
}

var (
	portrait = recipe{
		title{name: "portrait.mov", want: truth{aspect: 9.0 / 16}},
		turned(0, -1, bars(short, "90x160", "20"), audio(short), "-vf transpose=clock", h264, aac),
	}
	rateChange = recipe{
		title{name: "rate-change.ts", middle: 9, want: truth{duration: 14}},
		spliced(firstPart, fmt.Sprintln(video(after), notes(after, mainHertz, 44100), h264, aac, "-ac 2")),
	}
	slideShow = recipe{
		title{name: "slides.mp4", stills: true, middle: 8, want: truth{duration: 18, picture: slides(6)}},
		encoded(bars(span{0, 18}, "160x90", "1/6"), audio(span{0, 18}), h264, "-g 1", aac),
	}
	plain = recipe{title{name: "plain.mp4"}, encoded(video(short), audio(short), h264, aac)}
)

// containerRecipes are titles whose codecs or metadata need the right container.
var containerRecipes = []recipe{
	plain,
	portrait,
	{title{name: "upside-down.mp4"}, turned(-1, 0, video(short), audio(short), "-vf hflip,vflip", h264, aac)},
	{
		title{name: "portrait-hevc.mp4", browser: firefox, want: truth{aspect: 9.0 / 16}},
		turned(0, 1, bars(short, "90x160", "20"), audio(short), "-vf transpose=cclock", hevc, aac),
	},
	{
		title{name: "anamorphic.mkv", want: truth{aspect: 2.4}},
		remuxed("-i tmp.mp4 -aspect 2.4", video(short), audio(short), h264, aac),
	},
	{title{name: "vp9-opus.mp4"}, encoded(video(short), audio(short), vp9, "-c:a libopus")},
	{title{name: "av1-opus.webm"}, encoded(video(short), audio(short), av1, "-c:a libopus")},
	{title{name: "flac.mp4"}, encoded(video(short), notes(short, mainHertz, 44100), h264, "-c:a flac -strict experimental")},
	{title{name: "h264-opus.mkv"}, encoded(video(short), audio(short), h264, "-c:a libopus -frame_duration 40")},
	{title{name: "mp3.mkv", dashBrowser: firefox}, encoded(video(short), audio(short), h264, "-c:a libmp3lame")},
	{title{name: "vp9-mp3.mkv", dashBrowser: firefox}, encoded(video(short), audio(short), vp9, "-c:a libmp3lame")},
	{title{name: "ac3-aac.mp4"}, encoded(video(short), audio(short), "-map 0 -map 1 -map 1", h264, "-c:a:0 ac3 -c:a:1 aac")},
	{title{name: "muxed-ladder"}, func(s studio, _ string) {
		s.ffmpeg(video(short), audio(short), vp9, "-c:a libopus -b:a 32k 90p.webm")
		s.ffmpeg(bars(short, "320x180", "20"), audio(short), vp9, "-c:a libopus -b:a 96k 180p.webm")
	}},
	{title{name: "mp3-dub", audio: "fr", dashBrowser: firefox, want: truth{hertz: melody(dubHertz)}}, func(s studio, _ string) {
		s.ffmpeg(video(short), audio(short), h264, aac, "-metadata:s:a language=eng 90p.mp4")
		s.ffmpeg(notes(short, dubHertz, 44100), "fr.mp3")
	}},
	{title{name: "split", audio: "en"}, split(short)},
	{title{name: "short-dub", audio: "fr", want: truth{hertz: silent(span{6.2, 10}, melody(dubHertz))}}, split(span{0, 6.2})},
}

// timingRecipes are titles whose samples do not simply follow each other from the start.
var timingRecipes = []recipe{
	{
		title{name: "rate-change.ts", subtitles: "de", middle: 9, want: truth{duration: 14, cues: map[string]span{"Fünf": {5, 7}, "Elf": {11, 13}}}},
		func(s studio, name string) {
			rateChange.make(s, name)
			s.write("rate-change.de.srt", []byte("1\n00:00:05,000 --> 00:00:07,000\nFünf\n\n2\n00:00:11,000 --> 00:00:13,000\nElf\n"))
		},
	},
	{
		title{name: "podcast.mp4", stills: true, want: truth{picture: slides(100)}},
		encoded(bars(span{0, 0.05}, "160x90", "20"), audio(short), h264, aac),
	},
	{
		title{name: "long-slides.mp4", stills: true, middle: 14, want: truth{duration: 22, picture: slides(11)}},
		encoded(bars(span{0, 22}, "160x90", "1/11"), audio(span{0, 22}), h264, aac),
	},
	{title{name: "rate-change-in-gop.ts", middle: 7.5, want: truth{duration: 14}}, resampledInMidGOP},
	{
		title{name: "channel-change.ts", middle: 9, want: truth{duration: 14}},
		spliced(firstPart, fmt.Sprintln(video(after), audio(after), h264, aac, "-ac 6 -b:a 192k")),
	},
	{
		title{name: "size-change.ts", middle: 9, want: truth{duration: 14}},
		spliced(firstPart, fmt.Sprintln(bars(after, "320x180", "20"), audio(after), h264, aac, "-ac 2")),
	},
	{
		title{name: "joined.ts", middle: 9, subtitles: "de", want: truth{duration: 14, cues: map[string]span{"Eins": {1, 3}, "Elf": {11, 13}}}},
		joined,
	},
	slideShow,
	{
		title{name: "slides-one-gop.mkv", stills: true, middle: 7, want: truth{duration: 15, picture: slides(3)}},
		encoded(bars(span{0, 15}, "160x90", "1/3"), audio(span{0, 15}), h264, aac),
	},
	{
		title{name: "screen.mkv", stills: true, middle: 5, want: truth{duration: 14, picture: stills(span{3, 7}, span{9, 12.5})}},
		encoded(video(long), audio(long), "-vf select='lte(t,3)+between(t,7,9)+gte(t,12.5)' -fps_mode vfr",
			h264, "-bf 0 -force_key_frames 2,7,12.5", aac),
	},
	{
		title{name: "video-late.mkv", want: truth{picture: firstPictureAt(2)}},
		encoded("-itsoffset 2", video(span{2, 9}), audio(short), "-fps_mode passthrough", h264, aac),
	},
	{
		title{name: "audio-short.mkv", want: truth{hertz: silent(span{3, 10}, usual.hertz)}},
		encoded(video(short), audio(span{0, 3}), h264, aac),
	},
	{
		title{name: "audio-late.ts", middle: 5, want: truth{hertz: silent(span{0, 7}, usual.hertz)}},
		encoded(video(short), "-itsoffset 7", audio(span{7, 9}), h264, aac),
	},
	{
		title{name: "audio-gap.ts", middle: 8, want: truth{duration: 14, hertz: silent(span{5, 12.5}, usual.hertz)}},
		encoded(video(long), audio(long), "-af aselect='lt(t,5)+gt(t,12.5)'", h264, aac, "-pes_payload_size 0"),
	},
	{
		title{name: "trimmed.mp4", want: truth{duration: 7.7, picture: later(1.3, moving), hertz: later(1.3, usual.hertz)}},
		remuxed("-ss 1.3 -i tmp.mp4", video(short), audio(short), h264, aac),
	},
	{
		// The clip is of whole segments, which is all that HLS can cut. Its codec makes it CMAF.
		title{name: "clip.mkv", query: "?start=6&end=12", want: truth{duration: 6, picture: later(6, moving), hertz: later(6, usual.hertz)}},
		encoded(video(span{0, 18}), audio(span{0, 18}), h264, "-c:a libopus"),
	},
}
