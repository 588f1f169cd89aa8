// Package limit holds a simulator's flags to their ranges.
package limit

import (
	"fmt"
	"time"
)

// Within returns an error that names the flag, unless its value is from least to
// most. NaN is in no range.
func Within[T int | float64 | time.Duration](flag string, value, least, most T) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %s; it must be from %s to %s", flag, text(value), text(least), text(most))
}

// text writes a million in digits, where %v would give a float an exponent.
func text(value any) string {
	if f, ok := value.(float64); ok {
		return fmt.Sprintf("%.10g", f)
	}
	return fmt.Sprint(value)
}
