package sched

import (
	"time"

	"origin/internal/chunks"
)

// A player fetches a separate audio track by itself, so that has a flow of its own,
// with its own position and deadlines. But the viewer has one reservation, which the
// video's flow holds for both. Audio that lies between the video's frames adds nothing
// to it, and audio from another file adds that file's reads.
//
// Audio that goes on with no video beside it is enrolled like any other flow.

// TrackTimeline is a Timeline whose source interleaves several tracks.
type TrackTimeline interface {
	Timeline
	// Skips reports whether chunk n has nothing of the track, so that no player asks for it.
	Skips(n int) bool
	// ReadWith returns the stream whose reads of the archive also fill this one, chunk
	// for chunk. That may be the stream itself.
	ReadWith() chunks.Stream
}

// pairing joins the flows of a viewer's video and audio.
type pairing struct {
	isAudio      bool
	video, audio *Flow // the other of the two, if it is known
	alone        int   // how many requests in a row the audio has made without being carried
}

// Audio returns a best-effort flow of audio that is played beside video.
func Audio(c Timeline) *Flow {
	s := BestEffort(c)
	s.isAudio = true
	return s
}

// Pair makes audio the flow that is played beside s.
func (s *Flow) Pair(audio *Flow) {
	s.audio, audio.video = audio, s
	audio.follows.Store(s.Follows())
}

// Audio returns the flow of the Request's audio, for a viewer who has just been let in.
func (p *pairing) Audio() *Flow { return p.audio }

// carried reports whether s is audio that the video's reservation covers. That
// ends where the audio goes on past the video's last chunk.
func (s *Flow) carried() bool {
	v := s.video
	return v != nil && v.enrolled && (!v.finished() || s.had < v.timeline.Start(v.asked+1))
}

// isViewer is false for audio whose viewer is counted by its video.
func (s *Flow) isViewer(now time.Time) bool {
	return s.watching(now) && (s.video == nil || !s.video.enrolled || !s.video.watching(now))
}

// viewer returns the flow that holds the reservation for s.
func (s *Flow) viewer() *Flow {
	if s.carried() && !s.enrolled {
		return s.video
	}
	return s
}

// mayEnrol notes a request, and reports whether the flow needs a reservation of its
// own. Audio needs none until its second request, since after a pause it may just
// have been asked for before its video.
func (s *Flow) mayEnrol() bool {
	if s.alone++; s.carried() {
		s.alone = 0
	}
	return !s.isAudio || s.alone > 1
}

// otherAudio returns the flow of the audio if that has other chunks than the video,
// and the player has not given it up. Otherwise it returns nil.
func (s *Flow) otherAudio() *Flow {
	a := s.audio
	if a == nil || a.timeline == nil || a.id == s.id || a.started && s.heard.Sub(a.heard) > PauseSilence {
		return nil
	}
	return a
}

// fills reports whether the reads of the archive for s also give another flow its chunks.
func (s *Flow) fills(audio *Flow) bool {
	c, ok := audio.timeline.(TrackTimeline)
	return ok && c.ReadWith() == s.id
}

// audioSteps appends the turns that the audio takes beside the video's. They start
// where the video is, as the audio follows it after a seek.
func (m *model) audioSteps(steps []step, s *Flow) []step {
	a := s.otherAudio()
	if a == nil || s.finished() {
		return steps
	}
	c := a.timeline
	first, end := clip{s.timeline.Start(s.next), s.timeline.Start(s.end)}.chunks(c)
	together := s.fills(a)
	return m.appendSteps(steps, s, m.placesOf(c), first, end, func(n int, at Place) bool {
		return at.InRAM && n < a.ahead || together && !at.Cached && !m.placesOf(s.timeline).Locate(n).Cached
	})
}

// audioEgress returns the bytes a second that the audio adds to the video's.
func (s *Flow) audioEgress() float64 {
	if a := s.otherAudio(); a != nil {
		return egressOf(a.timeline)
	}
	return 0
}

// withAudio returns how much memory some bytes of the video's chunks stand for.
func (s *Flow) withAudio(bytes int64) int64 {
	if a := s.otherAudio(); a != nil {
		return bytes + int64(float64(bytes)*rate(a.timeline)/rate(s.timeline))
	}
	return bytes
}

// silence returns for how long the player has asked for neither the video nor audio
// that keeps near it, as it does while one picture is held.
func (s *Flow) silence(now time.Time) time.Duration {
	if s.requests > 0 {
		return 0
	}
	if a := s.audio; a != nil && a.started && a.carried() && a.had <= s.timeline.Start(s.next)+horizon {
		return min(now.Sub(s.heard), a.silence(now))
	}
	return now.Sub(s.heard)
}

// skipEmpty moves the flow past chunks that have nothing of its track.
func (p *player) skipEmpty(c Timeline) {
	for p.next < p.end && skips(c, p.next) {
		p.next++
	}
}

func skips(c Timeline, n int) bool {
	track, ok := c.(TrackTimeline)
	return ok && track.Skips(n)
}

// Pair is Flow.Pair.
func (sc *Scheduler) Pair(video, audio *Flow) {
	sc.mu.Lock()
	defer sc.mu.Unlock()
	video.Pair(audio)
}
