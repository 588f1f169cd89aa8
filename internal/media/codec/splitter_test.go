package codec

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// Small streams of each codec, with headers as encoders write them.
const (
	h264Sets = "\x00\x00\x00\x01\x67\x42\xC0\x0A\xDA\x11\xEC\x04\x40\x00\x00\x03\x00\x40\x00\x00\x0C\x83\xC4\x89\xA8" +
		"\x00\x00\x00\x01\x68\xCE\x0F\xC8"
	h264Key   = "\x00\x00\x00\x01\x65\x88\x84picture"
	h264Inter = "\x00\x00\x00\x01\x41\x9A\x20picture"
	h264Bi    = "\x00\x00\x00\x01\x01\x9E\x20picture"

	hevcSets = "\x00\x00\x00\x01\x40\x01\x0C\x01" +
		"\x00\x00\x00\x01\x42\x01\x01\x01\x60\x00\x00\x03\x00\x90\x00\x00\x03\x00\x00\x03\x00\x1E\xA0\x20\x83\x16\x5B\xA4\xA4\xC2\xE0\x10" +
		"\x00\x00\x00\x01\x44\x01\xC0\x71"
	hevcKey   = "\x00\x00\x00\x01\x28\x01\xAFpicture"
	hevcInter = "\x00\x00\x00\x01\x02\x01\xD0picture"

	mpeg2Header = "\x00\x00\x01\xB3\x04\x00\x30\x13\xFF\xFF\xE0\x18\x00\x00\x01\xB5\x14\x8A\x00\x01\x00\x80"
	mpeg2GOP    = "\x00\x00\x01\xB8\x00\x08\x00\x40"
	mpeg2Top    = "\x00\x00\x01\x00\x00\x0F\xFF\xF8\x00\x00\x01\xB5\x8F\xFF\xF1\x41\x00\x00\x01\x01slice"
	mpeg2Bottom = "\x00\x00\x01\x00\x00\x17\xFF\xF8\x00\x00\x01\xB5\x8F\xFF\xF2\x41\x00\x00\x01\x01slice"

	adtsFrame      = "\xFF\xF1\x4C\x80\x01\x9F\xFCsound"
	loasConfigured = "\x56\xE0\x09\x20\x00\x11\x90\x1F\xE0\x15\x55\xD8" // two bytes, 0xAA 0xBB
	loasSame       = "\x56\xE0\x04\x81\x66\x6E\x80"                     // two bytes, 0xCC 0xDD
	eac3Frame      = "\x0B\x77\x00\x05\x34\x87\xC0sound"
	eac3Dependent  = "\x0B\x77\x40\x05\x34\x87\xC0extra"
	opusFrame      = "\x7F\xE0\x06\xFCsound"
)

var streams = map[ID]string{
	H264:       h264Sets + h264Key + h264Inter + h264Bi + h264Key,
	HEVC:       hevcSets + hevcKey + hevcInter + hevcKey,
	MPEG2Video: mpeg2Header + strings.Repeat(mpeg2GOP+mpeg2Top+mpeg2Bottom, 2),
	AAC:        strings.Repeat(adtsFrame, 3),
	LATM:       loasConfigured + loasSame + loasSame,
	MPEGAudio:  strings.Repeat("\xFF\xF3\x14\xC0"+strings.Repeat("s", 20), 3),
	AC3:        strings.Repeat("\x0B\x77\x00\x00\x00\x40\x43"+strings.Repeat("s", 121), 3),
	EAC3:       strings.Repeat(eac3Frame+eac3Dependent, 3),
	Opus:       strings.Repeat(opusFrame, 3),
	ID3:        "ID3 tag",
}

// split cuts a stream that comes in chunks of a size, every other one stamped.
func split(t *testing.T, id ID, stream string, size int, from Checkpoint) (samples []Sample) {
	t.Helper()
	var s Splitter
	s = NewSplitter(id, from, func(sample *Sample) {
		s.Format()
		samples = append(samples, *sample)
		samples[len(samples)-1].Data = bytes.Clone(sample.Data)
	})
	defer s.Release()
	for at := int(from.Origin); at < len(stream); at += size {
		now := Time(at) * Millisecond
		s.Begin(Chunk{Origin: int64(at), Stamp: Stamp{Valid: at/size%2 == 0, PTS: now, DTS: now}})
		if err := s.Write([]byte(stream[at:min(at+size, len(stream))])); err != nil {
			t.Skip(err)
		}
	}
	s.Flush()
	return samples
}

