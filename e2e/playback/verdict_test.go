package playback

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Tolerances, in seconds of the title.
const (
	// syncSlack is how far picture, sound and subtitles may be from the player's clock.
	syncSlack = 0.25
	// glitch is the longest stretch that may be wrong. A busy machine drops frames and sound.
	glitch = 0.5
	// blindSpot is the longest stretch that may go without a sample.
	blindSpot = 2.0
)

// A card is a design of test picture.
type card struct {
	corners   string               // as sample.corners gives them when it is upright
	time      func(sample) float64 // reads the time that a picture states
	precision float64              // of time
}

// A truth is what a title holds. Its times are the player's.
type truth struct {
	// hidden is set if the browser keeps the pictures from the page, as it does those that it decrypts.
	hidden   bool
	card     card
	duration float64
	aspect   float64
	// picture returns the time stated by the picture that belongs at t. It is NaN where any will do.
	picture func(t float64) float64
	// hertz returns the pitch at t, or 0 for silence.
	hertz func(t float64) float64
	cues  map[string]span
}

// A fault is one way in which a recording departs from the truth.
type fault struct{ kind, detail string }

func (f fault) String() string { return f.kind + ": " + f.detail }

// faults judges a recording that was asked to start at from.
func (w truth) faults(r recording, from float64) []fault {
	var faults []fault
	if r.Failure != "" {
		faults = append(faults, fault{"failure", r.Failure})
	} else {
		faults = w.coverageFaults(r, from)
	}
	if len(r.Samples) > 0 && math.Abs(r.Samples[0].StatedDuration-w.duration) > syncSlack {
		faults = append(faults, fault{"duration", fmt.Sprintf("%.2f s is stated, want %.2f s", r.Samples[0].StatedDuration, w.duration)})
	}
	for _, check := range []struct {
		kind    string
		problem func(sample) string
	}{
		{"orientation", w.orientationProblem},
		{"aspect", w.aspectProblem},
		{"picture", w.pictureProblem},
		{"sound", w.soundProblem},
		{"subtitles", w.cueProblem},
	} {
		if w.hidden && (check.kind == "orientation" || check.kind == "picture") {
			continue
		}
		for _, detail := range lasting(r.Samples, check.problem) {
			faults = append(faults, fault{check.kind, detail})
		}
	}
	return faults
}

// switchFaults checks that a recording starts on a lower rung than one of a height, and ends on
// that one. Zero asks for no switch.
func (r recording) switchFaults(height int) []fault {
	if height == 0 || len(r.Samples) == 0 {
		return nil
	}
	if first, last := r.Samples[0].Height, r.Samples[len(r.Samples)-1].Height; first >= height || last != height {
		return []fault{{"switch", fmt.Sprintf("it went from %d lines to %d, want from fewer to %d", first, last, height)}}
	}
	return nil
}

// coverageFaults checks that all of the title after from was played and sampled, and no more.
func (w truth) coverageFaults(r recording, from float64) []fault {
	var faults []fault
	reached := from
	for _, played := range append(slices.Clone(r.Played), span{w.duration, w.duration}) {
		if played.From > reached+glitch {
			faults = append(faults, fault{"skip", fmt.Sprint("nothing was played ", span{reached, played.From})})
		}
		if played.To-played.From > glitch && (played.From < from-glitch || played.To > w.duration+glitch) {
			faults = append(faults, fault{"excess", fmt.Sprintf("played %v, want %v", played, span{from, w.duration})})
		}
		reached = max(reached, played.To)
	}
	if faults != nil {
		return faults
	}
	last := from
	for _, s := range append(slices.Clone(r.Samples), sample{Time: w.duration}) {
		if s.Time > last+blindSpot {
			faults = append(faults, fault{"unseen", fmt.Sprint("there is no sample ", span{last, s.Time})})
		}
		last = s.Time
	}
	return faults
}

