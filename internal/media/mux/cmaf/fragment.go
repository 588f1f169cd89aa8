package cmaf

import (
	"math"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// Sample flags (8.8.3.1).
const (
	syncFlags    = 2 << 24
	nonSyncFlags = 1<<24 | 1<<16
)

// ID3Scheme names the event messages that hold timed metadata.
const ID3Scheme = "https://aomedia.org/emsg/ID3"

// A sample is an entry of a trun box, with its data.
type sample struct {
	data     []byte
	size     int
	duration int64
	offset   int64 // from its decoding to its presentation
	sync     bool

	subsamples []crypt.Subsample // of an encrypted picture
}

const (
	// boxesSize is what header appends for any fragment: moof, mfhd, traf, tfhd, tfdt, trun
	// and mdat. It adds an entry for each sample.
	boxesSize              = 8 + 16 + 8 + 16 + 20 + 20 + MdatHeaderSize
	videoEntry, audioEntry = 16, 8

	// MdatHeaderSize is what comes between a moof box and its samples.
	MdatHeaderSize = 8

	// KeyFrameHeaderSize is the length of a KeyFrameHeader with no room.
	KeyFrameHeaderSize = boxesSize + videoEntry
)

// headerSize returns how much header appends for n samples.
func headerSize(kind codec.Kind, n int) int {
	if kind == codec.Video {
		return boxesSize + n*videoEntry
	}
	return boxesSize + n*audioEntry
}

// header appends a moof box (8.8.4) and the start of its mdat box. The boxes of protection,
// if there are any, end the moof box.
func (b *boxes) header(kind codec.Kind, part int, start int64, samples []sample, protection []byte) {
	const baseIsMoof = 0x020000
	const dataOffset, durationsAndSizes, flagsAndOffsets = 0x001, 0x300, 0xC00
	video, version, fields := kind == codec.Video, uint32(0), uint32(dataOffset|durationsAndSizes)
	if video {
		version, fields = 1, fields|flagsAndOffsets // in which offsets are signed
	}
	size := 0
	b.box("moof", func() {
		b.full("mfhd", 0, 0, func() { b.u32(uint32(part + 1)) })
		b.box("traf", func() {
			b.full("tfhd", 0, baseIsMoof, func() { b.u32(trackID) })
			b.full("tfdt", 1, 0, func() { b.u64(uint64(start)) })
			b.full("trun", version, fields, func() {
				b.u32(uint32(len(samples)), uint32(headerSize(kind, len(samples))+len(protection)))
				for i := range samples {
					s := &samples[i]
					b.u32(uint32(min(s.duration, math.MaxUint32)), uint32(s.size))
					if size += s.size; video {
						b.u32(s.flags(), uint32(s.offset))
					}
				}
			})
			*b = append(*b, protection...)
		})
	})
	b.u32(uint32(MdatHeaderSize + size))
	b.text("mdat")
}

func (s *sample) flags() uint32 {
	if s.sync {
		return syncFlags
	}
	return nonSyncFlags
}

// KeyFrameHeader returns what makes a fragment of just the key frame that a part
// starts with. The picture is shown until the given time. The room, which is KeyFrameRoom
// with cbcs and otherwise zero, is left blank before the mdat box.
func KeyFrameHeader(t *media.MovieTrack, part int, until codec.Time, room int) []byte {
	f := &t.Fragments[part]
	start := f.Start.In(videoTimescale)
	var b boxes
	b.header(codec.Video, part, start, []sample{{
		size: int(f.KeySize), duration: until.In(videoTimescale) - start, offset: t.Delay.In(videoTimescale), sync: true,
	}}, make([]byte, room))
	return b
}

// AppendSilence appends a fragment of n silent frames that follows on from the given
// time in a track's last period. It encrypts them if the key is for cbcs.
func AppendSilence(dst []byte, t *media.MovieTrack, part int, start codec.Time, n int, key *crypt.Key) []byte {
	c, b := &t.Periods[len(t.Periods)-1].Config, boxes(dst)
	run := soundRun{timescale: c.SampleRate, cursor: start}
	if run.addSilence(c, n); key.Is(crypt.CBCS) {
		encryptSound(run.samples, key)
	}
	b.header(codec.Audio, part, start.In(c.SampleRate)+t.Delay.In(c.SampleRate), run.samples, nil)
	for _, s := range run.samples {
		b = append(b, s.data...)
	}
	return b
}

// SilenceSize returns how much AppendSilence appends for some fragments that have the
// given frames in all.
func SilenceSize(fragments, frames, frameSize int) int64 {
	return int64(fragments)*boxesSize + int64(frames)*int64(audioEntry+frameSize)
}

// A soundRun lists audio frames that follow each other without a gap.
type soundRun struct {
	timescale int
	cursor    codec.Time
	samples   []sample
}

// add rounds where a frame starts and ends, not its length, so that no error adds up.
func (r *soundRun) add(data []byte, d codec.Time) {
	start := r.cursor.In(r.timescale)
	r.cursor += d
	r.samples = append(r.samples, sample{data: data, size: len(data), duration: r.cursor.In(r.timescale) - start})
}

func (r *soundRun) addSilence(c *codec.Config, n int) {
	if n > 0 {
		frame, d := c.Silence()
		for range n {
			r.add(frame, d)
		}
	}
}

// events appends an emsg box of version 1 for each ID3 tag. A tag that was too long for
// one PES packet goes on in samples without a time.
func (b *boxes) events(samples []*media.Sample, part int, timeOf func(*media.Sample) codec.Time) {
	const unknownDuration, eventsPerPart = math.MaxUint32, 1 << 10
	for i := 0; i < len(samples); {
		b.full("emsg", 1, 0, func() {
			b.u32(uint32(videoTimescale))
			b.u64(uint64(max(timeOf(samples[i]), 0).In(videoTimescale)))
			b.u32(unknownDuration, uint32(part*eventsPerPart+i))
			b.text(ID3Scheme + "\x00\x00")
			for first := i; i < len(samples) && (i == first || samples[i].Untimed); i++ {
				*b = append(*b, samples[i].Data...)
			}
		})
	}
}
