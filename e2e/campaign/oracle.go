//go:build linux

package campaign

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
)

// An oracle judges what is served under a name: the version in a stream's URL, or
// the ETag of a raw object. It does not know how names are made. It requires that
// one cut explains all that was ever served under one, by any process.
type oracle struct {
	mu       sync.Mutex
	possible map[name][]*cut
}

type name struct {
	object  *object
	raw     bool
	version string
}

func (n name) String() string {
	if n.raw {
		return fmt.Sprintf("/raw/%s with ETag %s", n.object.key, n.version)
	}
	return fmt.Sprintf("/hls/%s/%s", n.object.key, n.version)
}

func (n name) content(c *cut) []byte {
	if n.raw {
		return c.source
	}
	return c.stream
}

// cuts returns those that a name can still stand for.
func (o *oracle) cuts(n name) []*cut {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.narrow(n, func(*cut) bool { return true })
}

// judgeBytes takes data that was served at an offset, of a whole of a given size.
func (o *oracle) judgeBytes(n name, size, offset int64, data []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	var right int // the longest prefix that any cut explains
	fits := func(c *cut) bool {
		want := n.content(c)
		if int64(len(want)) != size || offset > size {
			return false
		}
		if want = want[offset:]; bytes.HasPrefix(want, data) {
			return true
		}
		right = max(right, commonPrefix(want, data))
		return false
	}
	if o.narrow(n, fits) == nil {
		return fmt.Errorf("%w: %v, of %d bytes, is wrong at byte %d", errWrongByte, n, size, offset+int64(right))
	}
	return nil
}

// judgePlaylist takes the byte ranges of a media playlist.
func (o *oracle) judgePlaylist(n name, segments []span) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.narrow(n, func(c *cut) bool { return slices.Equal(c.segments, segments) }) == nil {
		return fmt.Errorf("%w: the playlist of %v lists %v", errWrongByte, n, segments)
	}
	return nil
}

// narrow keeps the cuts of a name that fit, and returns them. If none does, it
// changes nothing. It needs o.mu.
func (o *oracle) narrow(n name, fits func(*cut) bool) (left []*cut) {
	before, seen := o.possible[n]
	if !seen {
		before = n.object.cuts
	}
	for _, c := range before {
		if fits(c) {
			left = append(left, c)
		}
	}
	if left != nil {
		o.possible[n] = left
	}
	return left
}

func commonPrefix(a, b []byte) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}
