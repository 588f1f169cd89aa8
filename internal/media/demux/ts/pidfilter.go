package ts

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// A PID filter turns the packets of one track into samples.
type pidFilter struct {
	number   int
	start    int64 // packets before this are not wanted
	pid      mpegts.PID
	unpacker mpegts.Unpacker
	splitter codec.Splitter
	reader   *reader
	begun    bool
	emitted  bool // any sample
	// fastPath lets it take packets in runs. That changes when it emits a sample,
	// on which an index depends, but not what it emits.
	fastPath bool
	next     *media.Sample // the one that the splitter is building in, if any

	heard      int64 // the offset of its last packet
	lostAt     int64 // and of the last that followed a loss
	lastOrigin int64
	losses     int
	scrambled  int
}

// newPIDFilter returns a PID filter that hands emit a track's samples from a checkpoint on.
func newPIDFilter(track *media.Track, from codec.Checkpoint, emit func(*media.Sample)) *pidFilter {
	t := &pidFilter{number: track.Number, start: from.Origin, pid: mpegts.NullPID}
	t.splitter = codec.NewSplitter(track.Codec, from, func(cs *codec.Sample) {
		s := t.own(cs)
		s.SourceEnd = min(t.reader.offset+mpegts.Lookahead, t.reader.size)
		s.AfterLoss, t.lastOrigin = t.lostAt > t.lastOrigin, s.From.Origin
		t.emitted, t.reader.emitted = true, true
		emit(s)
	})
	return t
}

// useFastPath makes the PID filter fastPath, and spares each of its samples a copy.
func (t *pidFilter) useFastPath() {
	t.fastPath = true
	if builder, ok := t.splitter.(codec.Builder); ok {
		builder.BuildIn(func(n int) []byte {
			t.next = media.EmptySample(n)
			return t.next.Data
		})
	}
}

// own returns a sample that stays valid.
func (t *pidFilter) own(from *codec.Sample) *media.Sample {
	s := t.next
	if t.next = nil; s == nil {
		return media.CopySample(from)
	}
	if len(from.Data) > cap(s.Data) { // so it has moved out
		s.Release()
		return media.CopySample(from)
	}
	s.Sample, s.Size = *from, len(from.Data)
	return s
}

// flush leaves alone a splitter that has yet to reach its checkpoint.
func (t *pidFilter) flush() {
	if t.begun {
		t.splitter.Flush()
	}
}

func (t *pidFilter) take(p *mpegts.Packet, offset int64) error {
	t.heard = offset
	if p.Scrambled() {
		t.scrambled++
	}
	data, event := t.unpacker.Unpack(p, offset)
	if event&mpegts.Lost != 0 {
		t.splitter.Lose()
		t.lostAt = offset
		t.losses++
	}
	if event&mpegts.Began != 0 {
		t.begun = true
		h := &t.unpacker.Header
		stamp := codec.Stamp{Valid: h.Timed, PTS: codec.Time(h.PTS) * codec.Tick, DTS: codec.Time(h.DTS) * codec.Tick}
		t.splitter.Begin(codec.Chunk{Origin: t.unpacker.Origin, Size: h.Size, Stamp: stamp})
	}
	if len(data) == 0 {
		return nil
	}
	return t.splitter.Write(data)
}
