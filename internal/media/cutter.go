package media

import (
	"origin/internal/media/codec"
	"origin/internal/media/mpegts"
)

const (
	// A muxer may put a sample seconds away from others of the same time. The
	// segmenter decides nothing until it sees that far ahead, or runs out of room.
	minLookahead     = 4 << 20
	maxLookahead     = 20 << 20
	lookaheadSamples = 256

	audioBlock    = 2 * codec.Second
	minIntraBlock = codec.Second / 2 // where every picture is a GOP
	// maxTail is how much audio may outlast the video in the video's last block.
	maxTail = 6 * codec.Second
	// maxLeading is how long before a block's start its pictures may be shown.
	maxLeading = 400 * codec.Millisecond
	// maxKeyWait is how long a GOP may get before any intra picture will end it.
	maxKeyWait = 20 * codec.Second
)

// A cut is the samples of every track that make up one block of each stream.
type cut struct {
	samples  []queue // by track
	size     int     // the most that they can take as MPEG-TS
	start    codec.Time
	duration codec.Time
	shift    codec.Time

	key, discontinuity bool
}

// A segmenter takes a source's samples as they come, and assigns them into cuts.
//
// One track leads: the video while there is any, otherwise audio. Its samples
// say where blocks begin and where the clock jumps. The other tracks follow,
// each sample into the block of its own time.
//
// A block's sample references names one consecutive run of each track, so the segmenter may leave out
// a sample only where its track has none in the open cut.
type segmenter struct {
	kinds   []codec.Kind
	emit    func(*cut) // which must empty the queues
	buffers []trackBuffer
	cut     cut

	running bool   // the cut is open
	lead    int    // the track of last
	last    moment // of the last leading sample
	timeline

	keys    int  // leading samples in a row at which decoding can start
	relaxed bool // intra pictures count as key frames, for want of better
	gop     codec.Time

	notes cutNotes
}

// A trackBuffer holds the samples of a track that are not yet assigned.
type trackBuffer struct {
	queue
	seen   bool
	due    codec.Time // when the next to arrive should be
	breaks int        // how many of the samples are broken
}

// A moment is the times of a sample that may be gone.
type moment struct {
	dts, pts, duration codec.Time
	untimed            bool
}

// cutNotes is what the segmenter has to tell an admin.
type cutNotes struct {
	dropped     []int // samples, by track
	jumps       int
	pictureless codec.Time
}

func newSegmenter(tracks []Track, emit func(*cut)) *segmenter {
	c := &segmenter{emit: emit, relaxed: true, buffers: make([]trackBuffer, len(tracks))}
	c.cut.samples = make([]queue, len(tracks))
	c.notes.dropped = make([]int, len(tracks))
	for i := range tracks {
		c.kinds = append(c.kinds, tracks[i].Kind())
	}
	return c
}

func (c *segmenter) add(track int, s *sample) {
	l := &c.buffers[track]
	s.broken = !l.seen || s.DTS.Sub(l.due).Abs() > max(maxJitter, 2*s.Duration)
	l.seen, l.due = true, s.DTS+s.Duration
	if s.broken {
		l.breaks++
	}
	l.push(s)
	if c.kinds[track] == codec.Video && s.Sync > codec.Intra {
		c.relaxed = false
	}
	for c.seesEnough() {
		c.step()
	}
}

func (c *segmenter) seesEnough() bool {
	memory := 0
	for i := range c.buffers {
		memory += c.buffers[i].memory
	}
	first := &c.buffers[0]
	return memory > maxLookahead || memory > minLookahead && first.len() > lookaheadSamples
}

// memory returns about how many bytes the samples that it holds take.
func (c *segmenter) memory() (n int) {
	for i := range c.buffers {
		n += c.buffers[i].memory + c.cut.samples[i].memory
	}
	return n
}

// finish assigns what is left at the end of the source.
func (c *segmenter) finish() {
	for lead := c.leader(); lead >= 0 && !c.isTail(lead); lead = c.leader() {
		c.step()
	}
	if c.running {
		c.endEpoch(nil)
	}
}

// isTail reports whether a track is only the little audio that outlasts video.
func (c *segmenter) isTail(track int) bool {
	if !c.running || track == c.lead || c.kinds[c.lead] != codec.Video {
		return false
	}
	var d codec.Time
	for _, s := range c.buffers[track].all() {
		d += s.Duration
	}
	return d <= maxTail
}

// leader returns the first track of video or audio with samples to assign, or -1.
func (c *segmenter) leader() int {
	for i := range c.buffers {
		if c.buffers[i].len() > 0 && c.kinds[i] != codec.Metadata {
			return i
		}
	}
	return -1
}

