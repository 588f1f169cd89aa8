package mediatest

import (
	"bytes"
	"slices"
	"time"
)

// A Cue is a subtitle, in the markup of the format that it is written in.
type Cue struct {
	Start, End time.Duration
	Text       string
}

// A frame is a Unit as MP4 and Matroska hold it.
type frame struct {
	track        int
	at, duration int64 // at 90 kHz
	key          bool
	data         []byte
}

// A tableTrack is a track of a film for those containers.
type tableTrack struct {
	kind     string // "vide", "soun" or "text"
	language string
	config   []byte // the codec's configuration record
}

// tableFilm returns a film's tracks, and their frames in order of time. If
// inBand, pictures keep their delimiters and parameter sets. With no lengthSize,
// they keep their start codes too.
func tableFilm(o Options, lengthSize int, inBand bool) (tracks []tableTrack, frames []frame) {
	o = o.withDefaults()
	if !o.NoVideo {
		sps, pps := newGenerator(o).appendSPS(nil)[len(startCode):], []byte(pps[len(startCode):])
		config := slices.Concat([]byte{1}, sps[1:4], []byte{0xFC | byte(lengthSize-1), 0xE1}, be(2, len(sps)), sps, be(1, 1), be(2, len(pps)), pps)
		tracks = append(tracks, tableTrack{kind: "vide", language: "und", config: config})
	}
	firstAudio := len(tracks)
	for _, language := range o.Languages {
		tracks = append(tracks, tableTrack{kind: "soun", language: language, config: []byte{0x11, 0x90}})
	}

	for u := range Units(o) {
		const adtsHeader = 7
		f := frame{track: firstAudio + int(u.PID) - int(AudioPID), at: u.DTS, duration: AudioTicks, key: u.Key, data: u.Data[adtsHeader:]}
		if u.PID == VideoPID {
			f.track, f.duration, f.data = 0, FrameTicks, withLengths(u.Data, lengthSize, inBand)
		}
		frames = append(frames, f)
	}
	return tracks, frames
}

func withLengths(picture []byte, lengthSize int, inBand bool) (b []byte) {
	if lengthSize == 0 {
		return picture
	}
	const firstSet, delimiter = 7, 9
	for _, unit := range bytes.Split(picture, []byte(startCode))[1:] {
		if kind := unit[0] & 0x1F; inBand || kind < firstSet || kind > delimiter {
			b = append(append(b, be(lengthSize, len(unit))...), unit...)
		}
	}
	return b
}

// be returns values as big-endian integers of a size.
func be[T int | int64](size int, values ...T) (b []byte) {
	for _, v := range values {
		for i := size - 1; i >= 0; i-- {
			b = append(b, byte(int64(v)>>(8*i)))
		}
	}
	return b
}

func ticks(d time.Duration) int64 { return d.Microseconds() * 9 / 100 }
