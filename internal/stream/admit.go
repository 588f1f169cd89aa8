package stream

import (
	"context"
	"errors"
	"time"

	"origin/internal/packager"
	"origin/internal/sched"
	"origin/internal/session"
)

// Request is what a new viewer wants to play.
type Request struct {
	// Renditions are the main streams that its player may choose from.
	Renditions []Rendition
	// Audio is the Outline of the default audio, if that is not in every rendition's
	// own chunks. It may be in one's, as where a ladder's smallest rung supplies it.
	Audio *Stream
	// Start and End are a clip's play times. An End of 0 is the title's.
	Start, End time.Duration
	// URLsSince is as in a sched.Request.
	URLsSince time.Time
}

// Rendition is the Outline of a stream, and the bits a second that a playlist declares for it.
type Rendition struct {
	Stream  *Stream
	Bitrate int64
}

// Admit starts a viewer, and reports for each rendition whether it may be offered.
// It may hold the viewer for some seconds first. If there is room for none, it
// returns a *sched.FullError.
func (r *Reader) Admit(ctx context.Context, p Player, want Request) (offered []bool, _ error) {
	b, err := r.Reserve(ctx, p, want)
	if err != nil {
		return nil, err
	}
	return b.Offered, nil
}

// Reserve is Admit for a caller who has more to do with the viewer's reservation.
func (r *Reader) Reserve(ctx context.Context, p Player, want Request) (*Reservation, error) {
	request := sched.Request{Start: want.Start, End: want.End, Speed: p.Report.Speed, Name: p.Name(), Asset: p.Asset, URLsSince: want.URLsSince}
	for _, each := range want.Renditions {
		r.tier.Await(ctx, each.Stream.id.Title)
		request.Renditions = append(request.Renditions, sched.Rendition{Timeline: r.timelineOf(each.Stream), Bitrate: each.Bitrate})
	}
	if want.Audio != nil {
		r.tier.Await(ctx, want.Audio.id.Title)
		request.Audio = r.timelineOf(want.Audio)
	}
	flow, err := r.sched.Admit(ctx, request)
	if _, refused := errors.AsType[*sched.FullError](err); refused {
		for _, each := range want.Renditions {
			r.pool.TurnAway(each.Stream.id)
		}
	}
	if err != nil {
		return nil, err
	}
	b := &Reservation{Flow: flow}
	for n := range want.Renditions {
		b.Offered = append(b.Offered, flow.Offered(n))
	}
	if r.sched.BehindEdge() {
		r.countViewer(want, b.Offered)
	}
	if flow.AtEdge() {
		return b, nil
	}
	tracks := session.Tracks{packager.Main: r.enter(flow)}
	if audio := flow.Audio(); audio != nil {
		tracks[packager.AlternateAudio] = r.enter(audio)
	}
	content := r.contentOf(p, want.Renditions[0].Stream)
	content.ClipEnd = want.End
	b.session = r.sessions.Start(p, content, tracks)
	return b, nil
}

// enter returns the track of a flow that has just been let in, and tells the RAM where it starts.
func (r *Reader) enter(flow *sched.Flow) *session.Track {
	track := session.NewTrack(flow)
	id, at := flow.Entry()
	r.pool.Move(&track.Cursor, id, at)
	return track
}

// Reservation is a viewer who has been let in on this node.
type Reservation struct {
	Flow    *sched.Flow
	Offered []bool           // for each rendition of the Request
	session *session.Session // nil if an edge serves the viewer
}

// Withdraw undoes a reservation for a viewer whom another node has refused.
func (r *Reader) Withdraw(b *Reservation) {
	if b.session != nil && !b.Flow.Shared() {
		r.sched.Withdraw(b.Flow)
		r.sessions.Withdraw(b.session)
	}
}

// Admitted reports whether a player is known to have been let in.
func (r *Reader) Admitted(p Player, s *Stream) bool {
	return p.Admitted || r.sessions.Admitted(p, r.contentOf(p, s))
}

// MaxBitrate returns the highest bitrate that a player of a ladder should choose
// at present, or 0 if there is room for any.
func (r *Reader) MaxBitrate(p Player, s *Stream) int64 {
	if main := r.sessions.Main(p, r.contentOf(p, s)); main != nil {
		return main.Flow.MaxBitrate()
	}
	return 0
}
