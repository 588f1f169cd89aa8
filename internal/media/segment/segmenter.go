// Package segment divides the samples of a source into blocks, one for each GOP,
// and groups the blocks into segments. It knows no container.
package segment

import (
	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	// MinLookahead is how many bytes the segmenter buffers before it decides anything,
	// since a muxer may put a sample seconds away from others of the same time.
	MinLookahead     = 4 << 20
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

// Limits are what the output asks of a block.
type Limits struct {
	MaxSize   int             // of all its samples, once muxed
	MuxedSize func(n int) int // the most that a sample of Size n takes
	MinDTS    codec.Time      // on the stream's clock
}

// A Cut is the samples of every track that make up one block of each stream.
type Cut struct {
	Samples  []media.Queue // by track
	size     int           // the most that they can take once muxed
	Start    codec.Time    // on the source's clock
	Duration codec.Time
	Shift    codec.Time // from the source's clock to the stream's

	Key, Discontinuity bool
}

// A Segmenter takes a source's samples as they come, and assigns each to a cut.
//
// One track leads: the video while there is any, otherwise audio. Its samples
// say where blocks begin and where the clock jumps. The other tracks follow,
// each sample into the block of its own time.
//
// A media.TrackRefs names consecutive samples, so the Segmenter may drop a sample
// only while its track has none in the open cut.
type Segmenter struct {
	kinds   []codec.Kind
	emit    func(*Cut) // which must empty the queues
	buffers []trackBuffer
	active  []trackBuffer // the first of them, which decide where the cuts are
	cut     Cut
	limits  Limits

	running bool   // the cut is open
	lead    int    // the track of last
	last    moment // of the last leading sample
	timeline

	keys    int  // leading samples in a row at which decoding can start
	relaxed bool // intra pictures count as key frames, as the video has no others
	gop     codec.Time

	Notes Notes
}

// A trackBuffer holds the samples of a track that are not yet assigned.
type trackBuffer struct {
	media.Queue
	seen   bool
	due    codec.Time // when the next to arrive should be
	breaks int        // how many of the samples have Jumped
}

// A moment holds the times of a sample, which may since have been released.
type moment struct {
	dts, pts, duration codec.Time
	untimed            bool
}

// Notes are what a Segmenter has found so far.
type Notes struct {
	Dropped []int // samples, by track
	Jumps   int   // of the source's clock

	Opening, OpeningShift codec.Time // the PTS and the shift of the first key frame
}

// New returns a Segmenter that hands each cut to emit. Only the first active tracks have
// a say in the cuts, so that a release can read more tracks and still cut alike.
func New(tracks []media.Track, active int, limits Limits, emit func(*Cut)) *Segmenter {
	c := &Segmenter{emit: emit, limits: limits, relaxed: true, buffers: make([]trackBuffer, len(tracks))}
	c.active, c.cut.Samples = c.buffers[:active], make([]media.Queue, len(tracks))
	c.Notes.Dropped = make([]int, len(tracks))
	for i := range tracks {
		c.kinds = append(c.kinds, tracks[i].Kind())
	}
	return c
}

// Add takes a track's next sample.
func (c *Segmenter) Add(track int, s *media.Sample) {
	l := &c.buffers[track]
	s.Jumped = !l.seen || s.DTS.Sub(l.due).Abs() > max(maxJitter, 2*s.Duration)
	l.seen, l.due = true, s.DTS+s.Duration
	if s.Jumped {
		l.breaks++
	}
	l.Push(s)
	if c.kinds[track] == codec.Video && s.Sync > codec.Intra {
		c.relaxed = false
	}
	for c.hasLookahead() {
		c.step()
	}
}

func (c *Segmenter) hasLookahead() bool {
	memory := 0
	for i := range c.active {
		memory += c.active[i].Memory()
	}
	first := &c.buffers[0]
	return memory > maxLookahead || memory > MinLookahead && first.Len() > lookaheadSamples
}

// Memory returns about how many bytes the samples that it holds take.
func (c *Segmenter) Memory() (n int) {
	for i := range c.buffers {
		n += c.buffers[i].Memory() + c.cut.Samples[i].Memory()
	}
	return n
}

// Finish assigns what is left at the end of the source.
func (c *Segmenter) Finish() {
	for lead := c.leader(); lead >= 0 && !c.isTail(lead); lead = c.leader() {
		c.step()
	}
	if c.running {
		c.endEpoch(nil)
	}
}

// isTail reports whether a track has only a little audio left after the video ends.
func (c *Segmenter) isTail(track int) bool {
	if !c.running || track == c.lead || c.kinds[c.lead] != codec.Video {
		return false
	}
	var d codec.Time
	for _, s := range c.buffers[track].All() {
		d += s.Duration
	}
	return d <= maxTail
}

// leader returns the first track of video or audio with samples to assign, or -1.
func (c *Segmenter) leader() int {
	for i := range c.active {
		if c.active[i].Len() > 0 && c.kinds[i] != codec.Metadata {
			return i
		}
	}
	return -1
}

// step assigns one leading sample and those that follow it, or ends an epoch.
func (c *Segmenter) step() {
	lead := c.leader()
	if lead < 0 {
		for track := range c.buffers {
			for c.buffers[track].Len() > 0 {
				c.take(track)
			}
		}
		return
	}

	s := c.buffers[lead].Head()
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

	// The leader goes first, so that a full cut never separates a block from its key frame.
	previous, next := c.last.dts, *s
	c.note(lead, s)
	c.take(lead)
	c.follow(lead, &next, previous, next.DTS)
}

func (c *Segmenter) canStart(s *media.Sample) bool {
	return s.Sync > codec.Intra || s.Sync == codec.Intra && c.relaxed
}

// opens reports whether a leading sample should begin a block.
func (c *Segmenter) opens(lead int, s *media.Sample) bool {
	age := s.PTS.Sub(c.cut.Start)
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
func (c *Segmenter) gopStart(track int) codec.Time {
	samples := c.buffers[track].All()
	key, first := samples[0].PTS, samples[0].PTS
	for _, s := range samples[1:] {
		if s.PTS.Sub(key) >= 0 || s.Jumped || s.Sync != codec.NonSync {
			break
		}
		if s.PTS.Sub(first) < 0 && s.PTS.Sub(c.cut.Start) > 0 {
			first = s.PTS
		}
	}
	if key.Sub(first) > maxLeading {
		return first
	}
	return key
}

func (c *Segmenter) beginGOP(s *media.Sample) {
	c.cut.Key, c.gop = true, s.PTS
	c.cut.Discontinuity, c.jumped = c.jumped, false
}

// note records a leading sample as the last.
func (c *Segmenter) note(lead int, s *media.Sample) {
	c.lead, c.last = lead, moment{dts: s.DTS, pts: s.PTS, duration: s.Duration, untimed: s.Untimed}
	if c.keys++; s.Sync == codec.NonSync {
		c.keys = 0
	}
	if !c.running {
		return
	}
	c.relaxed = c.relaxed || s.PTS.Sub(c.gop) > maxKeyWait
	c.shown = later(c.shown, s.PTS)
}

// follow assigns the samples of other tracks that come before a time. previous is
// the DTS of the last leading sample, and next is the one after it.
func (c *Segmenter) follow(lead int, next *media.Sample, previous, before codec.Time) {
	for track := range c.buffers {
		for l := &c.buffers[track]; track != lead && l.Len() > 0; {
			s := l.Head()
			afterNext := next.From.Before(&s.From)
			if s.Jumped && afterNext && c.buffers[lead].breaks > 0 {
				break // it may lie beyond a jump that the leader has yet to reach
			}
			stray := s.DTS.Sub(previous) < -maxSkew || s.DTS.Sub(next.DTS) > maxSkew && !afterNext
			if stray && c.cut.Samples[track].Len() == 0 {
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
func (c *Segmenter) take(track int) {
	if !c.running {
		c.drop(track)
		return
	}
	s := c.pop(track)
	if track >= len(c.active) {
		c.cut.Samples[track].Push(s)
		return
	}
	size := c.limits.MuxedSize(s.Size)
	if c.cut.size+size > c.limits.MaxSize && c.cut.size > 0 {
		c.closeCut(c.last.pts)
		c.cut.Key = c.kinds[c.lead] == codec.Audio
	}
	c.cut.Samples[track].Push(s)
	c.cut.size += size
	c.floor = later(c.floor, s.PTS+s.Duration+c.cut.Shift)
}

func (c *Segmenter) drop(track int) {
	c.pop(track).Release()
	c.Notes.Dropped[track]++
}

func (c *Segmenter) pop(track int) *media.Sample {
	c.clearJump(track)
	return c.buffers[track].Pop()
}

// clearJump notes that the break before a track's next sample is accounted for.
func (c *Segmenter) clearJump(track int) {
	if l := &c.buffers[track]; l.Len() > 0 && l.Head().Jumped {
		l.Head().Jumped = false
		l.breaks--
	}
}

// closeCut ends the cut at a time, and opens one that continues its GOP.
func (c *Segmenter) closeCut(at codec.Time) {
	c.cut.Duration = max(at.Sub(c.cut.Start), codec.Millisecond)
	c.emit(&c.cut)
	c.cut = Cut{Samples: c.cut.Samples, Start: c.cut.Start + c.cut.Duration, Shift: c.cut.Shift}
}

func later(a, b codec.Time) codec.Time {
	if b.Sub(a) > 0 {
		return b
	}
	return a
}
