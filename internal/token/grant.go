package token

import (
	"hash/fnv"
	"io/fs"
	"strings"
	"time"
)

// Scope says which of a title's URLs a token opens.
type Scope string

// The scopes that backends sign.
const (
	// Play opens a title's manifests and all that they name, but not its source.
	Play Scope = "play"
	// Download opens those, and the object itself.
	Download Scope = "download"
	// Title is the short token's. It opens all of a key's URLs.
	Title Scope = "title"
)

// The scopes that the origin puts into manifests.
const (
	// Viewing opens the URLs below the multivariant playlist, so that a viewing can
	// outlast the token that began it without being able to begin another.
	Viewing Scope = "viewing"
	// Segments opens only a title's segments. Its viewers share it: see Grant.Shared.
	Segments Scope = "segments"
)

func (s Scope) hasShortForm() bool { return s == Title || s == Viewing || s == Segments }

// A Grant is what a token says.
type Grant struct {
	Scope Scope
	// It is for one Key, or for all below a Prefix, which ends in a slash.
	Key, Prefix string
	Customer    string // may be empty
	Preview     Preview
	Expires     time.Time // the first moment at which it opens nothing
}

// A Preview is the play time that a grant is limited to. An End of zero is the title's end,
// so the zero Preview is no limit.
type Preview struct{ Start, End time.Duration }

// Covers reports whether the grant is for a key. A prefix covers its own folder, which
// is the key of the ladder in it. The caller must tell that from an object of the same name.
func (g Grant) Covers(key string) bool {
	if g.Prefix == "" {
		return key == g.Key
	}
	return fs.ValidPath(key) && (strings.HasPrefix(key, g.Prefix) || key == g.Prefix[:len(g.Prefix)-1])
}

// IsPrefix reports whether a grant can have a prefix: a folder, with a slash after it.
func IsPrefix(prefix string) bool {
	folder, ok := strings.CutSuffix(prefix, "/")
	return ok && folder != "." && fs.ValidPath(folder)
}

// SharingPeriod is how long a title's new viewers get the same token for its segments. A
// cache fetches the title anew for each token, and a leaked one lasts up to this much
// longer than a viewing.
const SharingPeriod = 6 * time.Hour

// Shared returns the grant for the segments of a viewing. It names no customer, and its end
// is the viewing's rounded up, so it is equal for all viewings that start in one period.
// Each title's periods begin at a time of their own, so that caches refill one at a time.
func (g Grant) Shared() Grant {
	const period = int64(SharingPeriod / time.Second)
	hash := fnv.New32a()
	hash.Write([]byte(g.Key))
	end := g.Expires.Unix()
	end += period - (end+int64(hash.Sum32()))%period
	return Grant{Scope: Segments, Key: g.Key, Preview: g.Preview, Expires: time.Unix(end, 0)}
}
