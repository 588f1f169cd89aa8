package server

import (
	"hash/maphash"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// nameClient has a request from a trusted proxy seem to come from the client that
// the proxy names.
func (rs *rules) nameClient(r *http.Request) {
	if len(rs.trustedProxies) > 0 {
		r.RemoteAddr = netip.AddrPortFrom(clientBehind(rs.trustedProxies, r), 0).String()
	}
}

// clientBehind reads X-Forwarded-For from the right, as each proxy appends the
// address that it saw. Whatever lies left of the first stranger may be made up.
func clientBehind(trusted []netip.Prefix, r *http.Request) netip.Addr {
	client := parseAddress(r.RemoteAddr)
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header["X-Forwarded-For"], ","), ",")) {
		before := parseAddress(strings.TrimSpace(hop))
		if !before.IsValid() || !slices.ContainsFunc(trusted, func(p netip.Prefix) bool { return p.Contains(client) }) {
			break
		}
		client = before
	}
	return client
}

// parseAddress takes an address with or without a port.
func parseAddress(s string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(s); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	address, _ := netip.ParseAddr(s)
	return address.Unmap().WithZone("")
}

// starts limits how many viewers each client starts in a minute. Clients are
// hashed into a fixed table, so a crowd of addresses takes no memory, and two
// rarely share a limit.
type starts struct {
	seed  maphash.Seed
	epoch time.Time
	// paidUntil is when each client's starts so far will have been earned.
	paidUntil [1 << 16]atomic.Int64
}

func newStarts() *starts { return &starts{seed: maphash.MakeSeed(), epoch: time.Now()} }

// allow takes one start from a client's allowance, which earns another every so often. This
// machine has no limit, as it is the operator or a proxy. An IPv6 client has a whole /64 to itself.
func (s *starts) allow(client netip.Addr, every time.Duration, now time.Time) bool {
	if client.IsLoopback() {
		return true
	}
	network, _ := client.Prefix(min(client.BitLen(), 64)) // the length fits
	paid := &s.paidUntil[maphash.Comparable(s.seed, network)%uint64(len(s.paidUntil))]
	elapsed := now.Sub(s.epoch)
	for {
		before := paid.Load()
		after := max(time.Duration(before), elapsed) + every
		if after > elapsed+time.Minute {
			return false
		}
		if paid.CompareAndSwap(before, int64(after)) {
			return true
		}
	}
}

// limitStarts has a handler refuse a client's manifests past its
// allowance, so that one client cannot reserve every device. An edge speaks for
// any number of viewers, so behind one there is no limit.
func (s *Server) limitStarts(serve handler) handler {
	if s.front.enabled {
		return serve
	}
	return func(w *response, r *http.Request) error {
		if _, e := entryOf(r.URL.Path); e != nil && e != Chapters && e != Licence && startsViewer(r) && !s.starts.allow(parseAddress(r.RemoteAddr), w.rules.startEvery, w.start) {
			s.metrics.limited.WithLabelValues("new_viewers").Inc()
			return errTooManyViewers
		}
		return serve(w, r)
	}
}
