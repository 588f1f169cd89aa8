package load

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"time"
)

const (
	// MaxViewers is the largest crowd.
	MaxViewers = 10_000
	// MaxPlaylist is the most bytes in a playlist, after decompression.
	MaxPlaylist = 4 << 20

	// The playback rates that browsers accept.
	minSpeed, maxSpeed = 0.0625, 16.0
)

// A Rendition says which variant of a multivariant playlist a viewer plays.
type Rendition string

// The lowest and the highest go by BANDWIDTH. Only an adaptive viewer switches.
const (
	First    Rendition = "first"
	Lowest   Rendition = "lowest"
	Highest  Rendition = "highest"
	Adaptive Rendition = "adaptive"
)

// A Probe is a request for the playlist that comes before the real one.
type Probe string

// ProbeRange asks for the first two bytes, as Safari does.
const (
	ProbeNone  Probe = "none"
	ProbeHead  Probe = "head"
	ProbeRange Probe = "range"
)

// Options describe a crowd.
type Options struct {
	// URLs name multivariant or media playlists. Viewers take them in turn.
	URLs    []string
	Viewers int
	// Interval is the time between arrivals. Zero brings all at once.
	Interval time.Duration
	// Duration is how long the run lasts from the first arrival.
	Duration time.Duration
	// Buffer is how much a viewer fetches ahead of its position.
	Buffer time.Duration
	// CMCD adds sid, bl and dl to the query of requests, and pr unless Speed is 1.
	CMCD bool

	// Retry has a refused viewer ask again after Retry-After.
	Retry bool
	// Probe is [ProbeNone] if empty.
	Probe Probe
	// Rendition is [First] if empty.
	Rendition Rendition
	// Speed is the playback rate. Zero means 1.
	Speed float64
	// PauseFor is how long each viewer pauses, once, at the position PauseAt.
	PauseAt, PauseFor time.Duration
	// Preload, if set, is how many segments each player takes before it leaves
	// without playing.
	Preload int
	// Download, if set, has each client read its URL as a file, at so many bytes
	// a second, in place of playing it.
	Download int64

	// Verify, if set, sees every byte of media as it arrives, from many
	// goroutines at once. An error is reported, and ends that viewer's fetching.
	Verify func(Piece) error
	// Progress, if set, gets the report so far each second, on Run's goroutine.
	Progress func(Report)
	// Transport, if set, is called for each viewer, and replaces the network.
	Transport func() http.RoundTripper
}

// A Piece is consecutive bytes of a segment. A track's pieces come in order,
// except that a retry starts its segment again.
type Piece struct {
	// Playlist is the one of [Options.URLs] that the viewer was given.
	Playlist string
	// URL names the resource, and Offset is where Data lies in it.
	URL    *url.URL
	Offset int64
	// Data is valid only during the call.
	Data []byte
}

func (o *Options) validate() error {
	switch {
	case len(o.URLs) == 0:
		return errors.New("no URL is given")
	case o.Viewers < 1 || o.Viewers > MaxViewers:
		return fmt.Errorf("%d viewers are asked for; give 1 to %d", o.Viewers, MaxViewers)
	case o.Duration <= 0:
		return fmt.Errorf("the duration is %v; it must be above 0", o.Duration)
	case o.Buffer <= 0:
		return fmt.Errorf("the buffer is %v; it must be above 0", o.Buffer)
	case o.Interval < 0:
		return fmt.Errorf("the interval is %v; it must not be negative", o.Interval)
	case float64(o.Viewers-1)*float64(o.Interval) >= float64(o.Duration):
		return fmt.Errorf("%d viewers, one each %v, do not all arrive within %v; give a longer duration or a shorter interval",
			o.Viewers, o.Interval, o.Duration)
	}
	for _, text := range o.URLs {
		if u, err := url.Parse(text); err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" {
			return fmt.Errorf("%q is not an http or https URL", text)
		}
	}
	return o.validateHabits()
}

func (o *Options) validateHabits() error {
	plays := o.speed() != 1 || o.PauseFor > 0
	readsPlaylists := o.Preload > 0 || o.CMCD || cmp.Or(o.Rendition, First) != First || cmp.Or(o.Probe, ProbeNone) != ProbeNone
	switch {
	case !slices.Contains([]Probe{"", ProbeNone, ProbeHead, ProbeRange}, o.Probe):
		return fmt.Errorf("the probe is %q; give none, head or range", o.Probe)
	case !slices.Contains([]Rendition{"", First, Lowest, Highest, Adaptive}, o.Rendition):
		return fmt.Errorf("the rendition is %q; give first, lowest, highest or adaptive", o.Rendition)
	case math.IsNaN(o.Speed) || o.speed() < minSpeed || o.speed() > maxSpeed:
		return fmt.Errorf("the speed is %v; give %v to %v", o.Speed, minSpeed, maxSpeed)
	case o.PauseAt < 0 || o.PauseFor < 0 || o.PauseFor > longestTitle:
		return fmt.Errorf("the pause is at %v for %v; give times from 0 to %v", o.PauseAt, o.PauseFor, longestTitle)
	case o.PauseAt > 0 && o.PauseFor == 0:
		return fmt.Errorf("the pause at %v has no length; give one", o.PauseAt)
	case o.Preload < 0:
		return fmt.Errorf("%d segments are to be preloaded; it must not be negative", o.Preload)
	case o.Download < 0:
		return fmt.Errorf("the download rate is %d; it must not be negative", o.Download)
	case o.Preload > 0 && plays:
		return errors.New("a preloading player never plays, so it takes no speed or pause")
	case o.Download > 0 && (plays || readsPlaylists):
		return errors.New("a download is not played, so it takes no rendition, speed, pause, preload, probe or CMCD")
	}
	return nil
}

func (o *Options) speed() float64 { return cmp.Or(o.Speed, 1) }
