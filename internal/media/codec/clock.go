package codec

import (
	"cmp"
	"math"
)

// A Stamp is the times that a container gives for a sample, if it gives any.
type Stamp struct {
	Valid    bool
	PTS, DTS Time
}

// A Clock times the samples that come without a stamp. MPEG-TS needs one only
// every 0.7 s (H.222.0, 2.7.4).
type Clock struct {
	Running bool // a stamp has been seen
	Anchor  Time // video: the last stamped DTS; otherwise, the next sample's

	Since     int  // frames from Anchor to the next
	Step      Time // between frames, as measured
	Delay     Time // from DTS to PTS in the last stamp
	Reordered bool // frames are not shown in the order they are decoded
}

const (
	defaultStep = Second / 25
	maxStep     = 10 * Second
	maxDelay    = 60 * Second // beyond this a stamp is taken to be damaged
)

// timeSound times s, whose duration is known. It reports false if no time is.
func (c *Clock) timeSound(s *Sample, stamp Stamp) bool {
	if stamp.Valid {
		c.Running, c.Anchor = true, stamp.PTS
	}
	s.PTS, s.DTS = c.Anchor, c.Anchor
	c.Anchor += s.Duration
	return c.Running
}

// timeFrame times s, given the frame rate that its headers declare, if any. It
// reports false if no time is known.
func (c *Clock) timeFrame(s *Sample, stamp Stamp, declared float64) bool {
	if c.Step == 0 && declared > 0 {
		c.Step = Time(math.Round(float64(Second) / declared))
	}
	delay := stamp.PTS.Sub(stamp.DTS)
	stamped := stamp.Valid && delay.Abs() <= maxDelay
	if stamped {
		c.measure(stamp.DTS)
		c.Running, c.Anchor, c.Since, c.Delay = true, stamp.DTS, 0, delay
	}
	if !c.Running {
		return false
	}
	s.Duration = cmp.Or(c.Step, defaultStep)
	s.DTS = c.Anchor + Time(c.Since)*s.Duration
	s.PTS = s.DTS + c.Delay
	s.Untimed = !stamped && c.Reordered
	c.Since++
	return true
}

// measure learns the step from a stamp. It lets the step no more than double,
// so that a gap is not taken for the frame rate.
func (c *Clock) measure(dts Time) {
	if c.Since <= 0 {
		return
	}
	if step := dts.Sub(c.Anchor) / Time(c.Since); step > 0 {
		c.Step = min(step, 2*cmp.Or(c.Step, defaultStep), maxStep)
	}
}

// frameRate returns frames/seconds, or zero if that is no credible rate.
func frameRate(frames, seconds float64) float64 {
	if rate := frames / seconds; rate >= 0.1 && rate <= 300 {
		return rate
	}
	return 0
}
