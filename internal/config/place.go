package config

import (
	"fmt"
	"maps"
	"strings"
)

// places remembers where each setting got its value, such as "origin.yaml:12"
// or "ORIGIN_LISTEN", so that a later check can point there. A setting that
// keeps its default has no entry.
type places map[string]string

// set records the place of key. A list is replaced whole, so the places of its
// former items are forgotten.
func (p places) set(key, place string) {
	maps.DeleteFunc(p, func(old, _ string) bool { return strings.HasPrefix(old, key+"[") })
	p[key] = place
}

// of returns the place of key, or else that of the list item or list it is in.
func (p places) of(key string) string {
	for p[key] == "" && strings.Contains(key, "[") {
		key = key[:strings.LastIndexAny(key, ".[")]
	}
	return p[key]
}

// errorAt labels err with a place and a key, either of which may be empty.
func errorAt(place, key string, err error) error {
	if key != "" {
		err = fmt.Errorf("%s: %w", key, err)
	}
	if place != "" {
		err = fmt.Errorf("%s: %w", place, err)
	}
	return err
}
