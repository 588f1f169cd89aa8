package config

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Size is a number of bytes.
type Size int64

// The binary units of Size.
const (
	KiB Size = 1 << (10 * (iota + 1))
	MiB
	GiB
	TiB
	PiB
)

// sizeUnits runs from the largest down, so that String finds the shortest form.
var sizeUnits = []struct {
	name string
	size Size
}{
	{"PiB", PiB},
	{"PB", 1e15},
	{"TiB", TiB},
	{"TB", 1e12},
	{"GiB", GiB},
	{"GB", 1e9},
	{"MiB", MiB},
	{"MB", 1e6},
	{"KiB", KiB},
	{"kB", 1e3},
	{"B", 1},
}

var sizeSyntax = regexp.MustCompile(`^(\d+(?:\.\d+)?)[\s\p{Zs}]*([A-Za-z]*)$`)

// ParseSize reads a size such as 10GiB, 500MB, 1.5 TB or a plain number of
// bytes. Case does not matter, and a fraction of a byte is dropped. It refuses
// 10G, which is binary to nginx and decimal to Kubernetes.
func ParseSize(text string) (Size, error) {
	match := sizeSyntax.FindStringSubmatch(strings.TrimSpace(text))
	if match == nil {
		return 0, fmt.Errorf("%q is not a size; write one such as 10GiB, 500MB or 1.5TB", text)
	}
	number, name := match[1], match[2]
	unit, ok := sizeUnit(name)
	if !ok {
		prefix := strings.ToUpper(name[:1])
		if _, ok := sizeUnit(prefix + "iB"); ok {
			return 0, fmt.Errorf("%q has an unclear unit; write %[2]s%[3]siB (powers of 1024) or %[2]s%[3]sB (powers of 1000)",
				text, number, prefix)
		}
		return 0, fmt.Errorf("%q has an unknown unit; use B, kB, MB, GB, TB, KiB, MiB, GiB or TiB", text)
	}
	if name == "" && strings.Contains(number, ".") {
		return 0, fmt.Errorf("%q is not a whole number of bytes; add a unit, as in %sGiB", text, number)
	}

	// Exact arithmetic, because a float64 makes 8.2MB one byte short.
	exact, ok := new(big.Rat).SetString(number)
	if !ok {
		return 0, fmt.Errorf("%q has too many digits", text)
	}
	exact.Mul(exact, big.NewRat(int64(unit), 1))
	whole := new(big.Int).Quo(exact.Num(), exact.Denom())
	if !whole.IsInt64() {
		return 0, fmt.Errorf("%q is too large; the limit is 8191PiB", text)
	}
	return Size(whole.Int64()), nil
}

func sizeUnit(name string) (Size, bool) {
	for _, unit := range sizeUnits {
		if strings.EqualFold(name, unit.name) {
			return unit.size, true
		}
	}
	return 1, name == ""
}

// String returns the size in the largest unit that states it exactly.
func (s Size) String() string {
	for _, unit := range sizeUnits {
		if s != 0 && s%unit.size == 0 {
			return strconv.FormatInt(int64(s/unit.size), 10) + unit.name
		}
	}
	return "0B"
}

// UnmarshalText lets settings and command-line flags be sizes.
func (s *Size) UnmarshalText(text []byte) error {
	size, err := ParseSize(string(text))
	if err != nil {
		return err
	}
	*s = size
	return nil
}
