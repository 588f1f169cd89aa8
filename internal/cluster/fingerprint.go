package cluster

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"net/url"
	"slices"
)

// Settings are those that nodes must agree on, each with its values. Two nodes agree on one
// if they have a value in common, so a key can be rotated node by node, or if either lacks it.
type Settings map[string][]string

// A Fingerprint is Settings with each value hashed, in the form of a URL's query. A node
// of an earlier release has an empty one.
type Fingerprint string

// hashKey is the setting that the hashes are keyed by, so that etcd holds nothing that
// gives a secret away.
const hashKey = "cluster.secret"

func (s Settings) fingerprint(secret string) Fingerprint {
	hashes := url.Values{}
	add := func(name, value string) {
		mac := hmac.New(sha256.New, []byte(secret))
		fmt.Fprintf(mac, "setting %q %q", name, value)
		hashes.Add(name, hex.EncodeToString(mac.Sum(nil)[:8]))
	}
	add(hashKey, "")
	for name, values := range s {
		for _, value := range values {
			add(name, value)
		}
	}
	return Fingerprint(hashes.Encode())
}

// differences names the settings on which two nodes disagree. Under different secrets nothing
// can be told, but such nodes refuse each other's requests anyway.
func (f Fingerprint) differences(other Fingerprint) (names []string) {
	ours, _ := url.ParseQuery(string(f)) // what is malformed is left out
	theirs, _ := url.ParseQuery(string(other))
	if ours.Get(hashKey) != theirs.Get(hashKey) {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(ours)) {
		shared := func(hash string) bool { return slices.Contains(ours[name], hash) }
		if theirs.Has(name) && !slices.ContainsFunc(theirs[name], shared) {
			names = append(names, name)
		}
	}
	return names
}