func TestSamples(t *testing.T) {
	const h264AUD, hevcAUD = "\x00\x00\x00\x01\x09\xF0", "\x00\x00\x00\x01\x46\x01\x50"
	const adtsOfTwo = "\xFF\xF1\x4C\x80\x01\x3F\xFC"
	for _, c := range []struct {
		name   string
		id     ID
		stream string
		want   []string
	}{
		{"H.264 gains delimiters and parameter sets", H264, streams[H264], []string{
			h264AUD + h264Sets + h264Key, h264AUD + h264Inter, h264AUD + h264Bi, h264AUD + h264Sets + h264Key,
		}},
		{"HEVC gains them too", HEVC, streams[HEVC], []string{hevcAUD + hevcSets + hevcKey, hevcAUD + hevcInter, hevcAUD + hevcSets + hevcKey}},
		{"an SEI between slices ends no picture", HEVC, hevcInter + "\x00\x00\x00\x01\x4E\x01\x05\x80\x00\x00\x00\x01\x02\x01\x40more", []string{
			hevcAUD + hevcInter + "\x00\x00\x00\x01\x4E\x01\x05\x80\x00\x00\x00\x01\x02\x01\x40more",
		}},
		{"MPEG-2 fields pair up, and gain the sequence header", MPEG2Video, streams[MPEG2Video], slices.Repeat([]string{mpeg2Header + mpeg2GOP + mpeg2Top + mpeg2Bottom}, 2)},
		{"LATM becomes ADTS", LATM, loasSame + loasConfigured + loasSame, []string{adtsOfTwo + "\xAA\xBB", adtsOfTwo + "\xCC\xDD"}},
		{"dependent substreams stay with their frame", EAC3, eac3Dependent + streams[EAC3], slices.Repeat([]string{eac3Frame + eac3Dependent}, 3)},
		{"a chance sync word is no frame", AAC, "x" + adtsFrame[:9] + streams[AAC], slices.Repeat([]string{adtsFrame}, 3)},
		{"a cut frame is left out", AAC, adtsFrame + adtsFrame[:9], []string{adtsFrame}},
	} {
		var got []string
		for _, s := range split(t, c.id, c.stream, 1000, Checkpoint{}) {
			got = append(got, string(s.Data))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s:\n got %q\nwant %q", c.name, got, c.want)
		}
	}
}

func TestFramesWithoutAStamp(t *testing.T) {
	for i, s := range split(t, H264, streams[H264], 1000, Checkpoint{}) {
		// From the B picture on, the order of showing is not known.
		if s.DTS != Time(i)*Second/25 || s.Untimed != (i >= 2) {
			t.Errorf("frame %d is at %v; untimed: %v", i, s.DTS.Duration(), s.Untimed)
		}
	}
}

func TestALossBeforeTheCheckpointChangesNothing(t *testing.T) {
	frames := 0
	from := Checkpoint{Skip: 4, Clock: Clock{Running: true}}
	s := NewSplitter(AAC, from, func(*Sample) { frames++ })
	defer s.Release()
	s.Begin(Chunk{})
	_ = s.Write([]byte("..."))
	s.Lose()
	_ = s.Write([]byte("." + adtsFrame + "no witness"))
	if frames != 1 {
		t.Errorf("%d frames, want the one at the checkpoint", frames)
	}
}

func TestStartCodesAreFoundAtAnyOffset(t *testing.T) {
	for _, filler := range []string{"\xFF", "\x00", "\x00\x01\x01", "\x00\x00\x03"} {
		for at := range 200 {
			b := []byte(strings.Repeat(filler, 200)[:200])
			copy(b[at:], startCode)
			if got, want := indexStartCode(b), bytes.Index(b, []byte(startCode)); got != want || skipPlain(b) != skipPlainWords(b) {
				t.Fatalf("found at %d of %X, want %d", got, b, want)
			}
		}
	}
}

func TestTimeWraps(t *testing.T) {
	before, after := wrap-Second, 2*Second
	if after.Sub(before) != 3*Second || before.Sub(after) != -3*Second || (before+3*Second).Ticks() != 180_000 || (-Tick).Ticks() != 1<<33-1 {
		t.Error("the clock does not wrap at 33 bits")
	}
	if got := (100 * 3600 * Second).Duration(); got != 100*time.Hour {
		t.Errorf("100 hours convert to %v", got)
	}
}

// A Splitter started at any sample's checkpoint must give the same samples.
func FuzzSplitter(f *testing.F) {
	for id, stream := range streams {
		for _, size := range []uint8{4, 30, 255} {
			f.Add(string(id), stream, size)
		}
	}
	f.Fuzz(func(t *testing.T, name, stream string, size uint8) {
		id := ID(name)
		if id.Kind() == "" || size == 0 {
			t.Skip()
		}
		SniffAudio([]byte(stream))
		want := split(t, id, stream, int(size), Checkpoint{})
		for i, s := range want[:min(len(want), 20)] {
			if got := split(t, id, stream, int(size), s.From); !reflect.DeepEqual(got, want[i:]) {
				t.Fatalf("from sample %d:\n got %+v\nwant %+v", i, got, want[i:])
			}
		}
	})
}
