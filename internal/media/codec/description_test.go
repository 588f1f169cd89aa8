package codec

import (
	"strings"
	"testing"
)

var recordReaders = []func([]byte) (SampleDescription, bool){
	H264Description, HEVCDescription, MPEG2Description, AACDescription, OpusDescription,
	func([]byte) (SampleDescription, bool) { return SampleDescription{Codec: H264}, true },
}

func TestAudioSpecificConfigs(t *testing.T) {
	for _, c := range []struct{ name, record, header string }{
		{"LC", "\x11\x90", "\xFF\xF1\x4C\x80\x01\x1F\xFC"},
		{"HE-AAC is its core", "\x2B\x11\x88\x00", "\xFF\xF1\x58\x80\x01\x1F\xFC"},
		{"a rate in full", "\x17\x80\x5D\xC0\x10", "\xFF\xF1\x4C\x80\x01\x1F\xFC"},
		{"960 samples a frame", "\x11\x94", ""},
		{"low delay", "\xB9\x90", ""},
	} {
		var got []byte
		if f, ok := AACDescription([]byte(c.record)); ok {
			got, _ = f.Append(nil, []byte("x"), Key)
		}
		if header := strings.TrimSuffix(string(got), "x"); header != c.header {
			t.Errorf("%s: the ADTS header is %X, want %X", c.name, header, c.header)
		}
	}
}

// An index promises sizes that Append must keep to, whatever a frame holds.
func FuzzSampleDescription(f *testing.F) {
	f.Add(uint8(0), "\x01\x42\xC0\x0A\xFD\xE1\x00\x15"+h264Sets[4:25]+"\x01\x00\x04\x68\xCE\x0F\xC8", "\x00\x02\x09\x10\x00\x04\x65\x88\x84x")
	f.Add(uint8(1), strings.Repeat("\xFF", 22)+"\x01\x20\x00\x01\x00\x04\x40\x01\x0C\x01", "\x00\x00\x00\x04\x28\x01\xAFx")
	f.Add(uint8(2), mpeg2Header, mpeg2GOP+mpeg2Top)
	f.Add(uint8(3), "\x11\x80\x04\xC4\x01\x00\x20\x00\x00", "sound")
	f.Add(uint8(4), "\x01\x02\x00\x00\x00\x00\x00\x00\x00\x00\x00", "\xFCsound")
	f.Add(uint8(5), "", "\x00\x00\x01\x09\x10"+h264Sets+"\x00\x00\x01\x65\x88\x84x")
	f.Fuzz(func(t *testing.T, reader uint8, record, frame string) {
		declared, ok := recordReaders[int(reader)%len(recordReaders)]([]byte(record))
		if !ok {
			t.Skip()
		}
		facts := NewInspector(declared).Inspect([]byte(frame), true)
		out, slack := facts.Description.Append(nil, []byte(frame), facts.Sync)
		if want := facts.Description.Size(len(frame), facts.Sync) + facts.Growth; len(out)+slack != want || slack > 32 || !facts.Description.Valid() {
			t.Fatalf("%d bytes and %d of slack, want %d", len(out), slack, want)
		}
	})
}
