package catalog

import (
	"bytes"
	"context"
	"errors"
	"io"
	"regexp"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/clock"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
	"origin/internal/sched"
)

var hugeTS = sync.OnceValue(func() []byte {
	return mediatest.Film(mediatest.Options{Duration: 20 * time.Second, Bitrate: 12_000_000})
})

// connectionRate is in bytes a second, so hugeTS takes a minute on one connection.
const connectionRate = 500_000

// narrow is a library of which each connection is slow, however many there are.
type narrow struct{ *library }

func (n narrow) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	body, err := n.library.Read(ctx, o, offset, length)
	return slowBody{body, ctx}, err
}

type slowBody struct {
	io.ReadCloser
	ctx context.Context
}

func (b slowBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p[:min(len(p), 32<<10)])
	if stopped := clock.Sleep(b.ctx, time.Duration(n)*time.Second/connectionRate); stopped != nil {
		return n, stopped
	}
	return n, err
}

func TestALargeFileIsReadBySeveralRangesWithinTheBudgets(t *testing.T) {
	source := hugeTS()
	built, err := packager.Build(media.Bytes(source))
	if err != nil {
		t.Fatal(err)
	}
	want, _ := built.MarshalBinary()
	alone := time.Duration(len(source)) * time.Second / connectionRate
	learned := sched.Spec{Guess: 125e6, Overlaps: true}
	for name, c := range map[string]struct {
		link        sched.Spec
		memory      int64
		least, most time.Duration
	}{
		"a wide link":         {learned, 256 << 20, 0, alone / 2},
		"no memory to spare":  {learned, 16 << 20, alone, 2 * alone},
		"a link that is full": {sched.Spec{Bandwidth: 2 * connectionRate, Overlaps: true}, 256 << 20, alone / 2, alone * 2 / 3},
	} {
		synctest.Test(t, func(t *testing.T) {
			l := newLibrary()
			key := l.add("film", source, 1)[0]
			cat := openOn(t, narrow{l}, c.link, Options{State: t.TempDir(), OnDemand: true, Memory: c.memory})
			spare := cat.memory.Spare()
			took := insist(t, cat, key)
			if took < c.least || took > c.most {
				t.Errorf("%s: it took %v, and one connection takes %v", name, took, alone)
			}
			got, _ := titleOf(t, cat, key).Index.MarshalBinary()
			if synctest.Wait(); !bytes.Equal(got, want) || cat.memory.Spare() != spare {
				t.Errorf("%s: the index differs, or %d bytes were not given back", name, spare-cat.memory.Spare())
			}
		})
	}
}

func TestIndexingTellsItsProgressAndTheTimeLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := newLibrary()
		key := l.add("film", largeTS(), 1)[0]
		c := openOn(t, l, slowLink, Options{State: t.TempDir(), OnDemand: true, Memory: 64 << 20})
		_, err := c.Title(t.Context(), key)
		if !errors.Is(err, ErrIndexing) || !regexp.MustCompile(`: [56]\d% read, about \ds left$`).MatchString(err.Error()) {
			t.Errorf("got %v", err)
		}
		p := c.Progress(key)
		if took := insist(t, c, key); p.Total != int64(len(largeTS())) || (p.Left-took).Abs() > time.Second {
			t.Errorf("the progress was %+v, and it took %v more", p, took)
		}
	})
}
