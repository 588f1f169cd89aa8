package ts

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

// A pidFilter turns the packets of one track into samples.
type pidFilter struct {
	number   int
	start    int64 // packets before this are not wanted
	pid      mpegts.PID
	unpacker mpegts.Unpacker
	splitter codec.Splitter
	reader   *reader
	begun    bool
	emitted  bool // any sample
	// fastPath lets it take consecutive packets at once. It emits the same samples,
	// but at other offsets, so indexing must not use it.
	fastPath bool
	next     *media.Sample // the one that the splitter is building in, if any

	lastPacket int64 // the offset of its last packet
	lostAt     int64 // and of the last that followed a loss
	lastOrigin int64
	losses     int
	scrambled  int
}

// newPIDFilter returns a filter that emits a track's samples from a checkpoint on.
func newPIDFilter(track *media.Track, from codec.Checkpoint, emit func(*media.Sample)) *pidFilter {
	f := &pidFilter{number: track.Number, start: from.Origin, pid: mpegts.NullPID}
	f.splitter = codec.NewSplitter(track.Codec, from, func(cs *codec.Sample) {
		s := f.own(cs)
		s.SourceEnd = min(f.reader.offset+mpegts.Lookahead, f.reader.size)
		s.AfterLoss, f.lastOrigin = f.lostAt > f.lastOrigin, s.From.Origin
		f.emitted, f.reader.emitted = true, true
		emit(s)
	})
	return f
}

// useFastPath turns on the fast path, and has the splitter build each sample in
// pooled memory, which saves a copy.
func (f *pidFilter) useFastPath() {
	f.fastPath = true
	if builder, ok := f.splitter.(codec.Builder); ok {
		builder.BuildIn(func(n int) []byte {
			f.next = media.EmptySample(n)
			return f.next.Data
		})
	}
}

// own turns the splitter's sample into one that outlives the call.
func (f *pidFilter) own(from *codec.Sample) *media.Sample {
	s := f.next
	if f.next = nil; s == nil {
		return media.CopySample(from)
	}
	if len(from.Data) > cap(s.Data) { // it outgrew s, and lies elsewhere
		s.Release()
		return media.CopySample(from)
	}
	s.Sample, s.Size = *from, len(from.Data)
	return s
}

// flush leaves alone a splitter that has yet to reach its checkpoint.
func (f *pidFilter) flush() {
	if f.begun {
		f.splitter.Flush()
	}
}

func (f *pidFilter) take(p *mpegts.Packet, offset int64) error {
	f.lastPacket = offset
	if p.Scrambled() {
		f.scrambled++
	}
	data, event := f.unpacker.Unpack(p, offset)
	if event&mpegts.Lost != 0 {
		f.splitter.Lose()
		f.lostAt = offset
		f.losses++
	}
	if event&mpegts.Began != 0 {
		f.begun = true
		h := &f.unpacker.Header
		stamp := codec.Stamp{Valid: h.Timed, PTS: codec.Time(h.PTS) * codec.Tick, DTS: codec.Time(h.DTS) * codec.Tick}
		f.splitter.Begin(codec.Chunk{Origin: f.unpacker.Origin, Size: h.Size, Stamp: stamp})
	}
	if len(data) == 0 {
		return nil
	}
	return f.splitter.Write(data)
}
