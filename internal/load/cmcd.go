package load

import (
	"fmt"
	"net/url"
	"time"
)

// A session is a viewer's id in Common Media Client Data (CTA-5004), which goes
// in the query with its keys in alphabetical order. The empty session sends none.
type session string

func (s session) markPlaylist(u *url.URL) { s.mark(u, "") }

// markSegment adds the buffer's length and the deadline, which are equal at
// normal speed.
func (s session) markSegment(u *url.URL, buffered time.Duration) {
	s.mark(u, fmt.Sprintf("bl=%d,dl=%[1]d,", buffered.Round(100*time.Millisecond).Milliseconds()))
}

// mark leaves the query's other bytes as they are, since they may be signed.
func (s session) mark(u *url.URL, keys string) {
	if s == "" {
		return
	}
	if u.RawQuery != "" {
		u.RawQuery += "&"
	}
	u.RawQuery += "CMCD=" + url.QueryEscape(fmt.Sprintf("%ssid=%q", keys, s))
}
