package config

import (
	"errors"
	"fmt"
	"slices"
)

// A guard is a reloadable setting whose default lets more requests in than another value.
type guard struct {
	key  string
	off  string // that default, in YAML
	isOn func(Config) bool
}

var guards = []guard{
	{"signing.keys", "[]", func(c Config) bool { return len(c.Signing.Keys) > 0 }},
	{"signing.public_key_file", `""`, func(c Config) bool { return c.Signing.PublicKeyFile != "" }},
	{"admin.token", `""`, func(c Config) bool { return c.Admin.Token != "" }},
	{"cdn.secret", `""`, func(c Config) bool { return c.CDN.Secret != "" }},
	{"access.raw", "true", func(c Config) bool { return !c.Access.Raw }},
	{"access.origins", `["*"]`, func(c Config) bool { return !slices.Contains(c.Access.Origins, "*") }},
}

// checkGuards returns an error for each guard that next lifts, unless its file states that key.
func checkGuards(running, next Config, path string, stated map[string]bool) error {
	var errs []error
	for _, g := range guards {
		if g.isOn(running) && !g.isOn(next) && !stated[g.key] {
			errs = append(errs, errorAt(path, g.key, fmt.Errorf("is in force but has no value in the file, which may be half written; to lift it, set it to %s", g.off)))
		}
	}
	return errors.Join(errs...)
}
