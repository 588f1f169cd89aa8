package cluster

import (
	"origin/internal/chunks"
	"origin/internal/media/crypt"
	"origin/internal/packager"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stats"
	"origin/internal/stream"
)

// These functions copy field by field. A struct conversion would need equal names
// on both sides, and so invite a rename of the message's field too.

func streamToWire(n stream.Name) wireStream {
	w := wireStream{Key: n.Key, Version: n.Version, Raw: n.Spec.Format == packager.Raw, N: n.Spec.Stream, Beside: n.Beside}
	if specFromWire(w) != n.Spec {
		w.N, w.Spec = -1, wireSpec{
			Format: uint8(n.Spec.Format) | uint8(n.Spec.Scheme)<<schemeShift, Revision: n.Spec.Revision, Stream: n.Spec.Stream,
			Title: n.Spec.Title, KeyID: n.Spec.KeyID, Fingerprint: n.Spec.Fingerprint,
		}
	}
	return w
}

func streamFromWire(w wireStream) stream.Name {
	return stream.Name{Key: w.Key, Version: w.Version, Spec: specFromWire(w), Beside: w.Beside}
}

func specFromWire(w wireStream) packager.Spec {
	switch {
	case w.N < 0:
		return packager.Spec{
			Format: packager.Format(w.Spec.Format % (1 << schemeShift)), Revision: w.Spec.Revision, Stream: w.Spec.Stream,
			Scheme: crypt.Scheme(w.Spec.Format >> schemeShift), Title: w.Spec.Title, KeyID: w.Spec.KeyID, Fingerprint: w.Spec.Fingerprint,
		}
	case w.Raw:
		return packager.Spec{Format: packager.Raw, Stream: w.N}
	default:
		return packager.Spec{Format: packager.TS, Revision: 1, Stream: w.N}
	}
}

func playerToWire(p stream.Player) wirePlayer {
	return wirePlayer{
		ID: p.ID, Session: p.Session, Address: p.Address, Scrubbing: p.Scrubbing, Admitted: p.Admitted, Asset: uint64(p.Asset), Key: p.Key,
		Report: wireReport{
			Left: p.Report.Left, Known: p.Report.Known, Speed: p.Report.Speed, Stopped: p.Report.Stopped,
			Continues: p.Report.Continues, Unshared: p.Report.Unshared,
		},
	}
}

func playerFromWire(w wirePlayer) stream.Player {
	return stream.Player{
		ID: w.ID, Session: w.Session, Address: w.Address, Scrubbing: w.Scrubbing, Admitted: w.Admitted, Asset: chunks.Title(w.Asset), Key: w.Key,
		Report: sched.Report{
			Left: w.Report.Left, Known: w.Report.Known, Speed: w.Report.Speed, Stopped: w.Report.Stopped,
			Continues: w.Report.Continues, Unshared: w.Report.Unshared,
		},
	}
}

func loadToWire(l Load) wireLoad {
	return wireLoad{Draining: l.Draining, Fullness: l.Fullness, Viewers: l.Viewers, Sending: l.Sending} //nolint:staticcheck // the names must be free to differ
}

func loadFromWire(w wireLoad) Load {
	return Load{Draining: w.Draining, Fullness: w.Fullness, Viewers: w.Viewers, Sending: w.Sending} //nolint:staticcheck // the names must be free to differ
}

func cacheStatusToWire(s prefetch.Status) wireCacheStatus {
	return wireCacheStatus{
		Key: s.Key, CachedBytes: s.CachedBytes, Pinned: s.Pinned, WarmUntil: s.WarmUntil, MissingBytes: s.MissingBytes, Error: s.Error,
	}
}

func cacheStatusFromWire(w wireCacheStatus) prefetch.Status {
	return prefetch.Status{
		Key: w.Key, CachedBytes: w.CachedBytes, Pinned: w.Pinned, WarmUntil: w.WarmUntil, MissingBytes: w.MissingBytes, Error: w.Error,
	}
}

func queryToWire(q stats.Query) statsRequest {
	return statsRequest{Key: q.Key, From: q.From, To: q.To}
}

func queryFromWire(w statsRequest) stats.Query {
	return stats.Query{Key: w.Key, From: w.From, To: w.To}
}

func rowToWire(r stats.Row) wireRow {
	return wireRow{Key: r.Key, Date: r.Date, Plays: r.Plays, Watched: r.Watched, Audience: r.Audience[:], Bytes: r.Bytes[:]}
}

func rowFromWire(w wireRow) stats.Row {
	r := stats.Row{Key: w.Key, Date: w.Date, Counts: stats.Counts{Plays: w.Plays, Watched: w.Watched}}
	copy(r.Audience[:], w.Audience)
	copy(r.Bytes[:], w.Bytes)
	return r
}
