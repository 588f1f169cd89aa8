package packager

import (
	"cmp"
	"fmt"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/demux/mp4"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/movie"
	"origin/internal/media/mux/cmaf"
	tsmux "origin/internal/media/mux/ts"
	"origin/internal/media/segment"
)

// A builder makes an index from the samples of a source of any container.
type builder struct {
	index     media.Index
	stats     []trackStats // by track number, as are present and used
	present   []bool       // the track is in a stream; nil until that is settled
	used      []bool       // the segmenter has assigned a sample of it
	segmenter *segment.Segmenter
	carried   int // how many of the tracks, from the first, MPEG-TS is made of
	streams   []*streamBuilder
	movie     *movie.Builder
	shown     []movie.Interval // by track; nil for MPEG-TS
	configs   map[string]int
	elapsed   codec.Time
	warnings  advice.Warnings
	advice    advice.Source
	texts     []*sampletable.Track
	chapters  []media.Cue

	meter       *costMeter
	indexMemory int64 // of the blocks so far
}

// A streamBuilder is a stream whose blocks are being cut and measured.
type streamBuilder struct {
	media.Stream
	measurer *tsmux.Measurer // nil if MPEG-TS cannot carry it
}

func newBuilder(container string, tracks []media.Track, carried int, present []bool, meter *costMeter) *builder {
	b := &builder{carried: carried, present: present, used: make([]bool, len(tracks)), configs: map[string]int{}, meter: meter}
	b.index.Container = container
	for _, t := range tracks {
		b.stats = append(b.stats, trackStats{Track: t})
	}
	b.segmenter = segment.New(tracks, b.active(), tsmux.Limits(), b.addCut)
	return b
}

// active returns how many of the tracks, from the first, decide the cuts and the clock.
func (b *builder) active() int { return cmp.Or(b.carried, len(b.stats)) }

func (b *builder) release() {
	for _, s := range b.streams {
		if s.measurer != nil {
			s.measurer.Release()
		}
	}
}

// add takes a sample from a Splitter, or from a sample table if that is nil.
func (b *builder) add(track int, s *media.Sample, from codec.Splitter) {
	if from != nil {
		s.Config = b.stats[track].configOf(from)
	}
	b.stats[track].add(s, from)
	b.segmenter.Add(track, s)
	b.meter.need(int64(b.segmenter.Memory()) + indexCopies*b.indexMemory)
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
	lists, hasAudio := [][]media.Track{nil}, false
	for i, v := range b.stats {
		b.present[i] = b.wanted(i, known == nil && v.Samples > 0 || known != nil && known[i])
		switch audio := v.Kind() == codec.Audio; {
		case !b.present[i]:
		case audio && hasAudio, i >= b.active():
			lists = append(lists, []media.Track{v.Track})
		default:
			lists[0], hasAudio = append(lists[0], v.Track), hasAudio || audio
		}
	}

	for _, tracks := range lists {
		s := &streamBuilder{Stream: media.Stream{Tracks: tracks, NoTS: b.carried == 0 || len(tracks) > 0 && tracks[0].Number >= b.carried}}
		if !s.NoTS {
			s.measurer = tsmux.NewMeasurer(tracks, b.index.HasSampleTables())
		}
		b.streams = append(b.streams, s)
	}

	o := movie.Options{
		Present: b.present, Shown: b.shown, Sizes: cmaf.Sizes{},
		OwnZero: b.index.HasSampleTables(), NominalDurations: b.index.Container == mp4.Container,
	}
	for _, v := range b.stats {
		o.Tracks = append(o.Tracks, v.Track)
	}
	b.movie = movie.NewBuilder(o)
}

func (b *builder) addCut(c *segment.Cut) {
	if b.streams == nil {
		b.arrange()
	}
	for i := range c.Samples {
		b.used[i] = b.used[i] || c.Samples[i].Len() > 0
	}

	b.movie.Add(c)
	b.indexMemory += partMemory + int64(len(b.stats))*fragmentMemory

	// Converting the ends, not the span, keeps rounding from adding up.
	block := media.Block{Key: c.Key, Discontinuity: c.Discontinuity}
	block.Duration = (b.elapsed + c.Duration).Duration() - b.elapsed.Duration()
	b.elapsed += c.Duration
	for _, s := range b.streams {
		b.addBlock(s, block, c)
	}
	for i := range c.Samples {
		c.Samples[i].Clear() // those that no measurer has taken
	}
}

