package sidecar

import (
	"path"
	"strings"
)

// Stem returns a key without its extension, which is how the names of its sidecars begin.
func Stem(key string) string { return strings.TrimSuffix(key, path.Ext(key)) }