// step assigns one leading sample and those that follow it, or ends an epoch.
func (c *segmenter) step() {
	lead := c.leader()
	if lead < 0 {
		for track := range c.buffers {
			for c.buffers[track].len() > 0 {
				c.take(track)
			}
		}
		return
	}

	s := c.buffers[lead].head()
	switch {
	case !c.running && c.canStart(s):
		c.beginEpoch(lead, s)
	case !c.running:
		c.last.dts, c.trimmed = s.DTS, true
	case c.jumps(lead, s):
		c.jump(lead, s)
		if !c.running {
			return
		}
	case c.opens(lead, s):
		start := c.gopStart(lead)
		c.follow(lead, s, c.last.dts, start)
		c.closeCut(start)
		c.beginGOP(s)
	}

	// The leader goes first, so that a full cut never parts a block from its key frame.
	previous, next := c.last.dts, *s
	c.note(lead, s)
	c.take(lead)
	c.follow(lead, &next, previous, next.DTS)
}

func (c *segmenter) canStart(s *sample) bool {
	return s.Sync > codec.Intra || s.Sync == codec.Intra && c.relaxed
}

// opens reports whether a leading sample should begin a block.
func (c *segmenter) opens(lead int, s *sample) bool {
	age := s.PTS.Sub(c.cut.start)
	switch {
	case age <= 0 || !c.canStart(s):
		return false
	case c.kinds[lead] == codec.Video:
		return c.keys < 2 || age >= minIntraBlock
	default:
		return lead != c.lead || age >= audioBlock
	}
}

// gopStart returns the time of the GOP that a track's next sample opens. That
// is the key frame's, on which renditions agree, unless the leading pictures of
// an open GOP are shown so long before it that a seek would miss them.
func (c *segmenter) gopStart(track int) codec.Time {
	samples := c.buffers[track].all()
	key, first := samples[0].PTS, samples[0].PTS
	for _, s := range samples[1:] {
		if s.PTS.Sub(key) >= 0 || s.broken || s.Sync != codec.NonSync {
			break
		}
		if s.PTS.Sub(first) < 0 && s.PTS.Sub(c.cut.start) > 0 {
			first = s.PTS
		}
	}
	if key.Sub(first) > maxLeading {
		return first
	}
	return key
}

func (c *segmenter) beginGOP(s *sample) {
	c.cut.key, c.gop = true, s.PTS
	c.cut.discontinuity, c.jumped = c.jumped, false
}

// note records a leading sample as the last.
func (c *segmenter) note(lead int, s *sample) {
	c.lead, c.last = lead, moment{dts: s.DTS, pts: s.PTS, duration: s.Duration, untimed: s.Untimed}
	if c.keys++; s.Sync == codec.NonSync {
		c.keys = 0
	}
	if !c.running {
		return
	}
	if c.kinds[lead] != c.kinds[0] {
		c.notes.pictureless += s.Duration
	}
	c.relaxed = c.relaxed || s.PTS.Sub(c.gop) > maxKeyWait
	c.shown = later(c.shown, s.PTS)
}

// follow assigns the samples of other tracks that come before a time. The leader
// is on its way from the time previous to the sample next.
func (c *segmenter) follow(lead int, next *sample, previous, before codec.Time) {
	for track := range c.buffers {
		for l := &c.buffers[track]; track != lead && l.len() > 0; {
			s := l.head()
			afterNext := next.From.Before(&s.From)
			if s.broken && afterNext && c.buffers[lead].breaks > 0 {
				break // it may lie beyond a jump that the leader has yet to reach
			}
			stray := s.DTS.Sub(previous) < -maxSkew || s.DTS.Sub(next.DTS) > maxSkew && !afterNext
			if stray && c.cut.samples[track].len() == 0 {
				c.drop(track)
				continue
			}
			if stray || s.DTS.Sub(before) >= 0 {
				break
			}
			c.take(track)
		}
	}
}

// take moves a track's next sample to the cut, or drops it if none is open.
func (c *segmenter) take(track int) {
	if !c.running {
		c.drop(track)
		return
	}
	s := c.pop(track)
	size := mpegts.MaxPESSize(s.size)
	if c.cut.size+size > MaxRun-maxTablesSize && c.cut.size > 0 {
		c.closeCut(c.last.pts)
		c.cut.key = c.kinds[c.lead] == codec.Audio
	}
	c.cut.samples[track].push(s)
	c.cut.size += size
	c.floor = later(c.floor, s.PTS+s.Duration+c.cut.shift)
}

func (c *segmenter) drop(track int) {
	c.pop(track).release()
	c.notes.dropped[track]++
}

func (c *segmenter) pop(track int) *sample {
	c.mend(track)
	return c.buffers[track].pop()
}

// mend notes that the break before a track's next sample is accounted for.
func (c *segmenter) mend(track int) {
	if l := &c.buffers[track]; l.len() > 0 && l.head().broken {
		l.head().broken = false
		l.breaks--
	}
}

// closeCut ends the cut at a time, and opens one that continues its GOP.
func (c *segmenter) closeCut(at codec.Time) {
	c.cut.duration = max(at.Sub(c.cut.start), codec.Millisecond)
	c.emit(&c.cut)
	c.cut = cut{samples: c.cut.samples, start: c.cut.start + c.cut.duration, shift: c.cut.shift}
}

func later(a, b codec.Time) codec.Time {
	if b.Sub(a) > 0 {
		return b
	}
	return a
}
