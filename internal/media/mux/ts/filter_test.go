package ts

import (
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	h264Sets = "\x00\x00\x00\x01\x67\x42\xC0\x0A\xDA\x11\xEC\x04\x40\x00\x00\x03\x00\x40\x00\x00\x0C\x83\xC4\x89\xA8" +
		"\x00\x00\x00\x01\x68\xCE\x0F\xC8"
	mpeg2Header = "\x00\x00\x01\xB3\x04\x00\x30\x13\xFF\xFF\xE0\x18\x00\x00\x01\xB5\x14\x8A\x00\x01\x00\x80"
	mpeg2GOP    = "\x00\x00\x01\xB8\x00\x08\x00\x40"
	mpeg2Top    = "\x00\x00\x01\x00\x00\x0F\xFF\xF8\x00\x00\x01\xB5\x8F\xFF\xF1\x41\x00\x00\x01\x01slice"
)

var recordReaders = []func([]byte) (codec.Declaration, bool){
	codec.DeclareH264, codec.DeclareHEVC, codec.DeclareMPEG2, codec.DeclareAAC, codec.DeclareOpus,
	func([]byte) (codec.Declaration, bool) { return codec.Declare(codec.H264, nil) },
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
		if f, ok := codec.DeclareAAC([]byte(c.record)); ok && f.HasByteStream() {
			got, _ = appendFrame(nil, &f.SampleDescription, []byte("x"), codec.Key)
		}
		if header := strings.TrimSuffix(string(got), "x"); header != c.header {
			t.Errorf("%s: the ADTS header is %X, want %X", c.name, header, c.header)
		}
	}
}

// An index promises sizes that the filter must keep to, whatever a frame holds.
func FuzzFilter(f *testing.F) {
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
		facts := codec.NewInspector(declared).Inspect([]byte(frame), true)
		out, slack := appendFrame(nil, &facts.Description, []byte(frame), facts.Sync)
		want := SampleSize(&media.Frame{Size: len(frame), Sync: facts.Sync, Growth: facts.Growth}, &facts.Description)
		if len(out)+slack != want || slack > 32 || !facts.Description.Valid() {
			t.Fatalf("%d bytes and %d of slack, want %d", len(out), slack, want)
		}
	})
}
