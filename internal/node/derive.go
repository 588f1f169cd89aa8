package node

import (
	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/derive/store"
)

func (n *Node) openDerivedStore() (err error) {
	n.derived, err = store.Open(store.Options{Location: storeLocation(n.config), Log: n.log})
	if err == nil {
		n.onClose(n.derived.Close)
	}
	return err
}

// storeLocation reaches a store in S3 with the archive's server and credentials.
func storeLocation(c config.Config) archive.Options {
	o := ArchiveOptions(c)
	o.URL = c.DeriveStore()
	return o
}
