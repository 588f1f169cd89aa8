//go:build linux

package main

import (
	"context"
	"path/filepath"
)

// startVarnish runs the built-in VCL from RAM. It gets more memory and a longer
// TTL than its defaults, so that nothing is evicted or expires within a scene.
// It reserves room for a whole title as soon as it begins to fetch one.
func (s *stage) startVarnish(ctx context.Context, at site) (*server, error) {
	return s.varnishBefore(s.bucketAddr)(ctx, at)
}

// varnishBefore returns a starter of that Varnish in front of any address.
func (s *stage) varnishBefore(backend string) starter {
	return func(ctx context.Context, at site) (*server, error) {
		return s.startPeer(ctx, at, daemon("varnishd"), "-F", "-j", "none", "-n", filepath.Join(at.dir, "work"),
			"-a", at.addr, "-T", "none", "-b", backend, "-s", "malloc,8g", "-t", "86400")
	}
}
