package sched

import (
	"sync/atomic"
	"time"

	"origin/internal/chunks"
)

const (
	// parallelChunks is how far ahead a player's other connections may ask.
	parallelChunks = 3
	// maxSpeed is the highest playback rate that is reserved for.
	maxSpeed = 4
)

// Flow is one viewer's way through one timeline.
type Flow struct {
	player
	pairing
	pull

	// Its standing. A best-effort reader is never entitled. An entitled flow is enrolled
	// until its reservation lapses, and again when it returns.
	entitled, enrolled bool
	name               uint64
	download           bool      // it is no player, and reads as fast as its client takes
	probesFor          *Newcomer // if it is a probe
	starts             time.Time
	entry              entry
	replica            *Device
	reservations       []reservation
	short              bool // it has reserved less than it needs
	egress             float64
	reservedAt         time.Time
	stale              bool // the reservations are for another position
	ladder
	maxBitrate atomic.Int64

	// Its window.
	audience *audience
	leader   *Flow // nil unless it follows
	led      *Flow // what leader is to be, while windows are formed
	follows  atomic.Bool
	inWindow bool // it leads or follows
	jumped   bool // it has left its window's part of the title since the last Plan

	// Reading ahead.
	ahead    int       // chunks from next to here have been read for it
	called   int       // no turn is to be called for a chunk before this one
	upcoming *upcoming // nil if it must be worked out again
	fetched  bool      // some read for it has ended

	// Two clocks keep it to its reservation, whatever deadlines it claims. Each runs
	// ahead of the real time by how long what was read for it should last.
	reservationClock time.Time // counts the reads within its reservation
	spareClock       time.Time // counts them all
}

// BestEffort returns a flow that reserves nothing, and is served from spare capacity.
func BestEffort(c Timeline) *Flow {
	return &Flow{player: player{timeline: c, id: c.ID(), end: c.Chunks(), speed: 1}}
}

// Download returns a best-effort reader for one response with an object that is not played.
// It needs no Begin or End.
func Download(c Timeline) *Flow {
	s := BestEffort(c)
	s.download = true
	return s
}

// entry is the timeline and the play time at which a viewer was expected to start.
type entry struct {
	id chunks.Stream
	at time.Duration
}

// Entry returns where a viewer who was let in was expected to start.
func (s *Flow) Entry() (chunks.Stream, time.Duration) { return s.entry.id, s.entry.at }

// Entitle makes a best-effort reader a viewer who has been let in before. It gets a
// reservation as soon as there is room, and ahead of any newcomer. name is as in a
// Request.
func (s *Flow) Entitle(name uint64) { s.entitled, s.name = true, name }

// Report is what a player says about itself with a request.
type Report struct {
	// Left is how long it can wait for what it asks, if Known.
	Left  time.Duration
	Known bool
	// Speed is its playback rate, or 0 if it does not say. Stopped is set if it
	// says that it is not playing.
	Speed   float64
	Stopped bool
	// Continues is set for each chunk of a response but the first.
	Continues bool
	// Unshared is set if an edge asks by a URL that the title's new viewers do not get.
	Unshared bool
}

