package admin

import (
	"origin/internal/prefetch"
	"origin/internal/tier"
)

// demand is PFP's view of a title. All but Viewings are shares of the viewings
// of every title.
type demand struct {
	Viewings  float64 `json:"viewings"`
	Earlier   float64 `json:"earlier"`
	Recent    float64 `json:"recent"`
	Forecast  float64 `json:"forecast"`
	Threshold float64 `json:"threshold"`
}

// verdict says why a title is or is not on disk.
type verdict struct {
	Code string `json:"code"`
	Text string `json:"text"`
}

// judge explains the tier's prospect for a title. d is nil under a policy that
// makes no forecast.
func judge(p tier.Admission, s prefetch.Status, d *demand) verdict {
	held := s.Pinned || !s.WarmUntil.IsZero()
	switch {
	case p == tier.NoDisks:
		return verdict{"no_disks", "No cache disk is set, so it is served from the archive and from RAM. Add one under cache.disks."}
	case p == tier.Failing:
		return verdict{"disk_error", "The cache disks are failing to write, so nothing is being stored. The log has the error."}
	case held && s.Error != "":
		return verdict{"fetch_error", "It is to be kept on disk, but the last try to fetch it failed: " + s.Error}
	case held && s.MissingBytes > 0:
		return verdict{"fetching", "It is being fetched to disk, with the capacity that viewers leave spare."}
	case s.Pinned:
		return verdict{"pinned", "It stays on disk, whatever its demand, until it is unpinned."}
	case held:
		return verdict{"warm", "It was warmed, so it stays on disk for now. After that its demand decides."}
	case p == tier.Stored:
		return verdict{"cached", "All of it is on disk. It stays until the disks are full and something in greater demand needs the room."}
	case p == tier.Fits:
		return verdict{"room", "The disks have room, so each part is stored when a viewer first reaches it."}
	case p == tier.Displaces:
		return verdict{"displaces", "The disks are full, but it is in enough demand to displace others as viewers reach its missing parts."}
	case d == nil:
		return verdict{"outranked", "The disks are full, and the policy ranks its missing parts below what they hold."}
	case d.Viewings == 0:
		return verdict{"unwatched", "The disks are full, and no one has watched it yet. Warm it if you expect viewers."}
	}
	return verdict{"outranked", "The disks are full, and too few viewers are forecast to reach its missing parts to displace what is there."}
}
