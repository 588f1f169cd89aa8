package server

import (
	"crypto/rand"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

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
func playerOf(r *http.Request) (p stream.Player) {
	p.Address, _, _ = net.SplitHostPort(r.RemoteAddr)
	for pair := range strings.SplitSeq(r.URL.RawQuery, "&") {
		switch name, value, _ := strings.Cut(pair, "="); {
		case name == viewerParam && len(value) == idLength && strings.Trim(value, idAlphabet) == "":
			p.ID = value
		case name == "CMCD":
			data, _ := url.QueryUnescape(value) // what is malformed is not there
			readCMCD(&p, data)
		}
	}
	for _, name := range [...]string{"Cmcd-Session", "Cmcd-Request"} {
		for _, data := range r.Header[name] {
			readCMCD(&p, data)
		}
	}
	return p
}

// readCMCD takes the session id, the buffer length and the deadline from Common
// Media Client Data (CTA-5004). Its keys come in alphabetical order, so the
// deadline, which allows for the playback rate, replaces the buffer length.
func readCMCD(p *stream.Player, data string) {
	for data != "" {
		var item string
		item, data = cutItem(data)
		switch key, value, _ := strings.Cut(strings.TrimSpace(item), "="); key {
		case "sid":
			p.Session = strings.Trim(value, `"`)
		case "bl", "dl":
			if ms, err := strconv.ParseUint(value, 10, 31); err == nil {
				p.Report = sched.Report{Left: time.Duration(ms) * time.Millisecond, Known: true}
			}
		}
	}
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
