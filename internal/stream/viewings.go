package stream

import (
	"sync"
	"time"

	"origin/internal/catalog"
	"origin/internal/runs"
)

const (
	// viewingGap is the silence after which a client's next request for a title
	// may count as a new viewing.
	viewingGap = 10 * time.Minute
	// maxViewings bounds each generation of the table.
	maxViewings = 100_000
)

// Announce notes that a client has asked for a title's multivariant playlist.
// Its next request for the title's bytes starts a viewing.
func (r *Reader) Announce(client string, t *catalog.Title) {
	r.viewings.note(viewing{client, t.ID}, true, time.Now())
}

// Watch notes that a client asks for a stream's bytes, and counts a viewing if
// that starts one. The many requests of one playback count once.
func (r *Reader) Watch(client string, s *Stream) {
	if r.viewings.note(viewing{client, s.id.Title}, false, time.Now()) {
		r.metrics.viewings.Inc()
		r.tier.Viewed(s.id.Title)
	}
}

type viewing struct {
	client string
	title  runs.Title
}

// viewings remembers who has been watching what, in two generations. The
// values count playlists that no request for bytes has followed yet, since
// many players may share one address.
type viewings struct {
	mu         sync.Mutex
	young, old map[viewing]int
	born       time.Time
}

// note records a playlist or a request for bytes, and reports whether that
// starts a viewing.
func (vs *viewings) note(v viewing, playlist bool, now time.Time) bool {
	vs.mu.Lock()
	defer vs.mu.Unlock()
	if age := now.Sub(vs.born); age >= viewingGap || len(vs.young) >= maxViewings {
		vs.young, vs.old, vs.born = map[viewing]int{}, vs.young, now
		if age >= 2*viewingGap {
			vs.old = nil
		}
	}
	announced, known := vs.young[v]
	if !known {
		announced, known = vs.old[v]
	}
	if playlist {
		vs.young[v] = announced + 1
		return false
	}
	vs.young[v] = max(announced-1, 0)
	return announced > 0 || !known
}
