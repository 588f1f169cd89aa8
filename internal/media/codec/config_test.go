package codec

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// packBits packs ones and zeros, and ignores spaces.
func packBits(digits string) string {
	var w bitWriter
	for _, d := range strings.ReplaceAll(digits, " ", "") {
		w.putFlag(d == '1')
	}
	return string(w.bytes)
}

// splitConfigs returns the Config of each sample of a stream.
func splitConfigs(t *testing.T, id ID, stream string) (configs []*Config) {
	var s Splitter
	s = NewSplitter(id, Checkpoint{}, func(*Sample) { configs = append(configs, s.Config()) })
	defer s.Release()
	s.Begin(Chunk{Stamp: Stamp{Valid: true}})
	if err := s.Write([]byte(stream)); err != nil {
		t.Fatal(err)
	}
	s.Flush()
	return configs
}

func TestAConfigLastsUntilTheStreamChanges(t *testing.T) {
	const otherPPS, monoADTS = "\x00\x00\x00\x01\x68\xCE\x0F\x2C\x80", "\xFF\xF1\x4C\x40\x01\x9F\xFCsound"
	for _, c := range []struct {
		id     ID
		stream string
		want   []int // for each sample, the first that has its Config, or -1 for none
	}{
		{H264, h264Inter + h264Sets + h264Key + h264Inter + h264Sets + h264Key + otherPPS + h264Inter + h264Key, []int{-1, 1, 1, 1, 4, 4}},
		{HEVC, hevcSets + hevcKey + hevcInter + hevcSets + hevcKey, []int{0, 0, 0}},
		{MPEG2Video, strings.Repeat(mpeg2Header+mpeg2GOP+mpeg2Top+mpeg2Bottom, 2), []int{0, 0}},
		{AAC, adtsFrame + adtsFrame + monoADTS + adtsFrame, []int{0, 0, 2, 0}},
		{LATM, loasConfigured + loasSame, []int{0, 0}},
		{EAC3, eac3Frame + eac3Frame, []int{0, 0}},
		{Opus, opusFrame, []int{-1}},
	} {
		configs := splitConfigs(t, c.id, c.stream)
		var got []int
		for _, config := range configs {
			if got = append(got, slices.Index(configs, config)); config == nil {
				got[len(got)-1] = -1
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.id, got, c.want)
		}
	}
}

func TestAACIsDeclaredAsItDecodes(t *testing.T) {
	const (
		spectrum = "000 0000 01010101 01010101 01 "
		sbr      = "110 0101 1101 0 0 010101 01010101 01010101 010101 000000 "
		padding  = "110 0011 00010000 10100101 10100101 110 0000 "
	)
	for _, c := range []struct {
		name, record, frame string
		rfc6381             string
		rate, channels      int
		rewritten           string
	}{
		{"LC", "\x13\x10", spectrum + "111", "mp4a.40.2", 24000, 2, ""},
		{"hierarchical SBR", "\x2B\x11\x88\x00", "", "mp4a.40.5", 48000, 2, ""},
		{"hierarchical PS", "\xEB\x09\x88\x00", "", "mp4a.40.29", 48000, 2, ""},
		{"compatible SBR", "\x13\x10\x56\xE5\x98", "", "mp4a.40.5", 48000, 2, ""},
		{"compatible PS", "\x13\x08\x56\xE5\x9D\x48\x80", "", "mp4a.40.29", 48000, 2, ""},
		{"SBR denied", "\x13\x10\x56\xE5\x00", spectrum + sbr + "111", "mp4a.40.2", 24000, 2, ""},
		{"implicit SBR", "\x13\x10", spectrum + sbr + "111", "mp4a.40.5", 48000, 2, "\x2B\x11\x88\x00"},
		{"implicit SBR in mono", "\x13\x08", spectrum + sbr + "111", "mp4a.40.29", 48000, 2, "\xEB\x09\x88\x00"},
		{"before padding", "\x13\x10", spectrum + sbr + padding + "111", "mp4a.40.5", 48000, 2, "\x2B\x11\x88\x00"},
		{"aligned with ones", "\x13\x10", spectrum + sbr + "111 11111", "mp4a.40.5", 48000, 2, "\x2B\x11\x88\x00"},
		{"too fast for SBR", "\x11\x90", spectrum + sbr + "111", "mp4a.40.2", 48000, 2, ""},
		{"6.1", "\x11\xD8", "", "mp4a.40.2", 48000, 7, ""},
		{"22.2", "\x11\xE8", "", "mp4a.40.2", 48000, 24, ""},
	} {
		d, ok := DeclareAAC([]byte(c.record))
		if !ok {
			t.Fatalf("%s is refused", c.name)
		}
		if c.rewritten == "" {
			c.rewritten = c.record
		}
		in := NewInspector(d)
		facts := in.Inspect([]byte(packBits(c.frame)), true)
		want := Format{Name: "AAC", RFC6381: c.rfc6381, SampleRate: c.rate, Channels: c.channels}
		if got := facts.Config; got.Format != want || got.Record != c.rewritten || facts.Format != want {
			t.Errorf("%s: got %+v with record %X, want %+v with %X", c.name, got.Format, got.Record, want, c.rewritten)
		}
		if in.Inspect([]byte(packBits(spectrum+sbr+"111")), true).Config != facts.Config {
			t.Errorf("%s: a later frame changes the verdict", c.name)
		}
	}
}