// Begin notes that a flow's player asks for chunk n of a timeline, which may be
// another rendition than before. End must follow.
//
// If it returns true, the chunk after it must be at hand before the last byte of
// n is sent, or the player would start and then run dry.
func (p *Planner) Begin(s *Flow, c Timeline, n int, r Report, now time.Time) (withNext bool) {
	p.edge.begin(s, c, n, r, now)
	same := c.ID() == s.id
	if s.video != nil && (!same || !s.started || s.timeline == nil) {
		s.video.stale = true
	}
	if s.timeline != nil {
		s.had = s.timeline.Start(s.next)
	}
	if same {
		s.timeline = c
	}
	alongside := s.requests > 0 && same && n > s.next && n <= s.next+parallelChunks
	switch {
	case alongside, same && n == s.next:
	case same && s.sentElsewhere(n):
		s.next, s.ahead = n, max(s.ahead, n)
	default:
		if c.Start(n) > s.had+time.Second {
			s.epoch = time.Time{} // it has jumped forwards
		}
		p.move(s, c, n)
	}
	if n >= s.end {
		s.clip, s.end, s.stale = clip{}, c.Chunks(), true
	}
	s.setSpeed(r.Speed, now)
	if r.Known && r.Left > 0 {
		s.epoch = now.Add(r.Left - s.start(n))
	} else if r.Known || !s.deadline(n).After(now) {
		s.epoch = time.Time{} // it has paused, stalled or jumped back
	}
	s.asks(n, r, now)
	s.upcoming = nil

	switch mayEnrol := s.mayEnrol(); {
	case s.enrolled && s.undecided:
		s.decide()
		p.reserve(s, p.model.reroute(s, now), now)
	case s.entitled && !s.enrolled && mayEnrol && len(p.flows) < maxStreams:
		if s.epoch.IsZero() && !r.Known && s.taken == 0 && n > 0 {
			// It played on while the origin restarted, and has some buffer left.
			s.epoch = now.Add(margin - s.start(n))
		}
		p.readmit(s, now)
	}
	return p.model.startsShort(s, n)
}

// move puts a flow somewhere else than where it was heading.
func (p *Planner) move(s *Flow, c Timeline, n int) {
	switched := c.ID() != s.id
	if switched || n != s.next-1 { // asking for a chunk in parts is no jump
		s.follow(nil)
		s.jumped, s.stale, s.ahead, s.called, s.landed = true, true, n, n, n
	}
	s.timeline, s.id, s.next = c, c.ID(), n
	if !switched {
		return
	}
	_, s.end = s.clip.chunks(c)
	if s.enrolled {
		s.switchRendition()
		p.sharing.leave(s)
		p.sharing.join(s)
	}
}

// setSpeed takes in a playback rate. One below 1 changes nothing, as the viewer
// may go back to normal speed at any time.
func (s *Flow) setSpeed(speed float64, now time.Time) {
	if speed == 0 {
		return
	}
	if speed = min(max(speed, 1), maxSpeed); speed == s.speed {
		return
	}
	if !s.epoch.IsZero() {
		s.epoch = now.Add(-seconds(now.Sub(s.epoch).Seconds() * s.speed / speed))
	}
	s.speed, s.stale = speed, true
}

// End notes that a request for chunk n is over, and whether the chunk's last byte
// went out.
func (p *Planner) End(s *Flow, c Timeline, n int, whole bool, now time.Time) {
	defer s.release()
	s.requests--
	s.heard, s.upcoming = now, nil
	p.edge.end(s, c, n, whole, now)
	whole = whole || n == s.end-1 && s.clip.end > 0 // a clip may end within a chunk
	if !whole || c.ID() != s.id || n < s.next || n > s.next+parallelChunks {
		return
	}
	if s.epoch.IsZero() || now.After(s.deadline(n)) {
		// It has waited for this chunk, and plays it now.
		s.epoch = now.Add(-s.atSpeed(s.clip.firstPlayed(c, n)))
	}
	played := c.Start(n+1) - c.Start(n)
	s.next, s.taken, s.lastTaken = n+1, s.taken+played, s.lastTaken+played
	s.skipEmpty(c)
	s.ahead = max(s.ahead, s.next)
	s.stale = s.stale || s.finished()
	s.settle()
}

// release lets go of the timeline, unless the flow has a use for it.
func (s *Flow) release() {
	if !s.viewer().enrolled && s.requests == 0 && s.timeline != nil {
		s.had, s.timeline = s.timeline.Start(s.next), nil
	}
	if s.audio != nil {
		s.audio.release()
	}
}

func (s *Flow) reservationOf(d *Device) *reservation { return reservationOn(s.reservations, d) }
