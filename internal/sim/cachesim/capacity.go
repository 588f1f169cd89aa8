package cachesim

import (
	"fmt"
	"strconv"
	"strings"

	"origin/internal/config"
)

// Capacity is the size of a disk: in bytes, or as a share of all titles.
type Capacity struct {
	bytes   int64
	percent float64
}

// UnmarshalText reads a number of bytes, a size such as 2TB, or a percentage.
func (c *Capacity) UnmarshalText(text []byte) error {
	given := strings.TrimSpace(string(text))
	if number, ok := strings.CutSuffix(given, "%"); ok {
		percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if err != nil || !(percent > 0 && percent <= 100) {
			return fmt.Errorf("%q is not a percentage above 0 and up to 100", given)
		}
		*c = Capacity{percent: percent}
		return nil
	}
	if len(given) > 1 && given[0] == '0' && given[1] >= '0' && given[1] <= '9' {
		return fmt.Errorf("%q looks like the end of a longer number; a comma separates capacities, so write 1050 and not 1,050", given)
	}
	size, err := config.ParseSize(given)
	if err == nil && size == 0 {
		err = fmt.Errorf("a capacity of %s holds nothing", given)
	}
	*c = Capacity{bytes: int64(size)}
	return err
}

// For returns the capacity in bytes.
func (c Capacity) For(d *Demand) int64 {
	if c.percent == 0 {
		return c.bytes
	}
	return max(int64(float64(d.bytes)*c.percent/100), 1)
}
