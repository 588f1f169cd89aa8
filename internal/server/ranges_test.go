package server

import (
	"slices"
	"strings"
	"testing"
)

var rangeCases = []struct {
	header string
	size   int64
	want   []byteRange // none means the whole
	fails  bool
}{
	{header: "bytes=0-0", size: 100, want: []byteRange{{0, 1}}},
	{header: "bytes=10-", size: 100, want: []byteRange{{10, 100}}},
	{header: "bytes=-10", size: 100, want: []byteRange{{90, 100}}},
	{header: "bytes=-500", size: 100, want: []byteRange{{0, 100}}},
	{header: "BYTES=90-99999999999999999999999", size: 100, want: []byteRange{{90, 100}}},
	{header: "bytes=0-1, ,200-,-2", size: 100, want: []byteRange{{0, 2}, {98, 100}}},
	{header: "bytes=0-,0-", size: 100},
	{header: "frames=0-1", size: 100},
	{header: "bytes=-1", size: 0},
	{header: "bytes=0-", size: 0, fails: true},
	{header: "bytes=100-", size: 100, fails: true},
	{header: "bytes=100-200", size: 100, fails: true},
	{header: "bytes=-0", size: 100, fails: true},
	{header: "bytes=5-4", size: 100, fails: true},
	{header: "bytes=+1-2", size: 100, fails: true},
	{header: "bytes=--1", size: 100, fails: true},
	{header: "bytes=7", size: 100, fails: true},
	{header: "bytes=", size: 100, fails: true},
	{header: "bytes=" + strings.Repeat("1-1,", maxRanges+1), size: 100, fails: true},
}

func TestParseRanges(t *testing.T) {
	for _, c := range rangeCases {
		if got, err := parseRanges(c.header, c.size); !slices.Equal(got, c.want) || (err != nil) != c.fails {
			t.Errorf("%q of %d bytes gives %v, %v; want %v, failure %v", c.header, c.size, got, err, c.want, c.fails)
		}
	}
}

func FuzzParseRanges(f *testing.F) {
	for _, c := range rangeCases {
		f.Add(c.header, uint32(c.size))
	}
	f.Fuzz(func(t *testing.T, header string, size uint32) {
		ranges, _ := parseRanges(header, int64(size))
		for _, r := range ranges {
			if r.start < 0 || r.start >= r.end || r.end > int64(size) {
				t.Errorf("%q of %d bytes gives %v", header, size, r)
			}
		}
	})
}

func TestAcceptsGzip(t *testing.T) {
	for header, want := range map[string]bool{
		"": false, "br": false, "gzip": true, "deflate, GZIP;q=0.5": true, "*": true,
		"gzip;q=0": false, "gzip; q=0.000, *": false, "*;q=0": false,
	} {
		if got := acceptsGzip([]string{header}); got != want {
			t.Errorf("%q gives %v", header, got)
		}
	}
}
