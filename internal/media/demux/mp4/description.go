package mp4

import (
	"cmp"
	"fmt"
	"strings"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

const maxDescriptions = 1024

const jpeg, png = "JPEG", "PNG"

// unsupportedFormats names what is not supported, by the start of its code.
var unsupportedFormats = map[string]string{
	"vp08": "VP8", "vvc1": "VVC", "vvi1": "VVC", "s263": "H.263", "h263": "H.263",
	"apc": "ProRes", "ap4": "ProRes", "AVd": "DNxHD", "dvc": "DV", "jpeg": jpeg, "mjp": jpeg, "png": png,
	"sowt": "PCM", "twos": "PCM", "lpcm": "PCM", "ipcm": "PCM", "fpcm": "PCM", "in24": "PCM", "in32": "PCM",
	"fl32": "PCM", "fl64": "PCM", "ulaw": "PCM", "alaw": "PCM", "alac": "ALAC", "dts": "DTS",
	"mlpa": "TrueHD", "ac-4": "AC-4", "samr": "AMR", "sawb": "AMR", "stpp": "TTML subtitles",
	"mp4s": "bitmap subtitles", "c608": "a CEA-608 caption track", "tmcd": "time code", "rtp": "streaming hints",
	"mebx": "camera metadata", "gpmd": "camera metadata",
}

// unsupportedObjects does so by object type (ISO/IEC 14496-1, Table 5).
var unsupportedObjects = map[int64]string{0x20: "MPEG-4 Part 2", 0x6C: jpeg, 0x6D: png, 0xA9: "DTS", 0xDD: "Vorbis"}

// describe reads an stsd box (8.5.2).
func (t *track) describe(stsd box) {
	for format, entry := range stsd.from(8).children() {
		t.descriptions++
		description, unsupported := t.readEntry(format, entry)
		switch {
		case unsupported != "":
			t.Unsupported = unsupported
		case t.Kind == sampletable.Text:
			continue
		case len(t.Descriptions) > 0 && description.Codec != t.Descriptions[0].Codec:
			t.Unsupported = fmt.Sprintf("a mixture of %s and %s", t.Descriptions[0].Codec, description.Codec)
		case t.descriptions > maxDescriptions:
			t.Unsupported = fmt.Sprintf("in over %d configurations", maxDescriptions)
		default:
			t.Declare(description)
			continue
		}
		return
	}
	if t.descriptions == 0 {
		t.Unsupported = "of no stated format"
	}
}

// readEntry reads a sample entry, or else names what it describes.
func (t *track) readEntry(format string, entry box) (f codec.Declaration, unsupported string) {
	ok := false
	switch {
	case format == "encv", format == "enca", format == "drmi", format == "drms":
		t.Encrypted, unsupported = true, "encrypted"
	case t.Kind == codec.Video:
		f, unsupported, ok = readVisualEntry(format, entry.from(visualEntrySize))
	case t.Kind == codec.Audio:
		f, unsupported, ok = readSoundEntry(format, entry)
	case t.Kind == sampletable.Text:
		const allForced = 0x80 // in the display flags of 3GPP TS 26.245, 5.16
		t.Forced = t.Forced || format == "tx3g" && len(entry) > 8 && entry[8]&allForced != 0
		t.webVTT = format == "wvtt"
		ok = t.webVTT || format == "tx3g" || format == "text"
	}
	switch {
	case ok:
		return f, ""
	case f.Codec != "":
		return f, fmt.Sprintf("an unusual kind of %s", f.Codec)
	default:
		return f, cmp.Or(unsupported, unsupportedFormats[format], unsupportedFormats[format[:3]], fmt.Sprintf("format %+q", format))
	}
}

func readVisualEntry(format string, children box) (f codec.Declaration, unsupported string, ok bool) {
	switch {
	case children.find("avcC") != nil:
		f, ok = codec.DeclareH264(children.find("avcC"))
	case children.find("hvcC") != nil:
		f, ok = codec.DeclareHEVC(children.find("hvcC"))
	case format == "av01", children.find("av1C") != nil:
		f, ok = codec.Declare(codec.AV1, children.find("av1C"))
	case format == "vp09":
		f, ok = codec.Declare(codec.VP9, children.find("vpcC"))
	case format == "mp4v":
		object, config := readDescriptors(children.find("esds"))
		if object < 0x60 || object > 0x65 && object != 0x6A {
			return f, unsupportedObjects[object], false
		}
		f, ok = codec.DeclareMPEG2(config)
	case format == "m2v1", format == "m1v1", format == "m1v ", strings.HasPrefix(format, "xd"), strings.HasPrefix(format, "hdv"):
		f, ok = codec.DeclareMPEG2(nil)
	}
	return f, "", ok
}

func readSoundEntry(format string, entry box) (f codec.Declaration, unsupported string, ok bool) {
	// QuickTime has two longer versions of the entry, and wraps what follows them.
	// ISO has a version 1 that is no longer.
	find := func(name string) box {
		for _, size := range []int{28, 44, 64} {
			children := entry.from(size)
			if wave := children.find("wave"); wave != nil {
				children = wave
			}
			if b := children.find(name); b != nil {
				return b
			}
		}
		return nil
	}

	object, config := readDescriptors(find("esds"))
	switch aac := object == 0x40 || object >= 0x66 && object <= 0x68; {
	case aac && len(config) > 0:
		f, ok = codec.DeclareAAC(config)
	case aac:
		fields := entry.from(16)
		channels, _, rate := fields.number(2), fields.take(6), fields.number(2)
		f, ok = codec.DeclarePlainAAC(int(rate), int(channels))
	case object == 0x69, object == 0x6B, format == ".mp3", format == ".mp2", format == "ms\x00U":
		f, ok = codec.Declare(codec.MPEGAudio, nil)
	case object == 0xA5, format == "ac-3":
		f, ok = codec.Declare(codec.AC3, find("dac3"))
	case object == 0xA6, format == "ec-3":
		f, ok = codec.Declare(codec.EAC3, find("dec3"))
	case format == "Opus":
		f, ok = codec.DeclareOpus(find("dOps"))
	case format == "fLaC":
		f, ok = codec.DeclareFLAC(find("dfLa"))
	}
	return f, unsupportedObjects[object], ok
}

// readDescriptors returns the object type and the decoder's configuration from
// an esds box (ISO/IEC 14496-1, 7.2.6).
func readDescriptors(esds box) (object int64, config box) {
	const streamTag, decoderTag, configTag = 3, 4, 5
	const dependent, located, clocked = 0x80, 0x40, 0x20
	for b := esds.from(4); len(b) > 0; {
		tag, size := b.number(1), 0
		for range 4 {
			c := b.number(1)
			if size = size<<7 | int(c&0x7F); c < 0x80 {
				break
			}
		}
		switch tag {
		case streamTag:
			flags := b.number(3)
			if flags&dependent != 0 {
				b.take(2)
			}
			if flags&located != 0 {
				b.take(int(b.number(1)))
			}
			if flags&clocked != 0 {
				b.take(2)
			}
		case decoderTag:
			object = b.number(1)
			b.take(12)
		case configTag:
			return object, b.take(size)
		default:
			b.take(size)
		}
	}
	return object, nil
}
