// Package mediatest makes and finds films for tests.
package mediatest

import (
	"bytes"
	"cmp"
	"io"
	"iter"
	"time"

	"origin/internal/media"
	"origin/internal/media/mpegts"
)

// Bytes is a media.Source held in memory.
type Bytes = media.Bytes

// FrameRate is the frame rate of every generated film.
const FrameRate = 25

// The PIDs of a generated film. Further audio tracks follow AudioPID.
const (
	PMTPID   mpegts.PID = 0x20
	VideoPID mpegts.PID = 0x41
	AudioPID mpegts.PID = 0x42
)

// Options describe a generated film: H.264 and AAC whose headers are valid and
// whose coded data is noise. Equal options give equal bytes.
type Options struct {
	Seed     uint64
	Duration time.Duration // 12 s if zero
	Bitrate  int           // bits a second, roughly, of the whole; 500 kb/s if zero
	GOP      time.Duration // 2 s if zero
	Start    time.Duration // the first timestamp

	NoVideo, NoAudio bool
	Languages        []string // an audio track for each ISO 639-2 code; one if empty

	Fields         bool // each frame is two field pictures
	NoDelimiters   bool // there are no access unit delimiters
	SetsOnce       bool // only the first key frame has the parameter sets
	RecoveryPoints bool // key frames are recovery points, not IDR pictures
	Captions       bool // each frame has a caption message
}

func (o Options) withDefaults() Options {
	o.Duration = cmp.Or(o.Duration, 12*time.Second)
	o.Bitrate = cmp.Or(o.Bitrate, 500_000)
	o.GOP = cmp.Or(o.GOP, 2*time.Second)
	if o.NoAudio {
		o.Languages = nil
	} else if len(o.Languages) == 0 {
		o.Languages = []string{"und"}
	}
	return o
}

// Film returns a film as MPEG-TS, with its tables only at the start.
func Film(o Options) []byte { return Mux(PMT(o), Units(o)) }

// PMT returns the table that declares a film's tracks.
func PMT(o Options) mpegts.PMT {
	const h264, aac = 0x1B, 0x0F
	pmt := mpegts.PMT{Program: 1, PCR: AudioPID}
	if !o.NoVideo {
		pmt.PCR, pmt.Streams = VideoPID, []mpegts.Stream{{Type: h264, PID: VideoPID}}
	}
	for i, language := range o.withDefaults().Languages {
		d := mpegts.Descriptors{}.With(mpegts.LanguageTag, language+"\x00")
		pmt.Streams = append(pmt.Streams, mpegts.Stream{Type: aac, PID: AudioPID + mpegts.PID(i), Descriptors: d})
	}
	return pmt
}

// Mux returns a PAT, pmt and units as MPEG-TS. Tests make untidy films by
// changing what PMT and Units return.
func Mux(pmt mpegts.PMT, units iter.Seq[Unit]) []byte {
	var b bytes.Buffer
	_ = MuxTo(&b, pmt, units) // a Buffer does not fail
	return b.Bytes()
}

// MuxTo is Mux for a film that is too large for memory.
func MuxTo(w io.Writer, pmt mpegts.PMT, units iter.Seq[Unit]) error {
	ts := mpegts.NewWriter(make([]byte, 512*mpegts.PacketSize), func(packets []byte) error {
		_, err := w.Write(packets)
		return err
	})
	ts.WriteSection(&mpegts.Output{PID: mpegts.PATPID}, mpegts.PAT{{Number: pmt.Program, PMT: PMTPID}}.Section())
	ts.WriteSection(&mpegts.Output{PID: PMTPID}, pmt.Section())

	outputs := map[mpegts.PID]*mpegts.Output{}
	for u := range units {
		if outputs[u.PID] == nil {
			outputs[u.PID] = &mpegts.Output{PID: u.PID}
		}
		h := mpegts.PESHeader{StreamID: u.StreamID, Size: len(u.Data), Timed: !u.Untimed, PTS: u.PTS, DTS: u.DTS}
		signals := mpegts.Signals{HasPCR: u.PID == pmt.PCR && !u.Untimed, PCR: u.DTS}
		ts.WritePES(outputs[u.PID], h, signals, u.Data)
	}
	return ts.Flush()
}
