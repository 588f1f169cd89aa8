package cmaf

import (
	"bufio"
	"io"
	"slices"
	"sync"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// bufferSize is for gathering small samples, such as audio frames, into fewer writes.
const bufferSize = 8 << 10

var writers = sync.Pool{New: func() any { return &Writer{out: bufio.NewWriterSize(nil, bufferSize)} }}

// A Block is the samples that a source has for one fragment.
type Block struct {
	Shift           codec.Time // as in media.SampleRefs
	Samples, Events []*media.Sample
	// Read is set if the Samples are pictures from a sample table, and have no data. It
	// gives each in turn with its data, so that a GOP need not be held while it is read.
	Read func() (*media.Sample, error)
}

// Release releases the samples, and leaves the Block ready for others.
func (b *Block) Release() {
	for _, samples := range [...][]*media.Sample{b.Samples, b.Events} {
		for _, s := range samples {
			s.Release()
		}
	}
	*b = Block{Samples: b.Samples[:0], Events: b.Events[:0]}
}

// pictures returns those that some runs take. The ones that are repeated are copies, timed
// after the fragment's end.
func (b *Block) pictures(runs []media.Run, t *media.MovieTrack, part int) []*media.Sample {
	const apart = 60 * codec.Second
	own := min(runs[0].Take, len(b.Samples))
	if len(runs) == 1 || own < len(b.Samples) || b.Read != nil {
		return b.Samples[:own]
	}
	end, _ := t.Before(part + 1)
	for i, r := range runs[1:min(len(runs), maxReorder+1)] {
		for _, s := range b.Samples[:min(r.Take, own)] {
			again := media.CopySample(&s.Sample)
			again.Frame = s.Frame
			again.PTS += end - t.Fragments[part].Start + codec.Time(i+1)*apart
			b.Samples = append(b.Samples, again)
		}
	}
	return b.Samples
}

// A Writer writes fragments, and checks each against the index before it passes it on.
type Writer struct {
	movie *media.Movie
	key   *crypt.Key
	out   *bufio.Writer

	header  boxes
	samples []sample
	shown   []int64
	order   []int
}

// NewWriter returns a Writer, which the caller must release. The key is nil, or for cbcs.
// With one, the movie's fragments must have their ProtectionRoom, and no Block may use Read.
func NewWriter(out io.Writer, m *media.Movie, key *crypt.Key) *Writer {
	w, _ := writers.Get().(*Writer)
	w.movie, w.key = m, key
	w.out.Reset(out)
	return w
}

// Release gives up the Writer's memory.
func (w *Writer) Release() {
	w.out.Reset(nil)
	clear(w.samples[:cap(w.samples)])
	w.movie, w.key = nil, nil
	writers.Put(w)
}

// WriteFragment writes a track's fragment of a part. It may change the samples' data.
func (w *Writer) WriteFragment(t *media.Track, in *media.MovieTrack, part int, b *Block) error {
	m, f := w.movie, &in.Fragments[part]
	if f.Size == 0 {
		return nil
	}
	runs := in.RunsOf(part)
	if len(runs) == 0 {
		runs = []media.Run{{Take: len(b.Samples)}}
	}
	start, config := m.Parts[part].Start, &in.Periods[m.Parts[part].Period].Config
	timeOf := func(s *media.Sample) codec.Time { return start + (s.PTS + b.Shift).Sub(m.Zero+start) }

	var ok bool
	decoded := f.Start.In(Timescale(config))
	if t.Kind() == codec.Video {
		ok = w.listPictures(t, in, part, b.pictures(runs, in, part), len(runs) > 1, timeOf)
	} else {
		decoded += in.Delay.In(config.SampleRate)
		ok = w.listSound(t, config, f, runs, b.Samples)
	}

	if !ok {
		return media.ErrMismatch
	}

	if w.header = w.header[:0]; f.Events {
		w.header.events(b.Events, part, timeOf)
	}
	protection, err := w.encrypt(t, config, f)
	if err != nil {
		return err
	}
	w.header.header(t.Kind(), part, decoded, w.samples, protection)
	size := len(w.header)
	for i := range w.samples {
		size += w.samples[i].size
	}
	if size != int(f.Size) {
		return media.ErrMismatch
	}

	w.write(w.header)
	for i := range w.samples {
		if b.Read == nil {
			w.write(w.samples[i].data)
			continue
		}
		s, err := b.Read()
		if err != nil {
			return err
		}
		data := payload(t, config, s, f.InBand)
		if len(data) != w.samples[i].size {
			return media.ErrMismatch
		}
		w.write(data)
		s.Release()
	}
	return w.out.Flush()
}

// encrypt encrypts the samples if there is a key, and returns the boxes that say how.
func (w *Writer) encrypt(t *media.Track, c *codec.Config, f *media.Fragment) ([]byte, error) {
	switch {
	case w.key == nil:
		return nil, nil
	case c.Codec.Kind() == codec.Audio:
		encryptSound(w.samples, w.key)
		return nil, nil
	}
	room, keyFrameRoom := int(f.DataOffset)-len(w.header)-headerSize(codec.Video, len(w.samples)), 0
	if f.KeySize > 0 {
		keyFrameRoom = KeyFrameRoom(t, f)
	}
	return encryptPictures(w.samples, c, w.key, room, keyFrameRoom)
}

// write leaves any error for Flush to return.
func (w *Writer) write(data []byte) {
	if len(data) >= bufferSize {
		_ = w.out.Flush() // an empty buffer passes so much on without a copy
	}
	_, _ = w.out.Write(data)
}

func (w *Writer) listPictures(t *media.Track, in *media.MovieTrack, part int, pictures []*media.Sample, repeats bool, timeOf func(*media.Sample) codec.Time) bool {
	m, f := w.movie, &in.Fragments[part]
	period := m.Parts[part].Period
	w.samples, w.shown = w.samples[:0], w.shown[:0]
	if len(pictures) == 0 {
		return false
	}
	for _, s := range pictures {
		picture := sample{sync: s.Sync != codec.NonSync}
		if len(s.Data) > 0 {
			picture.data = payload(t, &in.Periods[period].Config, s, f.InBand)
			picture.size = len(picture.data)
		} else if size, sets := (Sizes{}).Sample(t, s); f.InBand {
			picture.size = size + sets
		} else {
			picture.size = size
		}
		w.samples = append(w.samples, picture)
		w.shown = append(w.shown, timeOf(s).In(videoTimescale))
	}

	end, _ := in.Before(part + 1)
	w.order = timePictures(w.samples, w.shown, span{
		start: f.Start.In(videoTimescale), end: end.In(videoTimescale),
		opens:  f.Start <= m.Periods[period] || slices.Min(w.shown) < m.Periods[period].In(videoTimescale),
		closes: repeats || part+1 == len(m.Parts) || m.Parts[part+1].Key,
	}, w.order)
	for i := range w.samples {
		w.samples[i].offset += in.Delay.In(videoTimescale)
	}
	return true
}

func (w *Writer) listSound(t *media.Track, c *codec.Config, f *media.Fragment, runs []media.Run, frames []*media.Sample) bool {
	sound := soundRun{timescale: c.SampleRate, cursor: f.Start, samples: w.samples[:0]}
	defer func() { w.samples = sound.samples }()
	for _, r := range runs {
		if r.Skip > len(frames) || r.Take > len(frames)-r.Skip || r.Silence > int(f.Size)/audioEntry-len(sound.samples) {
			return false
		}
		sound.addSilence(c, r.Silence)
		for _, s := range frames[r.Skip:][:r.Take] {
			sound.add(payload(t, c, s, false), w.movie.SoundDuration(s, c))
		}
		frames = frames[r.Skip+r.Take:]
	}
	return true
}
