package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// An effect says when a running server takes a setting's new value.
type effect int

const (
	atRestart effect = iota + 1
	atReload
	// withScheme is atReload, unless encryption.scheme changes too: the secrets that
	// are given are then not those of the scheme in force.
	withScheme
)

// effects has an entry for each setting, or for the nearest section around it. What is
// marked atReload must be applied by package node.
var effects = map[string]effect{
	"admin.token":                 atReload,
	"archive.bandwidth":           atReload,
	diskBandwidth:                 atReload,
	"sched.egress":                atReload,
	"cdn.secret":                  atReload,
	"signing.keys":                atReload,
	"signing.public":              atReload,
	"signing.public_key_file":     atReload,
	"encryption.secret":           withScheme,
	"encryption.previous_secrets": withScheme,
	"access.origins":              atReload,
	"access.trusted_proxies":      atReload,
	"access.raw":                  atReload,
	"limits.connections":          atReload,
	"limits.new_viewers":          atReload,
	"limits.upload":               atReload,
	"webhooks.url":                atReload,
	"webhooks.secret":             atReload,
	"log.level":                   atReload,

	"listen":            atRestart,
	"public_url":        atRestart,
	"state":             atRestart,
	"admin.listen":      atRestart,
	"archive":           atRestart,
	"catalog":           atRestart,
	"hls":               atRestart,
	"cache":             atRestart,
	"window":            atRestart,
	"sched":             atRestart,
	"cluster":           atRestart,
	"cdn.enabled":       atRestart,
	"encryption.scheme": atRestart,
	"encryption.speke":  atRestart,
	"derive":            atRestart,
	"tls":               atRestart,
	"limits.header":     atRestart, // net/http reads it without a lock
	"timeouts":          atRestart,
	"log.format":        atRestart,
	"log.access":        atRestart,
}

// diskBandwidth names that field of every item of cache.disks.
const diskBandwidth = "cache.disks.bandwidth"

// effectOf returns 0 for a setting that the table lacks.
func effectOf(key string) effect {
	for effects[key] == 0 && strings.Contains(key, ".") {
		key = key[:strings.LastIndexByte(key, '.')]
	}
	return effects[key]
}

// Reloadable returns the keys of the settings that a running server can take, in order.
func Reloadable() (keys []string) {
	for key, e := range effects {
		if e != atRestart {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return keys
}

// Changes names the settings that a reload found changed. It holds no values, as those may be secret.
type Changes struct {
	Applied, NeedRestart []string
}

// Reloaded returns the settings that are in force once a server that runs with c has taken
// what it can of next. It fails if that mixture is not valid, as when admin.token is removed
// together with a change of admin.listen.
func (c Config) Reloaded(next Config) (Config, Changes, error) {
	var changes Changes
	sameScheme := c.Encryption.Scheme == next.Encryption.Scheme
	if disks := withBandwidths(c.Cache.Disks, next.Cache.Disks); !slices.Equal(disks, c.Cache.Disks) {
		c.Cache.Disks, changes.Applied = disks, []string{diskBandwidth}
	}
	wanted := leaves(reflect.ValueOf(&next).Elem(), "")
	for i, running := range leaves(reflect.ValueOf(&c).Elem(), "") {
		switch e := effectOf(running.key); {
		case sameValue(running.value, wanted[i].value):
		case e == atReload, e == withScheme && sameScheme:
			running.value.Set(wanted[i].value)
			changes.Applied = append(changes.Applied, running.key)
		default:
			changes.NeedRestart = append(changes.NeedRestart, running.key)
		}
	}
	if err := validate(c, nil); err != nil && len(changes.NeedRestart) > 0 {
		return Config{}, Changes{}, fmt.Errorf("%s can change only at a restart, and until then: %w", strings.Join(changes.NeedRestart, ", "), err)
	} else if err != nil {
		return Config{}, Changes{}, err
	}
	return c, changes, nil
}

// withBandwidths returns a copy of the disks, each with the bandwidth that its path has in next.
func withBandwidths(disks, next []Disk) []Disk {
	disks = slices.Clone(disks)
	for i, d := range disks {
		if at := slices.IndexFunc(next, func(n Disk) bool { return n.Path == d.Path }); at >= 0 {
			disks[i].Bandwidth = next[at].Bandwidth
		}
	}
	return disks
}

// sameValue takes an empty list and a nil one for the same.
func sameValue(a, b reflect.Value) bool {
	return isList(a) && a.Len()+b.Len() == 0 || reflect.DeepEqual(a.Interface(), b.Interface())
}
