package node

import (
	"origin/internal/config"
	"origin/internal/webhook"
)

// openWebhooks comes before the catalogue, whose first listing it must hear of.
func (n *Node) openWebhooks() {
	o := webhook.Options{Endpoint: endpointOf(n.config.Webhooks), State: n.config.State, Log: n.log, Metrics: n.metrics}
	if n.cluster != nil {
		o.Ledger = n.cluster.Webhooks()
	}
	n.webhooks = webhook.Open(o)
	n.onClose(n.webhooks.Close)
}

func endpointOf(c config.Webhooks) webhook.Endpoint {
	return webhook.Endpoint{URL: c.URL, Key: c.Key()}
}
