package server

import (
	"errors"
	"strconv"
	"strings"
)

// maxRanges is how many ranges one request may name.
const maxRanges = 16

// byteRange is bytes [start, end).
type byteRange struct{ start, end int64 }

func (r byteRange) contentRange(size int64) string {
	b := append(make([]byte, 0, 64), "bytes "...)
	b = append(strconv.AppendInt(b, r.start, 10), '-')
	b = append(strconv.AppendInt(b, r.end-1, 10), '/')
	return string(strconv.AppendInt(b, size, 10))
}

// parseRanges reads a Range header by RFC 9110, section 14.1. It returns no
// ranges if the whole is to be sent instead: for an unknown unit, and for
// ranges that add up to more than the whole.
func parseRanges(header string, size int64) ([]byteRange, error) {
	unit, set, _ := strings.Cut(header, "=")
	if !strings.EqualFold(unit, "bytes") {
		return nil, nil
	}
	var ranges []byteRange
	var total int64
	for spec := range strings.SplitSeq(set, ",") {
		if spec = strings.TrimSpace(spec); spec == "" {
			continue
		}
		r, ok := parseRange(spec, size)
		switch {
		case !ok || len(ranges) == maxRanges:
			return nil, errRange
		case r.start < r.end:
			ranges, total = append(ranges, r), total+r.end-r.start
		case size == 0 && strings.HasPrefix(spec, "-") && strings.Trim(spec, "-0") != "":
			return nil, nil // a suffix of nothing is satisfiable, but has no Content-Range
		}
	}
	switch {
	case len(ranges) == 0:
		return nil, errRange
	case total > size:
		return nil, nil
	}
	return ranges, nil
}

// parseRange returns an empty range if spec is valid but selects nothing.
func parseRange(spec string, size int64) (byteRange, bool) {
	from, to, ok := strings.Cut(spec, "-")
	first, hasFirst := parsePosition(from)
	last, hasLast := parsePosition(to)
	switch {
	case from == "":
		return byteRange{max(size-last, 0), size}, hasLast
	case to == "":
		return byteRange{first, size}, ok && hasFirst
	default:
		return byteRange{first, min(last, size-1) + 1}, hasFirst && hasLast && first <= last
	}
}

// parsePosition reads digits. A number too large to hold is simply very large.
func parsePosition(s string) (int64, bool) {
	n, err := strconv.ParseUint(s, 10, 63)
	return int64(n), err == nil || errors.Is(err, strconv.ErrRange) && strings.Trim(s, "0123456789") == ""
}
