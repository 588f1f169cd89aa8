package packager_test

import (
	"bytes"
	"slices"
	"time"

	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// A rendition is one track of a CMAF output, as a player gets it.
type rendition struct {
	*packager.CMAFTrack
	output  []byte
	samples []presented // as an independent reader finds them
}

// A presented is a sample with its times on the movie's timeline.
type presented struct {
	at, duration time.Duration
	sync         bool
	data         []byte
}

func (r rendition) join(pieces []packager.Piece) (b []byte) {
	for _, p := range pieces {
		b = append(append(b, p.Bytes...), r.output[p.Start:p.End]...)
	}
	return b
}

func (r rendition) segment(n int) []byte {
	first, end, _ := r.Segment(n)
	return r.join(r.Pieces(first, end))
}

// file returns a period as one MP4 file.
func (r rendition) file(period int) []byte {
	b := r.Init(period)
	for n, s := range r.AllSegments() {
		if r.PeriodOf(s.First) == period {
			b = append(b, r.segment(n)...)
		}
	}
	return b
}

// muxWhole returns a whole output, and checks that each chunk is the same when made alone.
func muxWhole(t failer, o packager.Output, source []byte) []byte {
	t.Helper()
	mux := func(first, end int) []byte {
		var b bytes.Buffer
		if err := o.Muxer.Mux(&b, media.Bytes(source), &o, first, end); err != nil {
			t.Fatalf("Mux: %v", err)
		}
		return b.Bytes()
	}
	whole := mux(0, o.Count())
	if int64(len(whole)) != o.Size() {
		t.Fatalf("the output has %d bytes, and its table says %d", len(whole), o.Size())
	}
	for n := range o.Count() {
		if start, end := o.Bounds(n); !bytes.Equal(mux(n, n+1), whole[start:end]) {
			t.Fatalf("chunk %d differs when made alone", n)
		}
	}
	return whole
}

// muxCMAF packages an index's movie, and checks what must hold for any.
func muxCMAF(t failer, x *media.Index, source []byte) (renditions []rendition) {
	t.Helper()
	if x.Movie == nil {
		return nil
	}
	o := packager.OpenCMAF(x, 0)
	whole := muxWhole(t, o, source)
	for n := range o.Count() {
		if start, end := o.Bounds(n); start == end || end-start > media.MaxChunk {
			t.Fatalf("chunk %d has %d bytes", n, end-start)
		}
	}
	for n := range x.Movie.Tracks {
		renditions = append(renditions, readRendition(t, packager.NewCMAFTrack(x, n, 0), whole))
	}
	return renditions
}

// readRendition checks that a track's segments have their stated sizes, and that each
// fragment of a period starts where the one before ends.
func readRendition(t failer, track *packager.CMAFTrack, output []byte) rendition {
	t.Helper()
	r := rendition{CMAFTrack: track, output: output}
	var next uint64
	for n, s := range track.AllSegments() {
		body := r.segment(n)
		var parts fmp4.Parts
		if err := parts.Unmarshal(withoutEvents(body)); err != nil || int64(len(body)) != s.Size || len(parts) == 0 {
			t.Fatalf("segment %d has %d bytes, want %d: %v", n, len(body), s.Size, err)
		}
		_, timescale := track.Format(track.PeriodOf(s.First))
		seconds := func(units int64) time.Duration {
			return time.Duration(float64(units) / float64(timescale) * float64(time.Second))
		}
		for i, part := range parts {
			fragment := part.Tracks[0]
			if follows := i > 0 || n > 0 && !s.Discontinuity; follows && fragment.BaseTime != next {
				t.Fatalf("fragment %d of segment %d starts at %d, and the one before ends at %d", i, n, fragment.BaseTime, next)
			}
			next = fragment.BaseTime
			for _, sample := range fragment.Samples {
				at := seconds(int64(next)+int64(sample.PTSOffset)) - track.Delay.Duration()
				r.samples = append(r.samples, presented{at, seconds(int64(sample.Duration)), !sample.IsNonSyncSample, sample.Payload})
				next += uint64(sample.Duration)
			}
		}
		if track.Source().Kind() == codec.Video && parts[0].Tracks[0].Samples[0].IsNonSyncSample {
			t.Fatalf("segment %d does not start with a sync sample", n)
		}
	}
	return r
}

// topLevel returns the boxes that a segment consists of.
func topLevel(b []byte) (boxes [][]byte) {
	for len(b) >= 8 {
		size := min(max(int(b[0])<<24|int(b[1])<<16|int(b[2])<<8|int(b[3]), 8), len(b))
		boxes, b = append(boxes, b[:size]), b[size:]
	}
	return boxes
}

func isEvent(box []byte) bool { return string(box[4:8]) == "emsg" }

func withoutEvents(segment []byte) []byte {
	return slices.Concat(slices.DeleteFunc(topLevel(segment), isEvent)...)
}
