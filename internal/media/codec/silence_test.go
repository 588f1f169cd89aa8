package codec_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"origin/internal/media/codec"
	"origin/internal/media/mediatest"
	"origin/internal/tooltest"
)

func opusRecord(channels, mapping string) string {
	return "\x00" + channels + "\x00\x00\x00\x00\xBB\x80\x00\x00" + mapping
}

func flacRecord(minBlock, maxBlock, rate, channels, depth uint64) string {
	b := binary.BigEndian.AppendUint32([]byte("\x00\x00\x00\x00\x80\x00\x00\x22"), uint32(minBlock<<16|maxBlock))
	b = binary.BigEndian.AppendUint64(append(b, make([]byte, 6)...), rate<<44|(channels-1)<<41|(depth-1)<<36)
	return string(b) + strings.Repeat("\x00", 16)
}

// silences has what each configuration decodes to, and the start of its frame's SHA-256.
var silences = []struct {
	name                    string
	codec                   codec.ID
	record                  string
	channels, rate, samples int
	hash                    string
}{
	{"AAC mono", codec.AAC, "\x12\x08", 1, 44100, 1024, "f93c2ef7"},
	{"AAC stereo", codec.AAC, "\x11\x90", 2, 48000, 1024, "af5a9e12"},
	{"AAC 3.0", codec.AAC, "\x11\x98", 3, 48000, 1024, "6f0966e0"},
	{"AAC 4.0", codec.AAC, "\x11\xA0", 4, 48000, 1024, "e38db995"},
	{"AAC 5.0", codec.AAC, "\x11\xA8", 5, 48000, 1024, "22c78c8c"},
	{"AAC 5.1", codec.AAC, "\x11\xB0", 6, 48000, 1024, "1a822a5e"},
	{"AAC 7.1 wide", codec.AAC, "\x11\xB8", 8, 48000, 1024, "80ab0504"},
	{"AAC 6.1", codec.AAC, "\x11\xD8", 7, 48000, 1024, "4b83f25b"},
	{"AAC 7.1", codec.AAC, "\x11\xE0", 8, 48000, 1024, "80ab0504"},
	{"AAC 22.2", codec.AAC, "\x11\xE8", 24, 48000, 1024, "674d0c88"},
	{"AAC with a PCE", codec.AAC, "\x11\x80\x04\xC4\x01\x00\x23\x50\x00", 3, 48000, 1024, "2fa112f5"},
	{"AAC Main", codec.AAC, "\x09\x90", 2, 48000, 1024, "af5a9e12"},
	{"AAC in short frames", codec.AAC, "\x11\x94", 2, 48000, 960, "af5a9e12"},
	{"HE-AAC", codec.AAC, "\x2B\x11\x88\x00", 2, 48000, 2048, "88d5e1ed"},
	{"HE-AAC 5.1", codec.AAC, "\x2B\x31\x88\x00", 6, 48000, 2048, "7a714189"},
	{"HE-AAC v2", codec.AAC, "\xEB\x09\x88\x00", 2, 48000, 2048, "df30521c"},
	{"Opus mono", codec.Opus, opusRecord("\x01", "\x00"), 1, 48000, 960, "e472bbfc"},
	{"Opus stereo", codec.Opus, opusRecord("\x02", "\x00"), 2, 48000, 960, "0b6d1822"},
	{"Opus 5.1", codec.Opus, opusRecord("\x06", "\x01\x04\x02\x00\x04\x01\x02\x03\x05"), 6, 48000, 960, "485f4246"},
	{"FLAC", codec.FLAC, flacRecord(4096, 4096, 44100, 2, 16), 2, 44100, 4096, "a1ec2138"},
	{"FLAC 7.1", codec.FLAC, flacRecord(4608, 4608, 96000, 8, 24), 8, 96000, 4608, "4d73a52b"},
	{"FLAC in varying blocks", codec.FLAC, flacRecord(16, 1000, 11025, 1, 13), 1, 11025, 1000, "dceefc2a"},
	{"MP1", codec.MPEGAudio, "\xFF\xFF\xC4\x00", 2, 48000, 384, "99a4d1df"},
	{"MP2 with a CRC", codec.MPEGAudio, "\xFF\xFC\xA4\x00", 2, 48000, 1152, "44a50fc0"},
	{"MP2 at half rate", codec.MPEGAudio, "\xFF\xF5\x84\xC0", 1, 24000, 1152, "b1f33213"},
	{"MP3 padded", codec.MPEGAudio, "\xFF\xFB\x92\x64", 2, 44100, 1152, "22f8d848"},
	{"MP3 at half rate", codec.MPEGAudio, "\xFF\xF3\x14\x00", 2, 24000, 576, "ec9a8e58"},
	{"MP3 at quarter rate", codec.MPEGAudio, "\xFF\xE3\x18\xC0", 1, 8000, 576, "bc337afa"},
	{"AC-3 dual mono", codec.AC3, "\x10\x01\x40", 2, 48000, 1536, "cb3a524d"},
	{"AC-3 mono", codec.AC3, "\x90\x08\x00", 1, 32000, 1536, "40ff3972"},
	{"AC-3 stereo", codec.AC3, "\x50\x11\x40", 2, 44100, 1536, "a082bf27"},
	{"AC-3 3.0", codec.AC3, "\x10\x19\x40", 3, 48000, 1536, "ea3c3474"},
	{"AC-3 quad", codec.AC3, "\x10\x31\x40", 4, 48000, 1536, "71a051dd"},
	{"AC-3 5.1", codec.AC3, "\x0C\x3D\xE0", 6, 48000, 1536, "a30b4348"},
	{"E-AC-3 dual mono", codec.EAC3, "\x06\x00\x20\x00\x00", 2, 48000, 1536, "abae2ac3"},
	{"E-AC-3 mono", codec.EAC3, "\x06\x00\x60\x02\x00", 1, 44100, 1536, "c7ea6fc8"},
	{"E-AC-3 stereo", codec.EAC3, "\x06\x00\x20\x04\x00", 2, 48000, 1536, "050e63d5"},
	{"E-AC-3 5.1", codec.EAC3, "\x06\x00\x20\x0F\x00", 6, 48000, 1536, "3ea29cf1"},
	{"E-AC-3 7.1", codec.EAC3, "\x0C\x00\x20\x0F\x02\x02", 8, 48000, 1536, "9cbeaee6"},
	{"E-AC-3 in one block", codec.EAC3, "\x06\x00\x20\x0F\x00", 6, 48000, 256, "cbec8cbf"},
	{"E-AC-3 in three blocks", codec.EAC3, "\x06\x00\x20\x04\x00", 2, 48000, 768, "6a254f19"},
}

