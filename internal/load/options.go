package load

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

const (
	// MaxViewers is the largest crowd.
	MaxViewers = 10_000
	// MaxPlaylist is the most bytes in a playlist, after decompression.
	MaxPlaylist = 4 << 20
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
	// CMCD adds sid, bl and dl to the query of requests.
	CMCD bool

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
	return nil
}
