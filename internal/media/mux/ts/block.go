package ts

import (
	"sync"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

const (
	// pcrLead is how long before its decoding time a frame is due at a player.
	pcrLead = 700 * codec.Millisecond

	// Audio frames share a PES packet, since each packet is padded to whole
	// transport packets. The span keeps PCRs 0.1 s apart where audio carries
	// them (H.222.0, 2.7.2).
	maxGroupSpan  = 100 * codec.Millisecond
	maxGroupBytes = 16 << 10
	maxGroupDrift = 2 * codec.Millisecond

	// maxTablesSize bounds the PAT and PMT of a block.
	maxTablesSize = 8 * mpegts.PacketSize
)

var pieces = sync.Pool{New: func() any { return new([media.PieceSize]byte) }}

// A NextFunc returns a queue that begins with a track's next sample.
type NextFunc func(track int) (*media.Queue, error)

// A blockWriter makes the blocks of one stream. What it writes depends on the
// samples alone, not on how a source orders them.
type blockWriter struct {
	tracks []media.Track
	pmt    []byte
	piece  *[media.PieceSize]byte
	ts     *mpegts.Writer
	group  []byte
	dry    bool // samples have no data, so blocks are only measured

	// These describe the block being written.
	demux   NextFunc
	shift   codec.Time
	outputs []mpegts.Output
	left    []int // samples, by track
	fresh   bool  // no sample has been written
	pcr     codec.Time
	start   int64 // how much ts had written before it
	keySize int64
}

// newBlockWriter returns a writer that hands each piece of each block to emit.
func newBlockWriter(tracks []media.Track, emit func(piece []byte) error) *blockWriter {
	piece, _ := pieces.Get().(*[media.PieceSize]byte)
	return &blockWriter{
		tracks:  tracks,
		pmt:     pmtSection(tracks),
		piece:   piece,
		ts:      mpegts.NewWriter(piece[:], emit),
		outputs: make([]mpegts.Output, len(tracks)),
		left:    make([]int, len(tracks)),
	}
}

func (w *blockWriter) release() { pieces.Put(w.piece) }

// size returns how much of the current block has been written.
func (w *blockWriter) size() int64 { return w.ts.Size() - w.start }

// write writes the stream's nth block, and releases its samples.
func (w *blockWriter) write(n int, r *media.SampleRefs, layout *media.TSLayout, demux NextFunc) error {
	w.demux, w.shift, w.fresh = demux, r.Shift, true
	w.start, w.keySize = w.ts.Size(), 0
	for i, p := range r.Tracks {
		w.outputs[i] = mpegts.Output{PID: firstTrackPID + mpegts.PID(i), Counter: layout.Counters[i]}
		w.left[i] = p.Samples
	}

	pmtPackets := len(w.pmt)/(mpegts.PacketSize-4) + 1
	w.ts.WriteSection(&mpegts.Output{PID: mpegts.PATPID, Counter: uint8(n)}, patSection)
	w.ts.WriteSection(&mpegts.Output{PID: pmtPID, Counter: uint8(n * pmtPackets)}, w.pmt)

	for w.ts.Err() == nil {
		track, q, err := w.next()
		if err != nil {
			return err
		}
		if q == nil {
			break
		}
		if err := w.writePES(track, q); err != nil {
			return err
		}
	}
	return w.ts.Flush()
}

// next picks the track to write from, or none at the end of the block.
//
// The first picture goes first, so that it and the tables are one byte range.
// Metadata goes last: it is sparse, and to wait for it would hold up the rest.
// In between, samples go by decoding time.
func (w *blockWriter) next() (track int, earliest *media.Queue, err error) {
	for i := range w.tracks {
		if w.left[i] == 0 {
			continue
		}
		if earliest != nil && (w.fresh || w.tracks[i].Kind() == codec.Metadata) {
			break
		}
		q, err := w.demux(i)
		if err != nil {
			return 0, nil, err
		}
		if earliest == nil || q.Head().DTS.Sub(earliest.Head().DTS) < 0 {
			track, earliest = i, q
		}
	}
	return track, earliest, nil
}

func (w *blockWriter) writePES(track int, q *media.Queue) (err error) {
	s, t := q.Pop(), &w.tracks[track]
	defer s.Release()
	w.left[track]--

	kind := t.Kind()
	header := mpegts.PESHeader{
		StreamID: streamID(t.Codec, kind),
		Timed:    !s.Untimed || w.fresh,
		PTS:      (s.PTS + w.shift).Ticks(),
		DTS:      (s.DTS + w.shift).Ticks(),
	}
	payload, size := s.Data, s.Size
	if kind == codec.Audio {
		if payload, size, err = w.gather(track, s); err != nil {
			return err
		}
	}
	if kind != codec.Video {
		header.Size = size
	}

	var signals mpegts.Signals
	if track == 0 {
		if w.fresh || s.DTS.Sub(w.pcr) > 0 {
			w.pcr = s.DTS
		}
		signals = mpegts.Signals{RandomAccess: s.Sync != codec.NonSync, HasPCR: true, PCR: (w.pcr + w.shift - pcrLead).Ticks()}
	}
	if w.dry {
		w.ts.CountPES(&w.outputs[track], header, signals, size)
	} else {
		header.Stuffing = size - len(payload)
		w.ts.WritePES(&w.outputs[track], header, signals, payload)
	}
	if w.fresh && kind == codec.Video {
		w.keySize = w.size()
	}
	w.fresh = false
	return nil
}

// gather returns the data and size of first and of the frames that can share its stamp.
func (w *blockWriter) gather(track int, first *media.Sample) (data []byte, size int, err error) {
	w.group, size = append(w.group[:0], first.Data...), first.Size
	for span := first.Duration; w.left[track] > 0; w.left[track]-- {
		q, err := w.demux(track)
		if err != nil {
			return nil, 0, err
		}
		s := q.Head()
		drift := s.DTS.Sub(first.DTS + span).Abs()
		if drift > maxGroupDrift || span+s.Duration > maxGroupSpan || size+s.Size > maxGroupBytes {
			break
		}
		w.group = append(w.group, s.Data...)
		span, size = span+s.Duration, size+s.Size
		q.Pop().Release()
	}
	return w.group, size, nil
}
