package session

import (
	"cmp"
	"hash/fnv"
	"hash/maphash"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
	"origin/internal/sched"
)

// Player is what a request says about who sent it.
type Player struct {
	// ID is the one that the origin put in the URLs, and Session is one that the
	// player chose. Failing both, players are told apart by Address and Asset.
	ID, Session, Address string
	// Asset stands for the key in the URL, which all of a title's files share. Without
	// it, each file counts as a title of its own.
	Asset chunks.Title
	// Key is that key itself, which the statistics are kept by.
	Key    string
	Report sched.Report
	// Scrubbing marks a look at a key picture, which says nothing of where the
	// viewer at that Address is playing.
	Scrubbing bool
	// Admitted is another node's word that the player was let in.
	Admitted bool
}

// Name returns a hash of the player's ID or Session that a restart does not change, or 0.
func (p Player) Name() uint64 {
	id := cmp.Or(p.ID, p.Session)
	if id == "" {
		return 0
	}
	h := fnv.New64a()
	_, _ = h.Write([]byte(id)) // it cannot fail
	return h.Sum64()
}

// Content describes what a player asks for.
type Content struct {
	ID     chunks.Stream
	Key    string
	Role   packager.Role
	Size   int64
	Length time.Duration
	// ClipEnd is the play time at which a new viewer's clip ends, or 0.
	ClipEnd time.Duration
	// SharedURLs is set if all viewers ask for it by the same URLs, with no id.
	SharedURLs bool
	// Pulled is set if an edge asks for it, for all the viewers behind it.
	Pulled bool
}

// key is a hash, which keeps what clients send out of memory.
type key uint64

var keySeed = maphash.MakeSeed()

func keyOf(p Player, c Content) key {
	var who struct {
		id, session, address string
		title                chunks.Title
		download, scrubbing  bool
	}
	who.scrubbing = p.Scrubbing
	switch who.download = c.Role == packager.Download; {
	case c.Pulled:
		who.title = cmp.Or(p.Asset, c.ID.Title)
	case p.ID != "" && !who.download:
		who.id = p.ID
	case p.Session != "":
		who.session, who.title = p.Session, cmp.Or(p.Asset, c.ID.Title)
	default:
		who.address, who.title = p.Address, cmp.Or(p.Asset, c.ID.Title)
	}
	return key(maphash.Comparable(keySeed, who))
}
