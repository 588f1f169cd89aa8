// Package cmaf muxes the tracks of a media.Movie as fragmented MP4 (ISO/IEC 23000-19),
// one track to a file. Section numbers refer to ISO/IEC 14496-12.
package cmaf

import (
	"cmp"
	"slices"

	"golang.org/x/text/language"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// Revision numbers this muxer, and must grow whenever the same source would give
// different bytes or fragments. That includes changes in package movie.
const Revision = 1

const (
	trackID = 1
	// videoTimescale is the same for all video, so that the renditions of a ladder agree.
	videoTimescale = int(codec.Second / codec.Tick)
	one            = 1 << 16 // with 16 bits of fraction
)

// Timescale returns how many units of a track's times make a second.
func Timescale(c *codec.Config) int {
	if c.Codec.Kind() == codec.Video {
		return videoTimescale
	}
	return c.SampleRate
}

// Init returns the initialization segment of a track for one period. It declares the key
// if that is for cbcs.
func Init(t *media.Track, in *media.MovieTrack, period int, key *crypt.Key) []byte {
	p := &in.Periods[period]
	timescale := Timescale(&p.Config)
	b := make(boxes, 0, 1<<10+len(p.Record))
	b.whole("ftyp", "iso6\x00\x00\x00\x00iso6cmfcdash")
	b.box("moov", func() {
		b.full("mvhd", 0, 0, func() {
			b.u32(0, 0, uint32(timescale), 0, one, 0x0100<<16, 0, 0)
			b.matrix([4]int32{}, 0, 0)
			b.zeros(24)
			b.u32(trackID + 1)
		})
		b.box("trak", func() {
			b.trackHeader(t, p)
			if delay := in.Delay.In(timescale); delay > 0 {
				b.box("edts", func() { b.full("elst", 0, 0, func() { b.u32(1, 0, uint32(delay), one) }) })
			}
			b.box("mdia", func() { b.media(t, p, key) })
		})
		b.box("mvex", func() { b.full("trex", 0, 0, func() { b.u32(trackID, 1, 0, 0, syncFlags) }) })
		if key.Is(crypt.CBCS) {
			b = append(b, slices.Concat(key.PSSH...)...)
		}
	})
	return b
}

// PixelAspect returns the shape of a period's pixels as a ratio. The container's
// word overrides that of the pictures' headers.
func PixelAspect(t *media.Track, c *codec.Config) (width, height int) {
	return codec.AspectRatio(cmp.Or(t.Display.PixelAspect, c.PixelAspect))
}

// trackHeader appends a tkhd box (8.3.2).
func (b *boxes) trackHeader(t *media.Track, p *media.TrackPeriod) {
	const enabledInMovie = 3
	var volume uint16
	var width, height int64
	switch t.Kind() {
	case codec.Audio:
		volume = 0x0100
	case codec.Video:
		across, down := PixelAspect(t, &p.Config)
		width, height = int64(p.Width)*one*int64(across)/int64(down), int64(p.Height)*one
	}
	b.full("tkhd", 0, enabledInMovie, func() {
		b.u32(0, 0, trackID, 0, 0, 0, 0)
		b.u16(0, 0, volume, 0)
		b.matrix(t.Display.Matrix, width, height)
		b.u32(uint32(width), uint32(height))
	})
}

// matrix appends a transformation (6.2.2), and moves what it makes of a picture back
// to the origin.
func (b *boxes) matrix(m [4]int32, width, height int64) {
	if m == [4]int32{} {
		m = [4]int32{one, 0, 0, one}
	}
	back := func(byWidth, byHeight int32) uint32 {
		return uint32(-(min(int64(byWidth), 0)*width + min(int64(byHeight), 0)*height) / one)
	}
	b.u32(uint32(m[0]), uint32(m[1]), 0, uint32(m[2]), uint32(m[3]), 0, back(m[0], m[2]), back(m[1], m[3]), 1<<30)
}

// media appends the content of an mdia box (8.4), whose tables list no samples.
func (b *boxes) media(t *media.Track, p *media.TrackPeriod, key *crypt.Key) {
	const selfContained = 1
	handler, header, flags, size := "text", "nmhd", uint32(0), 0
	switch t.Kind() {
	case codec.Video:
		handler, header, flags, size = "vide", "vmhd", 1, 8
	case codec.Audio:
		handler, header, size = "soun", "smhd", 4
	}
	b.full("mdhd", 0, 0, func() {
		b.u32(0, 0, uint32(Timescale(&p.Config)), 0)
		b.u16(packLanguage(t.Language), 0)
	})
	b.full("hdlr", 0, 0, func() {
		b.u32(0)
		b.text(handler)
		b.zeros(13)
	})
	b.box("minf", func() {
		b.full(header, 0, flags, func() { b.zeros(size) })
		b.box("dinf", func() {
			b.full("dref", 0, 0, func() {
				b.u32(1)
				b.full("url ", 0, selfContained, func() {})
			})
		})
		b.box("stbl", func() {
			b.full("stsd", 0, 0, func() {
				b.u32(1)
				b.sampleEntry(t, p, key)
			})
			for _, table := range []string{"stts", "stsc", "stco"} {
				b.full(table, 0, 0, func() { b.u32(0) })
			}
			b.full("stsz", 0, 0, func() { b.u32(0, 0) })
		})
	})
}

// packLanguage returns a tag's ISO 639-2 code, at five bits a letter.
func packLanguage(tag string) (packed uint16) {
	code := "und"
	if base, confidence := language.Make(tag).Base(); confidence == language.Exact {
		code = base.ISO3()
	}
	for _, letter := range []byte(code) {
		packed = packed<<5 | uint16(letter&0x1F)
	}
	return packed
}
