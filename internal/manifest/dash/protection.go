package dash

import (
	"fmt"

	"origin/internal/manifest"
)

const (
	cencNamespace      = "urn:mpeg:cenc:2013"
	playReadyNamespace = "urn:microsoft:playready"
	dashIFNamespace    = "https://dashif.org/CPS"

	protectionScheme = "urn:mpeg:dash:mp4protection:2011"
	clearKeyScheme   = "urn:uuid:e2719d58-a985-b3c9-781a-b030af78d30e"
)

// protection returns the ContentProtection elements of a set, as DASH-IF IOP 5, part 6 has them.
func (o Options) protection(key *manifest.Key) []protection {
	if key == nil {
		return nil
	}
	id := key.ID
	all := []protection{{
		descriptor: descriptor{protectionScheme, key.Scheme.String()},
		KeyID:      fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:]),
	}}
	if len(key.DRM) == 0 {
		// Players find the pssh box in the initialization segment. dash.js fails on one here.
		return append(all, protection{descriptor: descriptor{clearKeyScheme, "ClearKey1.0"}, Licence: o.Licence})
	}
	for _, system := range key.DRM {
		if system.ContentProtection != "" {
			all = append(all, protection{descriptor: descriptor{Scheme: "urn:uuid:" + system.SystemID}, Children: system.ContentProtection})
		}
	}
	return all
}
