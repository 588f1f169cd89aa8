package segment

import (
	"origin/internal/media"
	"origin/internal/media/codec"
)

// An epoch is a stretch of a source in which its clock does not jump. Each is
// shifted to follow the one before, so that a stream's clock only goes forward.

const (
	// firstPTS is where a stream's clock puts the first key frame. It leaves
	// room for earlier audio, and is the same for every rendition of a film.
	firstPTS = 10 * codec.Second

	// maxJitter is how far a sample may be from its due time and follow on.
	maxJitter = 100 * codec.Millisecond
	// maxSkew is how far a follower may be from the leader and share its clock.
	maxSkew = 30 * codec.Second
	// maxSpliceSkew is how far apart the tracks may resume after a jump.
	maxSpliceSkew = 5 * codec.Second

	// MaxLateStart is how far from zero a file's first frame may be for its timeline
	// to start at zero. One that starts later was cut from a longer recording.
	MaxLateStart = 10 * codec.Second

	// MaxBackstep allows for muxers that give reordered frames a PTS but no DTS.
	MaxBackstep = codec.Second / 2
	// MaxGap is the longest gap between samples that is never a jump.
	MaxGap = codec.Second
	// With no audio to go by, a longer gap may be a still picture.
	maxStill       = 10 * codec.Second
	maxStillMidGOP = 60 * codec.Second
)

// A timeline is the segmenter's account of the epochs so far.
type timeline struct {
	begun   bool
	trimmed bool       // pictures are being left out until a key frame
	jumped  bool       // the next key block is a discontinuity
	shown   codec.Time // the latest PTS of the leader, on the source's clock
	floor   codec.Time // when all samples end, on the stream's clock
}

// jumps reports whether the clock jumps before a leading sample.
func (c *Segmenter) jumps(lead int, s *media.Sample) bool {
	gap := s.DTS.Sub(c.last.dts)
	video := c.kinds[lead] == codec.Video
	if gap < 0 {
		exact := video && lead == c.lead && s.Sync == codec.Key && s.From.Stamped && !c.last.untimed
		return gap < -MaxBackstep || exact && gap < -c.last.duration
	}
	if gap <= max(MaxGap, 3*c.last.duration) {
		return false
	}

	middle, audioJumps := c.last.dts+gap/2, false
	for track := range c.active {
		if track == lead || c.kinds[track] != codec.Audio {
			continue
		}
		for _, a := range c.buffers[track].All() {
			if a.DTS.Sub(middle).Abs() < min(gap/8, MaxGap) {
				return false // the sound plays on
			}
			audioJumps = audioJumps || a.Jumped && a.DTS.Sub(s.DTS).Abs() < MaxGap
		}
	}
	if s.Sync == codec.NonSync {
		return gap > maxStillMidGOP
	}
	return !video || audioJumps || gap > maxStill
}

// jump ends the epoch before s. The next begins at a key frame, unless only
// the clock has jumped and the pictures go on: then it begins at once.
func (c *Segmenter) jump(lead int, s *media.Sample) {
	due := c.last.dts + c.last.duration + c.cut.Shift
	goesOn := lead == c.lead && !c.canStart(s) && !s.AfterLoss
	c.endEpoch(s)
	c.jumped = true
	c.Notes.Jumps++
	if goesOn {
		c.running, c.last.dts, c.shown = true, s.DTS, s.PTS
		c.cut.Start, c.cut.Shift, c.gop = s.PTS, due.Sub(s.DTS), s.PTS
	}
}

// beginEpoch opens a cut at a leading sample at which decoding can start.
func (c *Segmenter) beginEpoch(lead int, s *media.Sample) {
	c.last.dts = s.DTS
	if c.trimmed {
		c.follow(lead, s, s.DTS, s.PTS) // drops the sound of the pictures left out
	}
	var early codec.Time // how long before s the earliest sample is
	for i := range c.active {
		if l := &c.active[i]; l.Len() > 0 {
			if d := s.DTS.Sub(l.Head().DTS); d <= maxSkew {
				early = max(early, d)
			}
		}
	}

	if !c.begun {
		c.floor = max(firstPTS-s.PTS.Sub(s.DTS)-early, c.limits.MinDTS)
		c.Notes.Opening, c.Notes.OpeningShift = s.PTS, (c.floor + early).Sub(s.DTS)
	}
	c.cut.Start, c.cut.Shift = s.PTS, (c.floor + early).Sub(s.DTS)
	c.jumped = c.jumped && c.begun
	c.running, c.begun, c.trimmed, c.shown = true, true, false, s.PTS
	c.beginGOP(s)
}

// endEpoch closes the cut with what the followers have left of this epoch. The
// leader's first sample of the next epoch is next, or nil at the end.
func (c *Segmenter) endEpoch(next *media.Sample) {
	lead := c.leader()
	for track := range c.buffers {
		if next != nil && track == lead {
			continue
		}
		at, stray := c.last.dts, false
		for range c.beforeJump(track, next) {
			s := c.buffers[track].Head()
			// Once a sample is left out, no later one can join the same cut.
			stray = s.DTS.Sub(at).Abs() > maxSkew || stray && c.cut.Samples[track].Len() > 0
			if stray {
				c.drop(track)
			} else {
				at = s.DTS
				c.take(track)
			}
		}
		c.clearJump(track)
	}
	// With reordering, only the last sample's duration says how long a picture shows.
	c.closeCut(c.shown + c.last.duration)
	c.running = false
}

// beforeJump returns how many of a follower's samples precede the leader's jump
// to next: those before its own jump to about the same time, or if it has none,
// those earlier in the source.
func (c *Segmenter) beforeJump(track int, next *media.Sample) int {
	samples := c.buffers[track].All()
	if next == nil {
		return len(samples)
	}
	distance := func(s *media.Sample) int64 {
		return max(s.From.Origin-next.From.Origin, next.From.Origin-s.From.Origin)
	}
	earlier, nearest := 0, -1
	for i, s := range samples {
		if s.From.Before(&next.From) {
			earlier++
		}
		alike := c.kinds[track] == codec.Audio && s.Jumped && s.DTS.Sub(next.DTS).Abs() < maxSpliceSkew
		if alike && (nearest < 0 || distance(s) < distance(samples[nearest])) {
			nearest = i
		}
	}
	if nearest >= 0 {
		return nearest
	}
	return earlier
}