func TestNoiseIsSeldomTakenForSBR(t *testing.T) {
	const blocks = 10_000
	random, block, found := rand.NewChaCha8([32]byte{}), make([]byte, 200), 0
	for i := range blocks {
		_, _ = random.Read(block)
		block[len(block)-1] = (block[len(block)-1] | 7) << (i % 6)
		if hasSBR(block) {
			found++
		}
	}
	if found > blocks/200 {
		t.Errorf("%d of %d blocks", found, blocks)
	}
}

func TestWhatOnlyMPEGTSCannotCarryIsAccepted(t *testing.T) {
	const head = "\x00\x38\x01\x00\x00\xBB\x80\x00\x00"
	opus := func(channels, mapping string) []byte { return []byte(head[:1] + channels + head[1:] + mapping) }
	for _, c := range []struct {
		name           string
		declare        func([]byte) (Declaration, bool)
		record         []byte
		ok, byteStream bool
		duration       Time
	}{
		{"AAC", DeclareAAC, []byte("\x11\x90"), true, true, soundDuration(1024, 48000)},
		{"AAC of 960 samples", DeclareAAC, []byte("\x11\x94"), true, false, 20 * Millisecond},
		{"AAC in 7.1 with rear channels", DeclareAAC, []byte("\x11\xE0"), true, false, soundDuration(1024, 48000)},
		{"AAC in a reserved layout", DeclareAAC, []byte("\x11\xC0"), false, false, 0},
		{"Opus", DeclareOpus, opus("\x02", "\x00"), true, true, 0},
		{"Opus in Vorbis order", DeclareOpus, opus("\x03", "\x01\x02\x01\x00\x02\x01"), true, true, 0},
		{"Opus in no order", DeclareOpus, opus("\x03", "\xFF\x03\x00\x00\x01\x02"), true, false, 0},
		{"Opus without its mapping", DeclareOpus, opus("\x03", "\x01\x02"), false, false, 0},
	} {
		d, ok := c.declare(c.record)
		if ok != c.ok || ok && (d.HasByteStream() != c.byteStream || !d.Valid()) {
			t.Errorf("%s: accepted %t, with a byte stream %t", c.name, ok, d.HasByteStream())
		}
		if ok {
			if got := NewInspector(d).Inspect(nil, true).Config; got.FrameDuration != c.duration || got.Record != string(c.record) {
				t.Errorf("%s: got %+v", c.name, got)
			}
		}
	}
}

func TestOpusDescriptors(t *testing.T) {
	for descriptor, want := range map[string]string{
		"\x80\x01": "\x01\x00",
		"\x80\x00": "\x02\xFF\x01\x01\x00\x01",
		"\x80\x06": "\x06\x01" + vorbisLayouts[6],
		"\x80\x83": "\x03\x01\x03\x00\x00\x01\x02",
		"\x80\x81\x03\xFF" + packBits("01 01 10 00 11"): "\x03\xFF\x02\x01\x02\x00\xFF",
		"\x80\x09": "",
		"\x80":     "",
	} {
		got := ""
		if c := OpusConfigOfDescriptor(descriptor); c != nil {
			got = c.Record[opusChannels:opusPreSkip] + c.Record[opusFamily:]
		}
		if got != want {
			t.Errorf("%X: the channels and their mapping are %X, want %X", descriptor, got, want)
		}
	}
}

