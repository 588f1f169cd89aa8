package mp4

import (
	"bytes"
	"slices"

	gomp4 "github.com/abema/go-mp4"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// A track is a sampletable.Track on its way out of a trak box.
type track struct {
	*sampletable.Track
	id           int64
	timescale    int64
	descriptions int
	webVTT       bool // its text is that, and not 3GPP timed text
	edit         edit

	defaults gomp4.Trex
	next     int64 // the decoding time of its next sample
}

var kindsByHandler = map[string]codec.Kind{
	"vide": codec.Video, "soun": codec.Audio, "text": sampletable.Text, "sbtl": sampletable.Text, "subt": sampletable.Text,
}

// readMovie reads the moov box (8.2.1).
func (r *reader) readMovie(moov box) error {
	if moov.find("cmov") != nil {
		return sampletable.Error("the moov box is compressed")
	}
	r.moov, r.fragmented = moov, moov.find("mvex") != nil
	if moov.find("udta", "meta").from(4).find("ilst", "covr") != nil {
		r.file.Warnings.Add("cover art is left out")
	}
	timescale, _ := readMediaHeader(moov.find("mvhd"))
	chapters := chapterTracks(moov)

	for name, trak := range moov.children() {
		if name != "trak" {
			continue
		}
		t := newTrack(trak, timescale)
		switch ofChapters := slices.Contains(chapters, t.id); {
		case ofChapters && t.Kind == sampletable.Text && t.Supported() && !t.webVTT:
			t.Kind, t.Unsupported = sampletable.Chapters, "chapters"
			if r.chapters == nil { // the others are translations
				r.chapters = trak
			}
		case ofChapters && t.Kind == codec.Video:
			t.Kind, t.Unsupported = "", "pictures of chapters"
		case ofChapters && t.Kind != codec.Audio:
			t.Kind, t.Unsupported = "", "chapters"
		case t.Kind == codec.Video:
			t.readDisplay(trak, moov.find("mvhd"), &r.file.Warnings)
		}
		if err := r.file.AddTrack(t.Track); err != nil {
			return err
		}
		r.tracks = append(r.tracks, t)
		if err := t.readTables(trak.find("mdia", "minf", "stbl")); err != nil {
			return err
		}
	}

	for name, child := range moov.find("mvex").children() {
		var defaults gomp4.Trex
		if name == "trex" && child.decode(&defaults) && r.track(defaults.TrackID) != nil {
			r.track(defaults.TrackID).defaults = defaults
		}
	}
	return nil
}

func (r *reader) track(id uint32) *track {
	for _, t := range r.tracks {
		if t.id == int64(id) {
			return t
		}
	}
	return nil
}

func newTrack(trak box, movieTimescale int64) *track {
	t, mdia := &track{Track: new(sampletable.Track)}, trak.find("mdia")
	t.readHeader(trak.find("tkhd"))
	t.timescale, t.Language = readMediaHeader(mdia.find("mdhd"))
	if tag := mdia.find("elng").from(4); len(tag) > 0 {
		t.Language = string(bytes.TrimRight(tag, "\x00"))
	}
	t.Title = string(trak.find("udta", "name"))
	t.Forced = bytes.Contains(trak.find("udta", "kind"), []byte("forced-subtitle"))
	t.edit = readEdit(trak.find("edts", "elst"), movieTimescale, t.timescale)

	handler := mdia.find("hdlr").from(8)
	t.Kind = kindsByHandler[string(handler.take(4))]
	t.readRoles(trak.find("udta"))
	if t.Kind == codec.Audio && t.Title == "" {
		t.Title = audioTitle(trak)
	}
	stbl := mdia.find("minf", "stbl")
	t.describe(stbl.find("stsd"))
	switch sizes := newSizes(stbl); {
	case t.Kind == codec.Video && sizes.count == 1 && (t.Unsupported == jpeg || t.Unsupported == png):
		t.Kind = sampletable.Cover
	case !t.Supported():
	case refersElsewhere(mdia.find("minf", "dinf", "dref")):
		t.Unsupported = "a reference to another file"
	case t.Kind == codec.Audio && sizes.constant == 1:
		t.Unsupported = "audio whose frames the tables do not list"
	}
	return t
}

// readHeader reads a tkhd box (8.3.2).
func (t *track) readHeader(tkhd box) {
	const enabled = 1
	timeSize, flags := tkhd.version()
	tkhd.take(2 * timeSize)
	t.id, t.Default = tkhd.number(4), flags&enabled != 0
}

// macLanguages is by QuickTime's own language code.
var macLanguages = []string{
	"en", "fr", "de", "it", "nl", "sv", "es", "da", "pt", "no", "he", "ja", "ar", "fi", "el", "is", "mt",
	"tr", "hr", "zh", "ur", "hi", "th", "ko", "lt", "pl", "hu", "et", "lv", "se", "fo", "fa", "ru", "zh",
}

// readMediaHeader reads an mdhd box (8.4.2), or the timescale of an mvhd box.
func readMediaHeader(b box) (timescale int64, language string) {
	timeSize, _ := b.version()
	b.take(2 * timeSize)
	timescale = max(b.number(4), 1)
	b.take(timeSize)
	code := b.number(2)
	if code < int64(len(macLanguages)) {
		return timescale, macLanguages[code]
	}
	letter := func(shift int) byte { return 0x60 | byte(code>>shift&0x1F) }
	return timescale, string([]byte{letter(10), letter(5), letter(0)})
}

// refersElsewhere reports whether a dref box (8.7.2) names another file.
func refersElsewhere(dref box) bool {
	const selfContained = 1
	for _, entry := range dref.from(8).children() {
		if _, flags := entry.version(); flags&selfContained == 0 && len(entry) > 1 {
			return true
		}
	}
	return false
}

// toTime converts n units, of which a second has timescale.
func toTime(n, timescale int64) codec.Time {
	return codec.Time(n/timescale)*codec.Second + codec.Time(n%timescale)*codec.Second/codec.Time(timescale)
}
