package trace

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"origin/internal/config"
)

var (
	errNotNumber = errors.New("is not a number")
	errRounded   = errors.New("has lost digits, as a spreadsheet shows a long number; format the column as a plain number")

	decimal    = regexp.MustCompile(`^\+?(\d*)(?:[.,](\d*))?$`)
	scientific = regexp.MustCompile(`^(\d)(?:[.,](\d+))?[eE]([-+]?\d\d?)$`)
	// grouped has separators that cannot be decimal marks, then perhaps one that is.
	grouped = regexp.MustCompile(`^(?:(\d{1,3}(?:,\d{3}){2,}|\d{1,3}(?:\.\d{3}){2,})|` +
		`(\d{1,3}(?:,\d{3})+)(\.\d+)|(\d{1,3}(?:\.\d{3})+)(,\d+)|(\d{1,3}(?:['’\p{Zs}]\d{3})+)([.,]\d+)?)$`)
	// oneGroup is a thousand and more in one country, and a fraction in the next.
	oneGroup = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
)

// parseNumber reads a number that is not negative, with either decimal mark. The
// whole part is exact, as a float64 cannot hold a time in nanoseconds.
func parseNumber(cell string) (whole uint64, fraction float64, err error) {
	if whole, err := strconv.ParseUint(cell, 10, 64); err == nil {
		return whole, 0, nil
	}
	if m := grouped.FindStringSubmatch(cell); m != nil {
		cell = strings.Map(digitOnly, m[1]+m[2]+m[4]+m[6]) + m[3] + m[5] + m[7]
	} else if m := scientific.FindStringSubmatch(cell); m != nil {
		digits := m[1] + m[2]
		exponent, _ := strconv.Atoi(m[3]) // two digits at most
		if exponent >= len(digits) {
			return 0, 0, errRounded
		}
		digits = strings.Repeat("0", max(-exponent, 0)) + digits
		cell = digits[:max(exponent, 0)+1] + "." + digits[max(exponent, 0)+1:]
	}
	m := decimal.FindStringSubmatch(cell)
	if m == nil || m[1]+m[2] == "" {
		return 0, 0, errNotNumber
	}
	if whole, err = strconv.ParseUint("0"+m[1], 10, 64); err != nil {
		return 0, 0, errNotNumber
	}
	fraction, err = strconv.ParseFloat("0."+m[2], 64)
	return whole, fraction, err
}

func digitOnly(r rune) rune {
	if !unicode.IsDigit(r) {
		return -1
	}
	return r
}

func parseBytes(cell string) (int64, error) {
	whole, fraction, err := parseNumber(cell)
	if errors.Is(err, errNotNumber) {
		size, err := config.ParseSize(cell)
		if err != nil {
			return 0, fmt.Errorf("bytes %w", err)
		}
		whole = uint64(size)
	} else if err != nil {
		return 0, fmt.Errorf("bytes %q %w", cell, err)
	}
	switch {
	case oneGroup.MatchString(cell):
		return 0, fmt.Errorf("bytes %q could be thousands or a fraction; write digits alone", cell)
	case fraction != 0:
		return 0, fmt.Errorf("bytes %q is not a whole number; add a unit, as in 1.5GB", cell)
	case whole < 1 || whole > uint64(config.PiB):
		return 0, fmt.Errorf("bytes is %q; a title has from 1 byte to 1 PiB", cell)
	}
	return int64(whole), nil
}

func parseShare(cell string) (float64, error) {
	number, percent := strings.CutSuffix(cell, "%")
	whole, fraction, err := parseNumber(trim(number))
	share := float64(whole) + fraction
	if percent {
		share /= 100
	}
	if err != nil || share > 1 {
		return 0, fmt.Errorf("watched is %.40q; write a share from 0 to 1, or a percentage such as 45%%", cell)
	}
	return share, nil
}