func TestEAC3CountsDependentSubstreamsAndFindsAtmos(t *testing.T) {
	frame := func(kind, rest string) string {
		const size = 32
		header := "\x0B\x77" + packBits(kind+"000 00000001111 00 11"+rest)
		return header + strings.Repeat("\x00", size-len(header))
	}
	const fiveOne = "111 1 10000 11111 0"
	rear := frame("01", "101 0 10000 11111 0 1 0001101000000000")
	for _, c := range []struct {
		name, stream, record string
		channels             int
	}{
		{"5.1", frame("00", fiveOne), "\x00\x40\x20\x0F\x00", 6},
		{"7.1", frame("00", fiveOne) + rear, "\x00\x80\x20\x0F\x02\x02", 8},
		{"Atmos", frame("00", fiveOne+"0 0 1 000001 00000001 00010000"), "\x00\x40\x20\x0F\x00\x01\x10", 6},
	} {
		got := splitConfigs(t, EAC3, c.stream)[0]
		if got.Record != c.record || got.Channels != c.channels || got.FrameDuration != 32*Millisecond {
			t.Errorf("%s: got %+v with record %X, want %X", c.name, got.Format, got.Record, c.record)
		}
	}
}

func TestADTSWithAChecksumHasALongerHeader(t *testing.T) {
	d, _ := Declare(AAC, nil)
	in := NewInspector(d)
	for frame, want := range map[string]int{adtsFrame: 7, "\xFF\xF0" + adtsFrame[2:]: 9} {
		if got := in.Inspect([]byte(frame), true).Config; got.FrameHeader != want || got.Record != "\x11\x90" {
			t.Errorf("%X: got %+v", frame, got)
		}
	}
}