func lasting(samples, rate int) codec.Time {
	return codec.Time(samples) * codec.Second / codec.Time(rate)
}

// The frames are served under immutable URLs, so a change needs a new CMAF revision.
func TestSilenceNeverChanges(t *testing.T) {
	for _, s := range silences {
		c := codec.Config{Codec: s.codec, Record: s.record, FrameDuration: lasting(s.samples, s.rate)}
		frame, duration := c.Silence()
		if hash := fmt.Sprintf("%.4x", sha256.Sum256(frame)); hash != s.hash || duration != c.FrameDuration {
			t.Errorf("%s: hash %s and duration %d, want %q and %d", s.name, hash, duration, s.hash, c.FrameDuration)
		}
	}
}

func TestSilenceDecodesToZeros(t *testing.T) {
	for _, s := range silences {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			const frames = 4
			c := &codec.Config{Codec: s.codec, Record: s.record, FrameDuration: lasting(s.samples, s.rate)}
			c.Channels, c.SampleRate = s.channels, s.rate
			frame, _ := c.Silence()
			pcm := decodeAudio(t, c, slices.Repeat([][]byte{frame}, frames))
			if want := frames * s.samples * s.channels; len(pcm) != want || peak(pcm) > 0 {
				t.Errorf("%d samples with a peak of %d, want %d zeros", len(pcm), peak(pcm), want)
			}
		})
	}
}

