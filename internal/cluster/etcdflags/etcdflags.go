// Package etcdflags says how to start an etcd for a demonstration or a test.
package etcdflags

// Lone returns the flags for a lone member that is quick to elect itself.
func Lone(dir, clientURL, peerURL string) []string {
	return []string{
		"--data-dir", dir, "--listen-client-urls", clientURL, "--advertise-client-urls", clientURL,
		"--listen-peer-urls", peerURL, "--initial-advertise-peer-urls", peerURL, "--initial-cluster", "default=" + peerURL,
		"--heartbeat-interval", "20", "--election-timeout", "200",
	}
}
