package node

import (
	"origin/internal/session"
	"origin/internal/trace"
)

// openTrace returns what to call when a viewing ends, or nil if no trace is kept.
func (n *Node) openTrace() (func(session.Viewing), error) {
	if n.config.Cache.Trace == "" {
		return nil, nil
	}
	log, err := trace.OpenLog(n.config.Cache.Trace, n.log, n.metrics)
	if err != nil {
		return nil, err
	}
	n.onClose(log.Close)
	return func(v session.Viewing) {
		log.Add(trace.Viewing{Time: v.Start, Title: v.Key, Bytes: v.Bytes, Watched: v.Watched})
	}, nil
}
