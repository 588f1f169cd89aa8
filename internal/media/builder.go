package media

import (
	"slices"

	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// A builder makes an index from the samples of a source of any container.
type builder struct {
	index     Index
	stats     []trackStats // by track number, as are present and used
	present   []bool       // the track is in a stream; nil until that is settled
	used      []bool       // the segmenter has assigned a sample of it
	segmenter *segmenter
	streams   []*streamBuilder
	configs   map[string]int
	elapsed   codec.Time
	warnings  warnings
	texts     []*sampletable.Track

	meter       *costMeter
	indexMemory int64 // of the blocks so far
}

// A streamBuilder writes the blocks of a stream only to measure them.
type streamBuilder struct {
	Stream
	writer  *blockWriter
	sums    []uint32 // of the pieces of the current block
	audible []bool   // by block: it has audio
}

func newBuilder(container string, tracks []Track, present []bool, meter *costMeter) *builder {
	b := &builder{present: present, used: make([]bool, len(tracks)), configs: map[string]int{}, meter: meter}
	b.index.Container = container
	for _, t := range tracks {
		b.stats = append(b.stats, trackStats{Track: t})
	}
	b.segmenter = newSegmenter(tracks, b.addCut)
	return b
}

func (b *builder) release() {
	for _, s := range b.streams {
		s.writer.release()
	}
}

// add takes a sample from a Splitter, or from a list of frames if that is nil.
func (b *builder) add(track int, s *sample, from codec.Splitter) {
	b.stats[track].see(s, from)
	b.segmenter.add(track, s)
	b.meter.need(int64(b.segmenter.memory()) + indexCopies*b.indexMemory)
}

// wanted reports whether a track belongs in a stream, given whether it has
// samples. Metadata is sparse, so none so far says nothing.
func (b *builder) wanted(track int, hasSamples bool) bool {
	return hasSamples || b.stats[track].Kind() == codec.Metadata
}

// misjudged reports whether the streams were given the wrong tracks.
func (b *builder) misjudged() bool {
	for i, present := range b.present {
		if present != b.wanted(i, b.used[i]) {
			return true
		}
	}
	return false
}

// arrange sorts the tracks into streams.
func (b *builder) arrange() {
	known := b.present
	b.present = make([]bool, len(b.stats))
	lists, hasAudio := [][]Track{nil}, false
	for i, v := range b.stats {
		b.present[i] = b.wanted(i, known == nil && v.Samples > 0 || known != nil && known[i])
		switch audio := v.Kind() == codec.Audio; {
		case !b.present[i]:
		case audio && hasAudio:
			lists = append(lists, []Track{v.Track})
		default:
			lists[0], hasAudio = append(lists[0], v.Track), hasAudio || audio
		}
	}

	for _, tracks := range lists {
		s := &streamBuilder{Stream: Stream{Tracks: tracks}}
		s.writer = newBlockWriter(tracks, func(piece []byte) error {
			s.sums = append(s.sums, checksum(piece))
			return nil
		})
		s.writer.dry = b.index.framed()
		b.streams = append(b.streams, s)
	}
}

func (b *builder) addCut(c *cut) {
	if b.streams == nil {
		b.arrange()
	}
	for i := range c.samples {
		b.used[i] = b.used[i] || c.samples[i].len() > 0
	}

	// Converting the ends, not the span, keeps rounding from adding up.
	block := Block{Key: c.key, Discontinuity: c.discontinuity}
	block.Duration = (b.elapsed + c.duration).Duration() - b.elapsed.Duration()
	b.elapsed += c.duration
	for _, s := range b.streams {
		b.addBlock(s, block, c)
	}
	for i := range c.samples {
		c.samples[i].clear() // of a track that was misjudged
	}
}

func (b *builder) addBlock(s *streamBuilder, block Block, c *cut) {
	r := sampleRefs{shift: c.shift, tracks: make([]trackRefs, len(s.Tracks))}
	audible := false
	for i := range s.Tracks {
		samples, p := c.samples[s.Tracks[i].number].all(), &r.tracks[i]
		p.counter, p.samples = s.writer.outputs[i].Counter, len(samples)
		if len(samples) == 0 {
			continue
		}
		if b.index.framed() {
			p.frames = listFrames(samples)
		} else {
			p.from, p.config = samples[0].From, b.intern(samples[0].From.Config)
			r.sourceEnd = max(r.sourceEnd, samples[len(samples)-1].end)
		}
		if s.Tracks[i].Kind() == codec.Video {
			block.Pictures = len(samples)
		}
		audible = audible || s.Tracks[i].Kind() == codec.Audio
	}

	s.sums = s.sums[:0]
	// Neither this demuxer nor the writer's emit can fail.
	_ = s.writer.write(len(s.Blocks), &r, func(i int) (*queue, error) { return &c.samples[s.Tracks[i].number], nil })
	if !s.writer.dry {
		r.sums = s.sums
	}
	block.Size, block.refs = s.writer.size(), string(encode(nil, r.code))
	if block.Key {
		block.KeySize = s.writer.keySize
	}
	b.indexMemory += blockMemory + int64(len(block.refs))
	s.Blocks, s.audible = append(s.Blocks, block), append(s.audible, audible)
}

func (b *builder) intern(config string) int {
	i, ok := b.configs[config]
	if !ok {
		i = len(b.index.configs)
		b.configs[config], b.index.configs = i, append(b.index.configs, config)
	}
	return i
}

func (b *builder) finish() (*Index, error) {
	if first := &b.stats[0]; first.Kind() == codec.Video && first.Samples > 0 && !b.used[0] {
		return nil, unplayable("the video has no key frame with its parameter sets, so no player can start it; try: %s", convertVideoCommand)
	}
	if len(b.streams) == 0 {
		return nil, unplayable("the file holds no whole video or audio frame with a timestamp; it may be cut short")
	}

	for i := range b.stats {
		b.reportTrack(i)
	}
	x := b.index // a copy, so that the index does not keep the builder alive
	for _, s := range b.streams {
		for i, t := range s.Tracks {
			s.Tracks[i] = b.stats[t.number].Track
		}
		s.Blocks = slices.Clone(s.Blocks)
		s.packRefs()
		markSegments(s.Blocks)
		if !s.valid() {
			return nil, unplayable("the timestamps are damaged; try: %s", convertCommand)
		}
		s.measure()
		for _, run := range s.Runs {
			s.Blocks[run.First].runSourceBytes = x.sourceBytes(&s.Stream, run)
		}
		s.measure()
		x.Streams = append(x.Streams, s.Stream)
	}
	b.reportTimeline(&x.Streams[0])
	for _, s := range b.streams {
		b.reportSilences(s)
	}
	x.Texts = b.placeTexts(x.Streams[0].Duration)
	x.Revision, x.Warnings = Revision, b.warnings
	x.FirstPTS, x.Lead = (b.segmenter.opening + b.segmenter.openingShift).Ticks(), b.lead().Duration()
	return &x, nil
}

// lead returns the time of the first key frame, counted as a player of the
// source would: from zero on a framed file's timeline, or else from the first
// sample.
func (b *builder) lead() (lead codec.Time) {
	const maxLead = 600 * codec.Second // beyond this, the clock has jumped
	for _, v := range b.stats {
		if d := b.segmenter.opening.Sub(v.first); v.Samples > 0 && v.Kind() != codec.Metadata && d < maxLead {
			lead = max(lead, d)
		}
	}
	if b.index.framed() && b.segmenter.opening-lead <= maxLateStart {
		return b.segmenter.opening
	}
	return lead
}