func TestVP9GetsTheLowestLevelThatHoldsIt(t *testing.T) {
	for _, c := range []struct {
		stated        uint8
		width, height int
		frameRate     float64
		want          string
	}{
		{0, 256, 144, 15, "10"},
		{0, 1280, 720, 30, "31"},
		{0, 1920, 1080, 30, "40"},
		{0, 1920, 1080, 60, "41"},
		{0, 3840, 2160, 60, "51"},
		{0, 3000, 16, 1, "40"},
		{52, 256, 144, 15, "52"},
		{99, 256, 144, 15, "10"},
	} {
		config := vp9Record{level: c.stated, depth: 8, chroma: 1}.config(Format{Width: c.width, Height: c.height})
		if got := config.WithLevel(c.frameRate).RFC6381; got != "vp09.00."+c.want+".08" {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

const (
	avcRecord     = "\x01\x42\xC0\x0A\xFD\xE1\x00\x15" + "\x67\x42\xC0\x0A\xDA\x11\xEC\x04\x40\x00\x00\x03\x00\x40\x00\x00\x0C\x83\xC4\x89\xA8" + "\x01\x00\x04\x68\xCE\x0F\xC8"
	av1Sequence64 = "\x0A\x0A\x00\x00\x00\x02\xAF\xFF\x9B\x5F\x20\x08"
	av1Key        = "\x32\x02\x10\x00"
	vp9Key        = "\x82\x49\x83\x42\x00\x03\xF0\x03\xF6"
	flacMono      = "\xFF\xF8\xC9\x08\x00\x95sound" // 4096 samples at 44.1 kHz
)

func TestARecordAlwaysStatesLengthsOfFourBytes(t *testing.T) {
	d, _ := DeclareH264([]byte(avcRecord))
	want := strings.Replace(avcRecord, "\xFD", "\xFF", 1)
	if got := NewInspector(d).Inspect(nil, false).Config.Record; got != want || d.LengthSize != 2 {
		t.Errorf("the container's record became %X", got)
	}
	d, _ = Declare(H264, nil)
	if got := NewInspector(d).Inspect([]byte(h264Sets+h264Key), true).Config.Record; got != want {
		t.Errorf("the record from the frame is %X", got)
	}
}

func TestAV1FindsItsSequenceHeaderAnywhere(t *testing.T) {
	const record = "\x81\x00\x0C\x00"
	for declared, frame := range map[string]string{
		"": av1Sequence64 + av1Key, record: av1Sequence64 + av1Key, av1Sequence64: av1Key, record + av1Sequence64: av1Key,
	} {
		d, _ := Declare(AV1, []byte(declared))
		facts := NewInspector(d).Inspect([]byte(frame), false)
		if c := facts.Config; facts.Sync != Key || c.Record != record+av1Sequence64 || c.RFC6381 != "av01.0.00M.08" || c.Width != 64 {
			t.Errorf("with %X declared: %+v", declared, c)
		}
	}
}

func TestFLACFollowsItsFrameHeaders(t *testing.T) {
	d, _ := DeclareFLAC([]byte(flacRecordOf(Format{SampleRate: 48000, Channels: 2, BitDepth: 24})))
	in := NewInspector(d)
	if damaged := in.Inspect([]byte(strings.Replace(flacMono, "\x95", "\x96", 1)), true); damaged.Duration != 0 || damaged.Config.Channels != 2 {
		t.Errorf("a header with a wrong CRC gives %+v", damaged)
	}
	facts := in.Inspect([]byte(flacMono), true)
	if c := facts.Config; c.SampleRate != 44100 || c.Channels != 1 || c.BitDepth != 16 || facts.Duration != soundDuration(4096, 44100) {
		t.Errorf("got %+v with %+v", facts, c)
	}
}

// The size that an index promises for a frame must hold whatever is in it, and a
// record must be one that this package reads back.
func FuzzInspector(f *testing.F) {
	plain := func(id ID) func([]byte) (Declaration, bool) {
		return func(record []byte) (Declaration, bool) { return Declare(id, record) }
	}
	kinds := []struct {
		declare       func([]byte) (Declaration, bool)
		record, frame string
	}{
		{DeclareH264, avcRecord, "\x00\x04\x65\x88\x84x"},
		{plain(H264), "", "junk" + h264Sets + "\x00\x00\x01\x65\x88\x84x\x00\x00"},
		{DeclareHEVC, strings.Repeat("\xFF", 22) + "\x00", "\x00\x00\x00\x04\x40\x01\x0C\x01\x00\x00\x00\x1C" + hevcSets[12:40] + "\x00\x00\x00\x04\x44\x01\xC0\x71\x00\x00\x00\x04\x28\x01\xAFx"},
		{DeclareMPEG2, mpeg2Header, mpeg2GOP + mpeg2Top},
		{plain(AV1), "\x81\x00\x0C\x00" + av1Sequence64, av1Sequence64 + av1Key},
		{DeclareVP9Features, "\x02\x01\x0A", vp9Key},
		{plain(VP9), "\x01\x00\x00\x00\x00\x0A\x82\x09\x10\x09\x00\x00", vp9Key},
		{DeclareAAC, "\x13\x08", "\x0A\xAA\xE2\xE8\xAA\xAA\xA8\x1C"},
		{DeclareAAC, "\x11\x80\x04\xC4\x01\x00\x20\x00\x00", "sound"},
		{plain(AAC), "", adtsFrame},
		{plain(MPEGAudio), "", "\xFF\xFB\x90\x00sound"},
		{plain(AC3), "\x10\x3D\xC0", "\x0B\x77\x00\x00\x1C\x40\xE1sound"},
		{plain(EAC3), "\x00\x40\x20\x0F\x00", eac3Frame + eac3Dependent},
		{DeclareOpusHead, "OpusHead\x01\x02\x38\x01\x80\xBB\x00\x00\x00\x00\x00", "\xFCsound"},
		{DeclareFLAC, flacRecordOf(Format{SampleRate: 48000, Channels: 2, BitDepth: 16}), flacMono},
	}
	readers := map[ID]func([]byte) (Declaration, bool){H264: DeclareH264, AAC: DeclareAAC, Opus: DeclareOpus, FLAC: DeclareFLAC}
	for i, k := range kinds {
		f.Add(uint8(i), k.record, k.frame, k.frame)
	}
	f.Fuzz(func(t *testing.T, kind uint8, record, first, second string) {
		OpusConfigOfDescriptor(record)
		d, ok := kinds[int(kind)%len(kinds)].declare([]byte(record))
		if !ok {
			t.Skip()
		}
		in := NewInspector(d)
		for _, frame := range []string{first, second} {
			facts := in.Inspect([]byte(frame), true)
			if c := facts.Config; c != nil && readers[c.Codec] != nil && len(c.Record) < maxConfig/2 {
				if _, ok := readers[c.Codec]([]byte(c.Record)); !ok {
					t.Fatalf("the record %X is not valid", c.Record)
				}
			} else if c != nil && c.WithLevel(30).Record == "" {
				t.Fatalf("there is no record in %+v", c)
			}
			if d.Codec != H264 && d.Codec != HEVC {
				continue
			}
			spare := len(frame) + facts.Growth
			for u := range d.Units([]byte(frame)) {
				spare -= 4 + len(u)
			}
			if spare < 0 || spare >= max(d.LengthSize, 1) {
				t.Fatalf("the growth of %d is out by %d", facts.Growth, spare)
			}
		}
	})
}

func FuzzSplitterConfig(f *testing.F) {
	for id, stream := range streams {
		f.Add(string(id), stream)
	}
	f.Fuzz(func(t *testing.T, name, stream string) {
		if NewSplitter(ID(name), Checkpoint{}, nil) == nil {
			t.Skip()
		}
		known := false
		for _, c := range splitConfigs(t, ID(name), stream) {
			if c == nil && known || c != nil && (c.Record == "" || c.Codec.Kind() != ID(name).Kind()) {
				t.Fatalf("got %+v", c)
			}
			known = c != nil
		}
	})
}
