//go:build linux

package campaign

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// cutsPerObject is how many contents an object goes round as it is replaced.
const cutsPerObject = 3

// A cut is one content that an object can have, and what must be served of it.
// None of this has been near the origin.
type cut struct {
	source   []byte
	stream   []byte // nil if it is no title
	segments []span
}

// A span is the bytes [offset, end).
type span struct{ offset, end int64 }

type object struct {
	key  string
	cuts []*cut
	// A steady object is neither replaced nor deleted while the crowd is out, so a
	// 404 for it is always wrong.
	steady bool

	current int // under library.mu
}

func (o *object) isTitle() bool { return o.cuts[0].stream != nil }

// A library is what the bucket holds.
type library struct {
	bucket                    *archivetest.Bucket
	objects, titles, changing []*object
	unwatched                 *object // the crowd never asks for it, so no request mends it
	large                     *object // it does not fit in a socket's buffers

	mu     sync.Mutex
	latest *object // to be replaced
}

var containers = []struct {
	extension string
	film      func(mediatest.Options) []byte
}{{"ts", mediatest.Film}, {"mp4", mediatest.MP4{}.Film}, {"mkv", mediatest.Matroska{}.Film}}

// stock is the large object and then the titles. It is made once, which is slow
// under the race detector.
var stock = sync.OnceValues(func() ([]object, error) {
	large := object{key: "extras/large.zip"}
	for range cutsPerObject {
		noise := make([]byte, 5<<20)
		_, _ = rand.NewChaCha8([32]byte{byte(len(large.cuts))}).Read(noise) // it cannot fail
		large.cuts = append(large.cuts, &cut{source: noise})
	}
	objects := []object{large}
	for n := range 3 * len(containers) {
		container := containers[n%len(containers)]
		o := object{key: fmt.Sprintf("film-%c.%s", 'a'+n, container.extension), steady: n < len(containers)}
		for i := range cutsPerObject {
			film := mediatest.Options{Seed: uint64(n*cutsPerObject + i), Duration: 30 * time.Second, Bitrate: 250_000}
			c, err := packaged(container.film(film))
			if err != nil {
				return nil, fmt.Errorf("package %s: %w", o.key, err)
			}
			o.cuts = append(o.cuts, c)
		}
		objects = append(objects, o)
	}
	return objects, nil
})

func newLibrary(bucket *archivetest.Bucket) (*library, error) {
	objects, err := stock()
	if err != nil {
		return nil, err
	}
	l := &library{bucket: bucket}
	for _, o := range objects {
		if l.objects = append(l.objects, &o); !o.steady {
			l.changing = append(l.changing, &o)
		}
		l.replace(&o)
	}
	l.large, l.titles, l.unwatched = l.objects[0], l.objects[1:], l.objects[len(l.objects)-1]
	return l, nil
}

func packaged(source []byte) (*cut, error) {
	index, err := packager.Build(media.Bytes(source))
	if err != nil {
		return nil, err
	}
	var stream bytes.Buffer
	if err := packager.WriteTS(&stream, index, media.Bytes(source), 0, 0, len(index.Streams[0].Blocks)); err != nil {
		return nil, err
	}
	c := &cut{source: source, stream: stream.Bytes()}
	for _, s := range index.Streams[0].Segments {
		c.segments = append(c.segments, span{s.Offset, s.Offset + s.Size})
	}
	return c, nil
}

// replace puts an object's next cut into the bucket.
func (l *library) replace(o *object) {
	l.mu.Lock()
	defer l.mu.Unlock()
	o.current, l.latest = (o.current+1)%len(o.cuts), o
	l.bucket.Put(o.key, o.cuts[o.current].source)
}

func (l *library) current(o *object) *cut {
	l.mu.Lock()
	defer l.mu.Unlock()
	return o.cuts[o.current]
}

// choose favours the object that was replaced last. It is the one that has to be
// read from the bucket and written to the disks, which is when faults matter.
func (l *library) choose(rng *rand.Rand) *object {
	l.mu.Lock()
	defer l.mu.Unlock()
	if rng.IntN(3) > 0 || l.latest == l.unwatched {
		return pick(rng, l.objects[:len(l.objects)-1])
	}
	return l.latest
}
