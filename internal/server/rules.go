package server

import (
	"crypto/sha256"
	"net/netip"
	"time"

	"origin/internal/token"
)

// Rules say who may have what. Unlike the other options, they can change while the server runs.
type Rules struct {
	// Keys, if there are any, make every URL need a token.
	Keys token.Keys
	// PublicKeys, which may be nil, verify JWTs too. Keys below a Public prefix need no token.
	PublicKeys *token.KeyFile
	Public     []string
	// NoRaw turns /raw off.
	NoRaw bool
	// CDNSecret, if set, is needed in every request but health checks and those of other nodes.
	CDNSecret string
	// Origins may read responses by CORS, and TrustedProxies may name the client.
	Origins        []string
	TrustedProxies []netip.Prefix

	MaxConnections int
	NewViewers     int // from one client in a minute
}

// rules are Rules as requests use them. They are replaced whole and never changed, so a
// request takes no lock for them, and is checked and answered by the same ones.
type rules struct {
	gate           *gate
	cdnSecret      *[sha256.Size]byte // a hash, so that its length is not given away; nil if none is set
	origins        []string
	trustedProxies []netip.Prefix
	maxConns       int64
	startEvery     time.Duration // between a client's starts, once a minute's worth is used up
}

// SetRules applies to the requests and connections that come after it. Responses under way finish.
func (s *Server) SetRules(r Rules) {
	next := &rules{
		gate: newGate(r, s.packaged, s.front.enabled), origins: r.Origins, trustedProxies: r.TrustedProxies,
		maxConns:   min(int64(r.MaxConnections), descriptorsForConnections()),
		startEvery: time.Minute / time.Duration(r.NewViewers),
	}
	if r.CDNSecret != "" {
		next.cdnSecret = new(sha256.Sum256([]byte(r.CDNSecret)))
	}
	s.rules.Store(next)
}
