package playback

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"strings"
)

// A viewing is one play of a URL to its end, as web/judge/players.js takes it.
type viewing struct {
	Player    string  `json:"player"`
	URL       string  `json:"url"`
	From      float64 `json:"from"`
	Speed     float64 `json:"speed"`
	Audio     string  `json:"audio"`
	Subtitles string  `json:"subtitles"`
	ClearKey  bool    `json:"clearKey"`
	SwitchTo  int     `json:"switchTo"`
}

// A recording is what web/judge/record.js saw and heard of a viewing.
type recording struct {
	Samples []sample
	Played  []span
	Failure string   // the fatal error or stall that ended it early
	Log     []string // all of the player's errors
}

// A sample is one moment of a recording.
type sample struct {
	Time           float64 // the player's
	StatedDuration float64 // the first that the player gave
	Width, Height  int     // as shown
	Pixels         []byte  // RGBA, of gridColumns by gridRows points of the picture
	Hertz          float64 // 0 in silence
	Cue            string
}

const gridColumns, gridRows = 10, 8

func (s sample) pixel(column, row int) color.RGBA {
	grid := image.RGBA{Pix: s.Pixels, Stride: 4 * gridColumns, Rect: image.Rect(0, 0, gridColumns, gridRows)}
	return grid.RGBAAt(column, row)
}

// corners names the colours at the top left, top right, bottom left and bottom right.
func (s sample) corners() string {
	var names []string
	for _, row := range []int{0, gridRows - 1} {
		for _, column := range []int{1, gridColumns - 2} {
			p := s.pixel(column, row)
			primaries := p.R>>7 | p.G>>7<<1 | p.B>>7<<2
			names = append(names, []string{"black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"}[primaries])
		}
	}
	return strings.Join(names, " ")
}

// transcript describes the recording twice for each second of the title.
func (r recording) transcript(c card) string {
	var b strings.Builder
	next := math.Inf(-1)
	for _, s := range r.Samples {
		if s.Time >= next {
			fmt.Fprintf(&b, "%6.2f s: picture for %5.2f s, %dx%d, %s; %4.0f Hz; cue %q\n",
				s.Time, c.time(s), s.Width, s.Height, s.corners(), s.Hertz, s.Cue)
			next = s.Time + 0.5
		}
	}
	fmt.Fprintf(&b, "%d samples; played %v", len(r.Samples), r.Played)
	return b.String()
}

// A span is a stretch of time, in seconds.
type span struct{ From, To float64 }

func (s span) holds(t float64) bool { return s.From <= t && t < s.To }
func (s span) String() string       { return fmt.Sprintf("from %.2f to %.2f s", s.From, s.To) }
