package sampletable

import (
	"origin/internal/media/codec"
	"origin/internal/media/subtitle"
)

const (
	// MaxText bounds the memory that the cues of all tracks take. A feature film
	// has about 100 kB in each language.
	MaxText = 8 << 20
	// MaxCue bounds one cue as its container holds it.
	MaxCue = 16 << 10

	cueOverhead = 32
)

// AddCue adds WebVTT cue text. Containers split a cue wherever another begins
// or ends, so it extends a recent one that it repeats.
func (t *Track) AddCue(start, duration codec.Time, text string) {
	if text == "" || duration <= 0 {
		return
	}
	cue := subtitle.Cue{Start: start.Duration(), End: (start + duration).Duration(), Text: text}
	const recent = 16
	for i := max(len(t.Cues)-recent, 0); i < len(t.Cues); i++ {
		if old := &t.Cues[i]; old.Text == text && old.Start <= cue.Start && cue.Start <= old.End {
			old.End = max(old.End, cue.End)
			return
		}
	}
	if t.file.textBytes+cueOverhead+len(text) > MaxText {
		t.Oversized++
		return
	}
	t.file.textBytes += cueOverhead + len(text)
	t.Cues = append(t.Cues, cue)
	t.file.report()
}
