package config

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Rate is a number of bytes a second.
type Rate int64

// bitRateSyntax allows every space that ParseSize does. That ignores case, so it
// would take the Mb of a rate that slipped past this for MB.
var bitRateSyntax = regexp.MustCompile(`^(\d+(?:\.\d+)?)[\s\p{Zs}]*([kKmMgGT]?)(?:b[\s\p{Zs}]*/s|bps|bit/s)$`)

// ParseRate reads a rate in bytes, such as 25MB/s, or in bits, such as 200Mb/s,
// 200Mbps or 1Gbit/s. Unlike in a size, the case of the B matters, except that
// a binary unit such as MiB is always bytes.
func ParseRate(text string) (Rate, error) {
	text = strings.TrimSpace(text)
	if bits := bitRateSyntax.FindStringSubmatch(text); bits != nil {
		if bits[2] == "m" || bits[2] == "g" {
			return 0, fmt.Errorf("%q could be bits or bytes; write %[2]s%[3]sb/s or %[2]s%[3]sB/s", text, bits[1], strings.ToUpper(bits[2]))
		}
		size, err := ParseSize(bits[1] + bits[2] + "B")
		return Rate(size / 8), err
	}
	bytes, ok := strings.CutSuffix(text, "/s")
	if !ok {
		return 0, fmt.Errorf("%q is not a rate; write one such as 25MB/s or 200Mb/s", text)
	}
	size, err := ParseSize(bytes)
	return Rate(size), err
}

func (r Rate) String() string { return Size(r).String() + "/s" }

// UnmarshalText lets command-line flags be rates.
func (r *Rate) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRate(string(text))
	return err
}

// Bandwidth is a device's Rate. It is 0 for "auto", which has it learned.
type Bandwidth Rate

// UnmarshalText reads a rate or "auto".
func (b *Bandwidth) UnmarshalText(text []byte) error {
	return parseOptionalRate((*Rate)(b), string(text), "auto")
}

// Limit is a Rate not to be exceeded. It is 0 for "none".
type Limit Rate

// UnmarshalText reads a rate or "none".
func (l *Limit) UnmarshalText(text []byte) error {
	return parseOptionalRate((*Rate)(l), string(text), "none")
}

func parseOptionalRate(r *Rate, text, word string) (err error) {
	const least = Rate(10 * KiB)
	if strings.EqualFold(text, word) {
		*r = 0
		return nil
	}
	if *r, err = ParseRate(text); err != nil {
		return fmt.Errorf("%w, or %s", err, word)
	}
	if *r < least {
		return fmt.Errorf("%s is under %v; write a higher rate, or %s", strconv.Quote(text), least, word)
	}
	return nil
}
