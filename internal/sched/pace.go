package sched

import "time"

// reservationTime returns how long a turn takes at the rate that is reserved for its
// flow, or 0 if that is none.
func (m *model) reservationTime(s *Flow, t turn) time.Duration {
	each, perByte := m.reservationPace(s, t.device)
	return seconds(each + perByte*float64(t.bytes))
}

// reservationPace returns the seconds that reservationTime counts for a turn and for a byte.
func (m *model) reservationPace(s *Flow, d *Device) (each, perByte float64) {
	reserved := s.ledBy().reservedWith(d)
	if reserved.bytes < 1 || s.ledBy().unfunded() {
		return 0, 0
	}
	if use := m.use(d, reserved); use > 0 {
		return d.use(demand{seeks: 1}) / use, d.use(demand{bytes: 1}) / use
	}
	return 0, 1 / reserved.bytes
}

// wait returns how long before its deadline a turn must be started. That is its
// time at the reserved rate, unless the device is so lightly loaded that all turns
// together fit in the margin. Reading is then put off, as the viewer may leave.
func (m *model) wait(d *Device, reservationTime time.Duration) time.Duration {
	return seconds(reservationTime.Seconds() * min(2*m.cycleLength(d).Seconds()/margin.Seconds(), 1))
}

// lead returns how much sooner still a turn must be started, if it is so slow to read
// that a player which asks for one chunk at a time would never gain on its deadlines.
// A viewer who has climbed gets none: it can step down, and its large reads would
// take the link from those who are starting.
func (m *model) lead(s *Flow, t turn) time.Duration {
	if s.climbed {
		return 0
	}
	return min(max(2*(t.device.readTime(t.bytes)-margin), 0), burstCycles*m.cycle)
}

// pacedStart returns the play time by which a turn must be read so that the
// turns after it, read at the reserved rate, are in time too.
func (m *model) pacedStart(s *Flow, t turn) time.Duration {
	c, start := s.timeline, s.start(t.first)
	if s.leader != nil {
		return start // its leader reads ahead of the peaks
	}
	each, perByte := m.reservationPace(s, t.device)
	var behind time.Duration
	for n, last := t.end, start+horizon; perByte > 0 && n < s.end && s.start(n) <= last; {
		after := m.turnFrom(c, s.replica, n, 0, inRAM)
		if t.device.actsWith(after.device) && after.toRead() {
			behind += seconds(each + perByte*float64(after.bytes))
			start = min(start, s.start(n)-behind)
		}
		n = after.end
	}
	return max(start, s.start(t.first)-horizon)
}

// startsShort reports whether a player is about to start on chunk n with too little
// in hand to wait for the next. Either its clip begins late in the chunk, or the next
// is so large a read that a busy link may take as long over it as it plays.
func (m *model) startsShort(s *Flow, n int) bool {
	if !s.epoch.IsZero() || !s.enrolled || n+1 >= s.end {
		return false
	}
	c := s.timeline
	bufferLevel, at := s.atSpeed(c.Start(n+1)-s.clip.firstPlayed(c, n)), c.Locate(n+1).from(s.ledBy().replica)
	if d := at.Device; !at.Elsewhere && d.slowdown(at.Bytes) > bufferLevel/4 {
		return m.use(d, d.reserved.minus(s.ledBy().reservedWith(d))) > d.ceiling()/4
	}
	return !at.Elsewhere && 4*bufferLevel < 3*(s.start(n+1)-s.start(n))
}
