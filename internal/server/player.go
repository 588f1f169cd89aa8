package server

import (
	"crypto/rand"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"origin/internal/chunks"
	"origin/internal/sched"
	"origin/internal/stream"
)

const (
	// viewerParam carries a viewer's id in the URLs below its playlist.
	viewerParam = "v"
	idLength    = 16 // of base32, so 80 bits
	idAlphabet  = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"
)

func newViewerID() string { return rand.Text()[:idLength] }

// playerOf reads who is asking. Only an id that the origin could have made is
// taken, as it is written back into playlists.
func playerOf(r *http.Request, key string) (p stream.Player) {
	p.Key, p.Asset = key, chunks.TitleOf(key)
	p.Address, _, _ = net.SplitHostPort(r.RemoteAddr)
	var data cmcd
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		switch name, value, _ := strings.Cut(pair, "="); {
		case name == viewerParam && len(value) == idLength && strings.Trim(value, idAlphabet) == "":
			p.ID = value
		case name == "CMCD":
			list, _ := url.QueryUnescape(value) // what is malformed is not there
			data.read(list)
		}
	}
	for _, name := range [...]string{"Cmcd-Session", "Cmcd-Request"} {
		for _, list := range r.Header[name] {
			data.read(list)
		}
	}
	p.Session, p.Report = data.session, data.report()
	return p
}

// cmcd is what the origin uses of Common Media Client Data (CTA-5004).
type cmcd struct {
	session                string
	buffer, deadline       time.Duration
	hasBuffer, hasDeadline bool
	rate                   float64
	hasRate                bool
}

func (c *cmcd) read(list string) {
	for list != "" {
		var item string
		item, list = cutItem(list)
		switch key, value, _ := strings.Cut(strings.TrimSpace(item), "="); key {
		case "sid":
			c.session = strings.Trim(value, `"`)
		case "bl":
			c.buffer, c.hasBuffer = milliseconds(value)
		case "dl":
			c.deadline, c.hasDeadline = milliseconds(value)
		case "pr":
			rate, err := strconv.ParseFloat(value, 64)
			c.rate, c.hasRate = rate, err == nil && rate >= 0
		}
	}
}

func milliseconds(value string) (time.Duration, bool) {
	ms, err := strconv.ParseUint(value, 10, 31)
	return time.Duration(ms) * time.Millisecond, err == nil
}

// report prefers the deadline to the buffer's length, which is in play time. A
// player sends its playback rate only while that is not 1, and 0 if it is not playing.
func (c *cmcd) report() (r sched.Report) {
	switch {
	case c.hasRate:
		r.Speed, r.Stopped = c.rate, c.rate == 0
	case c.session != "":
		r.Speed = 1
	}
	switch {
	case c.hasDeadline:
		r.Left, r.Known = c.deadline, true
	case c.hasBuffer:
		r.Left, r.Known = time.Duration(float64(c.buffer)/max(r.Speed, 1)), true
	}
	return r
}

// cutItem cuts at the first comma that is not within quotes.
func cutItem(list string) (item, rest string) {
	quoted := false
	for i := 0; i < len(list); i++ {
		switch c := list[i]; {
		case c == '\\' && quoted:
			i++
		case c == '"':
			quoted = !quoted
		case c == ',' && !quoted:
			return list[:i], list[i+1:]
		}
	}
	return list, ""
}
