package manifest

import (
	"fmt"
	"strings"
	"unicode"
)

// Names gives out names for a player's menu, no two of them alike.
type Names map[string]bool

// Unique returns a name, with a number after it if it has been given out before. It drops
// the characters that some manifest cannot hold, since those would hide a likeness.
func (taken *Names) Unique(name string) string {
	if *taken == nil {
		*taken = Names{}
	}
	name = strings.Map(func(r rune) rune {
		if r == '"' || !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, name)
	unique := name
	for n := 2; (*taken)[unique]; n++ {
		unique = fmt.Sprintf("%s %d", name, n)
	}
	(*taken)[unique] = true
	return unique
}