func (b *builder) addBlock(s *streamBuilder, block media.Block, c *segment.Cut) {
	r := media.SampleRefs{Shift: c.Shift, Tracks: make([]media.TrackRefs, len(s.Tracks))}
	for i := range s.Tracks {
		samples, p := c.Samples[s.Tracks[i].Number].All(), &r.Tracks[i]
		p.Samples = len(samples)
		if len(samples) == 0 {
			continue
		}
		if b.index.HasSampleTables() {
			p.Table = listFrames(samples)
		} else {
			p.From, p.Config = samples[0].From, b.intern(samples[0].From.Config)
			r.SourceEnd = max(r.SourceEnd, samples[len(samples)-1].SourceEnd)
		}
		if s.Tracks[i].Kind() == codec.Video {
			block.Pictures = len(samples)
		}
		if s.NoTS {
			for _, sample := range samples {
				block.Size += int64(sample.Size)
			}
		}
	}

	var layout media.TSLayout
	if s.NoTS {
		block.Size = min(max(block.Size, 1), media.MaxChunk)
	} else {
		layout = s.measurer.Measure(len(s.Blocks), &block, &r, c.Samples)
	}
	b.indexMemory += blockMemory + int64(block.SetRefs(&r, &layout))
	s.Blocks = append(s.Blocks, block)
}

func (b *builder) intern(config string) int {
	i, ok := b.configs[config]
	if !ok {
		i = len(b.index.Configs)
		b.configs[config], b.index.Configs = i, append(b.index.Configs, config)
	}
	return i
}

func (b *builder) finish() (*media.Index, error) {
	if first := &b.stats[0]; first.Kind() == codec.Video && first.Samples > 0 && !b.used[0] {
		return nil, media.Unplayable("the video has no key frame with its parameter sets, so no player can start it; try: %s", b.advice.ConvertVideo())
	}
	if len(b.streams) == 0 {
		return nil, media.Unplayable("the file holds no whole video or audio frame with a timestamp; it may be cut short")
	}

	for i := range b.stats {
		b.reportTrack(i)
	}
	if video, most := &b.stats[0], b.movie.MaxFrameRate(); most > 1.02*video.FrameRate {
		video.MaxFrameRate = most
	}
	x := b.index // a copy, so that the index does not keep the builder alive
	for _, s := range b.streams {
		for i, t := range s.Tracks {
			s.Tracks[i] = b.stats[t.Number].Track
		}
		segment.Mark(s.Blocks)
		if !s.Finish(func(chunk media.Span) int64 { return sourceBytes(&x, &s.Stream, chunk) }) {
			return nil, media.Unplayable("the timestamps are damaged; try: %s", b.advice.Convert())
		}
		x.Streams = append(x.Streams, s.Stream)
	}
	if err := b.finishMovie(&x); err != nil {
		return nil, err
	}
	b.reportTimeline(&x)
	x.Texts, x.Chapters = b.placeTexts(&x), b.placeChapters(&x)
	x.Revision, x.Facts, x.TSRevision, x.Warnings = media.Revision, media.Facts, tsmux.Revision, b.warnings
	x.FirstPTS, x.Lead = (b.segmenter.Notes.Opening + b.segmenter.Notes.OpeningShift).Ticks(), b.lead().Duration()
	x.Finish()
	return &x, nil
}

// finishMovie gives an index its movie. A source that has none is still served as
// MPEG-TS, if that can carry it.
func (b *builder) finishMovie(x *media.Index) error {
	m := b.movie.Finish(x.Streams[0].Blocks)
	fault := "the codec's headers are missing or damaged"
	if m != nil {
		m.Revision, fault = cmaf.Revision, fmt.Sprintf("the tracks of one GOP come to over %d MiB, or their timestamps are damaged", media.MaxChunk>>20)
		x.Movie = m
		if m.Finish(x, func(chunk media.Span) int64 { return cmafSourceBytes(x, chunk) }) {
			return nil
		}
	}
	x.Movie = nil
	if b.carried == 0 {
		return media.Unplayable("%s; try: %s", fault, b.advice.Convert())
	}
	b.warnings.Add("it is served only as MPEG-TS, since %s", fault)
	return nil
}

// lead returns the time of the first key frame, counted as a player of the
// source would: from zero if it has sample tables, or else from the first sample.
func (b *builder) lead() (lead codec.Time) {
	const maxLead = 600 * codec.Second // beyond this, the clock has jumped
	for _, v := range b.stats[:b.active()] {
		if d := b.segmenter.Notes.Opening.Sub(v.first); v.Samples > 0 && v.Kind() != codec.Metadata && d < maxLead {
			lead = max(lead, d)
		}
	}
	if b.index.HasSampleTables() && b.segmenter.Notes.Opening-lead <= segment.MaxLateStart {
		return b.segmenter.Notes.Opening
	}
	return lead
}

// listFrames returns the frames of samples as a sample table.
func listFrames(samples []*media.Sample) string {
	var list media.SampleTable
	for _, s := range samples {
		list.Append(s.Frame)
	}
	return string(list.Encoding())
}
