package cluster

import (
	"origin/internal/packager"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stream"
)

// These functions copy field by field. A struct conversion would need equal names
// on both sides, and so invite a rename of the message's field too.

func streamToWire(n stream.Name) wireStream {
	return wireStream{Key: n.Key, Version: n.Version, Raw: n.Spec.Format == packager.Raw, N: n.Spec.Stream}
}

func streamFromWire(w wireStream) stream.Name {
	name := stream.Name{Key: w.Key, Version: w.Version, Spec: packager.TSSpec(w.N)}
	if w.Raw {
		name.Spec.Format, name.Spec.Revision = packager.Raw, 0
	}
	return name
}

func playerToWire(p stream.Player) wirePlayer {
	return wirePlayer{
		ID: p.ID, Session: p.Session, Address: p.Address, Scrubbing: p.Scrubbing, Admitted: p.Admitted,
		Report: wireReport{Left: p.Report.Left, Known: p.Report.Known, Speed: p.Report.Speed, Stopped: p.Report.Stopped},
	}
}

func playerFromWire(w wirePlayer) stream.Player {
	return stream.Player{
		ID: w.ID, Session: w.Session, Address: w.Address, Scrubbing: w.Scrubbing, Admitted: w.Admitted,
		Report: sched.Report{Left: w.Report.Left, Known: w.Report.Known, Speed: w.Report.Speed, Stopped: w.Report.Stopped},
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
