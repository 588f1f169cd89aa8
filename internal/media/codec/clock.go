package codec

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
	minStep     = Second / 300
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

// timeFrame times s, given the frame duration that its headers declare, if
// any. It reports false if no time is known.
func (c *Clock) timeFrame(s *Sample, stamp Stamp, declared Time) bool {
	delay := stamp.PTS.Sub(stamp.DTS)
	stamped := stamp.Valid && delay.Abs() <= maxDelay
	if stamped {
		if c.Since > 0 {
			if step := stamp.DTS.Sub(c.Anchor) / Time(c.Since); step > 0 && step <= maxStep {
				c.Step = step
			}
		}
		c.Running, c.Anchor, c.Since, c.Delay = true, stamp.DTS, 0, delay
	}
	if !c.Running {
		return false
	}
	s.Duration = c.step(declared)
	s.DTS = c.Anchor + Time(c.Since)*s.Duration
	s.PTS = s.DTS + c.Delay
	s.Untimed = !stamped && c.Reordered
	c.Since++
	return true
}

// step trusts the measured step, which knows about pulldown, unless a gap has
// thrown it far from a credible declared one.
func (c *Clock) step(declared Time) Time {
	switch credible := declared >= minStep && declared <= maxStep; {
	case credible && (c.Step == 0 || c.Step > 3*declared):
		return declared
	case c.Step == 0:
		return defaultStep
	default:
		return c.Step
	}
}
