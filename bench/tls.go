//go:build linux

package main

import "context"

// secure is the hot scene over HTTPS, with one certificate and one cipher for all.
func secure(ctx context.Context, s *stage) error {
	c, err := makeCertificate(s.dir)
	if err != nil {
		return err
	}
	return measureHits(ctx, s, "TLS", c, hitTargets{large: 1, small: 1.4})
}