// lasting describes each run of samples with a problem that is more than a glitch.
func lasting(samples []sample, problem func(sample) string) []string {
	var found []string
	for len(samples) > 0 {
		n := slices.IndexFunc(samples, func(s sample) bool { return problem(s) == "" })
		if n < 0 {
			n = len(samples)
		}
		if run := samples[:n]; n > 2 && run[n-1].Time-run[0].Time > glitch {
			middle := run[n/2]
			found = append(found, fmt.Sprintf("wrong %v; at %.2f s, %s", span{run[0].Time, run[n-1].Time}, middle.Time, problem(middle)))
		}
		samples = samples[max(n, 1):]
	}
	return found
}

// near reports whether something holds at any time within syncSlack of t.
func near(t float64, holds func(t float64) bool) bool {
	for offset := -syncSlack; offset <= syncSlack; offset += 0.01 {
		if holds(max(0, t+offset)) {
			return true
		}
	}
	return false
}

func (w truth) hasPicture(s sample) bool { return !math.IsNaN(w.picture(s.Time)) }

func (w truth) orientationProblem(s sample) string {
	if !w.hasPicture(s) || s.corners() == w.card.corners {
		return ""
	}
	return fmt.Sprintf("the corners are %s, want %s", s.corners(), w.card.corners)
}

func (w truth) aspectProblem(s sample) string {
	if !w.hasPicture(s) || math.Abs(float64(s.Width)/float64(s.Height)/w.aspect-1) < 0.02 {
		return ""
	}
	return fmt.Sprintf("the picture is shown at %dx%d, want a ratio of %.2f", s.Width, s.Height, w.aspect)
}

func (w truth) pictureProblem(s sample) string {
	shown := w.card.time(s)
	if !w.hasPicture(s) || near(s.Time, func(t float64) bool { return math.Abs(shown-w.picture(t)) <= w.card.precision }) {
		return ""
	}
	return fmt.Sprintf("the picture is the one for %.2f s, want %.2f s", shown, w.picture(s.Time))
}

func (w truth) soundProblem(s sample) string {
	// 44.1 and 48 kHz, the closest rates to be mistaken for each other, are 8% apart.
	if near(s.Time, func(t float64) bool { return math.Abs(s.Hertz-w.hertz(t)) <= 0.04*w.hertz(t) }) {
		return ""
	}
	return fmt.Sprintf("the pitch is %.0f Hz, want %.0f Hz", s.Hertz, w.hertz(s.Time))
}

func (w truth) cueProblem(s sample) string {
	if near(s.Time, func(t float64) bool { return s.Cue == w.cue(t) }) {
		return ""
	}
	return fmt.Sprintf("the cue is %q, want %q", s.Cue, w.cue(s.Time))
}

func (w truth) cue(t float64) string {
	for text, shown := range w.cues {
		if shown.holds(t) {
			return text
		}
	}
	return ""
}

// moving is the picture of a title whose frames come many times a second.
func moving(t float64) float64 { return t }

// slides is the picture of a title that has one every so many seconds.
func slides(seconds float64) func(float64) float64 {
	return func(t float64) float64 { return math.Floor(t/seconds) * seconds }
}

// stills is the picture of a title that stands still for some stretches.
func stills(stretches ...span) func(float64) float64 {
	return func(t float64) float64 {
		for _, still := range stretches {
			if still.holds(t) {
				return still.From
			}
		}
		return t
	}
}

// firstPictureAt is the picture of a title whose video starts late.
func firstPictureAt(start float64) func(float64) float64 {
	return func(t float64) float64 {
		if t < start {
			return math.NaN()
		}
		return t
	}
}

// silent returns hertz with a stretch of silence.
func silent(gap span, hertz func(float64) float64) func(float64) float64 {
	return func(t float64) float64 {
		if gap.holds(t) {
			return 0
		}
		return hertz(t)
	}
}

// later returns the picture or sound of a title that is cut to begin at start.
func later(start float64, f func(float64) float64) func(float64) float64 {
	return func(t float64) float64 { return f(start + t) }
}

// or fills in what w leaves out from the usual truth.
func (w truth) or(usual truth) truth {
	w.card, w.duration, w.aspect = usual.card, cmp.Or(w.duration, usual.duration), cmp.Or(w.aspect, usual.aspect)
	if w.picture == nil {
		w.picture = usual.picture
	}
	if w.hertz == nil {
		w.hertz = usual.hertz
	}
	return w
}
