//go:build !linux

package catalog

import "go.etcd.io/bbolt"

func releasePages(*bbolt.Tx) {}