func TestSilenceFitsBetweenAnEncodersFrames(t *testing.T) {
	for _, test := range []struct {
		codec           codec.ID
		encoder, layout string
		channels        int
	}{
		{codec.AAC, "aac", "stereo", 2},
		{codec.AAC, "aac", "5.1", 6},
		{codec.AAC, "aac", "hexagonal", 6}, // which takes a PCE
		{codec.Opus, "libopus", "7.1", 8},
		{codec.FLAC, "flac", "stereo", 2},
		{codec.MPEGAudio, "mp2", "stereo", 2},
		{codec.MPEGAudio, "libmp3lame", "mono", 1},
		{codec.AC3, "ac3", "5.1", 6},
		{codec.EAC3, "eac3", "stereo", 2},
	} {
		t.Run(test.encoder+" "+test.layout, func(t *testing.T) {
			t.Parallel()
			const rate, gap = 48000, 12
			path := mediatest.Encode(t, "tone.mp4", "-f", "lavfi", "-i", "sine=r=48000:d=0.4,aformat=channel_layouts="+test.layout,
				"-c:a", test.encoder, "-strict", "experimental")
			c := &codec.Config{Codec: test.codec, Format: codec.Format{Channels: test.channels, SampleRate: rate}}
			tone := readAudio(t, path, c)
			frame, duration := c.Silence()

			once := len(decodeAudio(t, c, tone))
			pcm := decodeAudio(t, c, slices.Concat(tone, slices.Repeat([][]byte{frame}, gap), tone))
			size := int(duration*rate/codec.Second) * test.channels
			if want := 2*once + gap*size; len(pcm) != want {
				t.Fatalf("%d samples, want %d", len(pcm), want)
			}
			if quiet, after := peak(pcm[once+gap/2*size:once+gap*size]), peak(pcm[once+gap*size:]); quiet > 0 || after < 1000 {
				t.Errorf("the peak is %d in the gap and %d after it", quiet, after)
			}
		})
	}
}

// ffmpeg cannot encode HE-AAC, so this takes a sample of it.
func TestSilenceKeepsBandReplicationGoing(t *testing.T) {
	path := mediatest.Encode(t, "he.mp4", "-i", tooltest.Shared(t, "media/shaka-id3-metadata.ts"), "-map", "0:a", "-c", "copy", "-t", "2")
	c := &codec.Config{Codec: codec.AAC, Format: codec.Format{RFC6381: "mp4a.40.29", Channels: 2, SampleRate: 44100}}
	sound := readAudio(t, path, c)
	frame, _ := c.Silence()
	const size, gap = 2 * 2048, 8
	at, frames := len(sound), slices.Concat(sound, slices.Repeat([][]byte{frame}, gap), sound)
	pcm := decodeAudio(t, c, frames)
	if len(pcm) != len(frames)*size {
		t.Fatalf("%d samples, want %d", len(pcm), len(frames)*size)
	}
	if quiet := peak(pcm[(at+gap/2)*size : (at+gap)*size]); quiet > 3 { // SBR has no energy of zero
		t.Errorf("the peak in the gap is %d", quiet)
	}
}

func TestNoSilenceWithoutAWholeRecord(t *testing.T) {
	configs := []codec.Config{
		{Codec: codec.H264, Record: "\x01\x64\x00\x1F"},
		{Codec: codec.AAC, Record: "\xF9\x46\x43\x22"},       // xHE-AAC
		{Codec: codec.AAC, Record: "\x11\x80\x04\xC4\x01"},   // part of a PCE
		{Codec: codec.MPEGAudio, Record: "\xFF\xFB\x00\x00"}, // free format
		{Codec: codec.Opus, Record: opusRecord("\x06", "\x00")},
		{Codec: codec.AC3, Record: "\xD0\x11\x40"}, // a reserved rate
	}
	for _, s := range silences {
		configs = append(configs, codec.Config{Codec: s.codec, Record: s.record[:1]})
	}
	for _, c := range configs {
		if frame, duration := c.Silence(); frame != nil || duration != 0 {
			t.Errorf("%s with the record %x has the frame %x", c.Codec, c.Record, frame)
		}
	}
}

