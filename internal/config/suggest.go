package config

import (
	"fmt"
	"strings"
)

// unknownKey explains a key that is none of its siblings. It may be misspelt,
// or be one of all the settings, at the wrong depth.
func unknownKey(key string, siblings, all []setting) error {
	name := strings.ToLower(lastName(key))

	best, least := "", 1+len(name)/3
	for _, sibling := range siblings {
		if d := editDistance(name, lastName(sibling.key)); d <= least {
			best, least = lastName(sibling.key), d-1
		}
	}
	if best != "" && best != lastName(key) {
		return fmt.Errorf("unknown setting; did you mean %q?", best)
	}
	for _, other := range all {
		if other.key == key {
			return fmt.Errorf("unknown setting; put %q on a line of its own, indented under its section", name)
		}
	}
	for _, other := range all {
		if lastName(other.key) == name {
			return fmt.Errorf("unknown setting; did you mean %s? Check the indentation", other.key)
		}
	}
	return fmt.Errorf("unknown setting; the keys here are: %s", names(siblings))
}

func lastName(key string) string { return key[strings.LastIndexByte(key, '.')+1:] }

func names(settings []setting) string {
	all := make([]string, len(settings))
	for i, s := range settings {
		all[i] = lastName(s.key)
	}
	return strings.Join(all, ", ")
}

// editDistance is the Levenshtein distance between a and b, in bytes.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
