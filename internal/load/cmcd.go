package load

import (
	"fmt"
	"math"
	"net/url"
	"time"
)

// A session is what a viewer says of itself in Common Media Client Data
// (CTA-5004), which goes in the query with its keys in alphabetical order.
type session struct {
	id    string // if empty, nothing is sent
	speed float64
}

func (s session) markPlaylist(u *url.URL) { s.mark(u, "") }

// markSegment adds the buffer's length, and the deadline: how long the buffer
// lasts at the playback rate.
func (s session) markSegment(u *url.URL, buffered time.Duration) {
	rounded := func(d time.Duration) int64 { return d.Round(100 * time.Millisecond).Milliseconds() }
	s.mark(u, fmt.Sprintf("bl=%d,dl=%d,", rounded(buffered), rounded(timeToPlay(buffered, s.speed))))
}

// mark leaves the query's other bytes as they are, since they may be signed.
func (s session) mark(u *url.URL, keys string) {
	if s.id == "" {
		return
	}
	if s.speed != 1 {
		keys += fmt.Sprintf("pr=%g,", math.Round(s.speed*1000)/1000) // a decimal has at most three places
	}
	if u.RawQuery != "" {
		u.RawQuery += "&"
	}
	u.RawQuery += "CMCD=" + url.QueryEscape(fmt.Sprintf("%ssid=%q", keys, s.id))
}