func FuzzSilence(f *testing.F) {
	for _, s := range silences {
		f.Add(string(s.codec), s.record, int64(lasting(s.samples, s.rate)))
	}
	f.Fuzz(func(t *testing.T, id, record string, frameDuration int64) {
		c := codec.Config{Codec: codec.ID(id), Record: record, FrameDuration: codec.Time(frameDuration)}
		if frame, duration := c.Silence(); (len(frame) > 0) != (duration > 0) || len(frame) > 4<<10 {
			t.Errorf("%d bytes that last %d", len(frame), duration)
		}
	})
}

// readAudio returns the frames of an MP4 file that ffmpeg wrote, and sets c.Record.
func readAudio(t *testing.T, path string, c *codec.Config) (frames [][]byte) {
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	packets, err := exec.CommandContext(t.Context(), "ffprobe", "-v", "error", "-show_entries", "packet=size,pos", "-of", "csv=p=0", path).Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(packets)) {
		var size, offset int
		if _, err := fmt.Sscanf(line, "%d,%d", &size, &offset); err == nil {
			frames = append(frames, file[offset:offset+size])
		}
	}
	switch c.Codec {
	case codec.MPEGAudio:
		c.Record = string(frames[0][:4])
	case codec.AAC:
		_, info, _ := bytes.Cut(file[bytes.LastIndex(file, []byte("esds")):], []byte("\x05\x80\x80\x80"))
		c.Record = string(info[1 : 1+info[0]])
	default:
		name := map[codec.ID]string{codec.Opus: "dOps", codec.FLAC: "dfLa", codec.AC3: "dac3", codec.EAC3: "dec3"}[c.Codec]
		box := file[bytes.LastIndex(file, []byte(name))-4:]
		c.Record = string(box[8:binary.BigEndian.Uint32(box)])
	}
	return frames
}

// decodeAudio has ffmpeg decode frames, which it must do without complaint. They go
// to it as Matroska, where each keeps its bounds.
func decodeAudio(t *testing.T, c *codec.Config, frames [][]byte) []int16 {
	element := func(id string, content ...string) string {
		all := strings.Join(content, "")
		return id + string(binary.BigEndian.AppendUint32(nil, 1<<28|uint32(len(all)))) + all
	}
	id, private := "A_"+strings.ToUpper(strings.ReplaceAll(string(c.Codec), "-", "")), ""
	switch c.Codec {
	case codec.AAC:
		private = c.Record
	case codec.Opus:
		private = "OpusHead\x01" + c.Record[1:2] + "\x00\x00\x80\xBB\x00\x00\x00\x00" + c.Record[10:]
	case codec.FLAC:
		private = "fLaC" + c.Record[4:]
	case codec.MPEGAudio:
		id = fmt.Sprintf("A_MPEG/L%d", 4-c.Record[1]>>1&3)
	}
	rate, _ := binary.Append(nil, binary.BigEndian, float32(c.SampleRate))
	track := element("\xAE", element("\xD7", "\x01"), element("\x83", "\x02"), element("\x86", id), element("\x63\xA2", private),
		element("\xE1", element("\xB5", string(rate)), element("\x9F", string(rune(c.Channels)))))
	cluster := []string{element("\xE7", "\x00")}
	for i, frame := range frames {
		cluster = append(cluster, element("\xA3", "\x81", string(binary.BigEndian.AppendUint16(nil, uint16(100*i))), "\x80", string(frame)))
	}
	file := element("\x1A\x45\xDF\xA3", element("\x42\x82", "matroska")) +
		element("\x18\x53\x80\x67", element("\x16\x54\xAE\x6B", track), element("\x1F\x43\xB6\x75", cluster...))

	var complaints strings.Builder
	ffmpeg := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), "-v", "error", "-err_detect", "crccheck+bitstream+buffer+explode",
		"-i", "-", "-f", "s16le", "-")
	ffmpeg.Stdin, ffmpeg.Stderr = strings.NewReader(file), &complaints
	out, err := ffmpeg.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("ffmpeg: %v\n%s", err, &complaints)
	}
	pcm := make([]int16, len(out)/2)
	if _, err := binary.Decode(out, binary.LittleEndian, pcm); err != nil {
		t.Fatal(err)
	}
	return pcm
}

func peak(pcm []int16) (most int) {
	for _, v := range pcm {
		most = max(most, int(v), -int(v))
	}
	return most
}
