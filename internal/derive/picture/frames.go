package picture

import (
	"cmp"
	"context"
	"errors"
	"image"
	"slices"

	"golang.org/x/sync/errgroup"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

const (
	// maxReads is how many key frames are read at a time, and maxBatch about how many bytes of
	// them are held.
	maxReads = 8
	maxBatch = 16 << 20
	// maxFailures in a row are taken to mean that no other key frame would decode either.
	maxFailures = 3
)

// decoding returns a recipe's make for work that needs ffmpeg. Without that, a picture may
// still be in the store.
func (m *Maker) decoding(l *lane, work func(context.Context) ([]byte, error)) func(context.Context) ([]byte, error) {
	return func(ctx context.Context) ([]byte, error) {
		if !m.Decodes() {
			return nil, ErrNoFFmpeg
		}
		return l.run(ctx, work)
	}
}

// frames gives the key frames of one rendition as pictures that fit a box.
type frames struct {
	decoder *decoder
	index   *media.Index
	source  media.Source
	box     image.Point

	failures int   // in a row
	failure  error // the last
}

func (m *Maker) framesOf(ctx context.Context, t *catalog.Title, width, height int) *frames {
	return &frames{decoder: m.decoder, index: t.Index, source: m.catalog.Source(ctx, t.Object.Object), box: image.Pt(width, height)}
}

// decode returns a picture for each key frame, or nil for one that is damaged. It gives an
// *Error if they all are.
func (f *frames) decode(ctx context.Context, keys packager.KeyFrames) (pictures []*image.RGBA, _ error) {
	for len(pictures) < len(keys) {
		batch := firstBatch(keys[len(pictures):])
		stills, err := f.read(batch)
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(stills); {
			end := i + 1
			for end < len(stills) && canShare(stills[i], stills[end]) {
				end++
			}
			decoded, err := f.decodeTogether(ctx, batch[i:end], stills[i:end])
			if err != nil {
				return nil, err
			}
			pictures, i = append(pictures, decoded...), end
		}
	}
	if len(keys) > 0 && f.failures >= len(keys) {
		return nil, f.failure
	}
	return pictures, nil
}

// midway returns a picture from the middle of the largest GOP that any of some key frames opens,
// or nil if there is none.
func (f *frames) midway(ctx context.Context, keys packager.KeyFrames) (*image.RGBA, error) {
	const maxFrames = 100 // to decode for one picture
	k := slices.MaxFunc(keys, func(a, b packager.KeyFrame) int { return cmp.Compare(f.block(a).Size, f.block(b).Size) })
	n := min(f.block(k).Pictures/2+1, maxFrames)
	if n == 1 {
		return nil, nil
	}
	still, err := packager.ReadFrames(f.index, f.source, k, n)
	if err != nil {
		return nil, err
	}
	pictures, err := f.decodeTogether(ctx, packager.KeyFrames{k}, []*packager.Still{still})
	if err != nil {
		return nil, err
	}
	return pictures[0], nil
}

func (f *frames) block(k packager.KeyFrame) *media.Block { return &f.index.Streams[0].Blocks[k.Block] }

func firstBatch(keys packager.KeyFrames) packager.KeyFrames {
	var size int64
	for i, k := range keys {
		if size += k.Size; i > 0 && size > maxBatch {
			return keys[:i]
		}
	}
	return keys
}

func (f *frames) read(keys packager.KeyFrames) ([]*packager.Still, error) {
	stills := make([]*packager.Still, len(keys))
	var reads errgroup.Group
	reads.SetLimit(maxReads)
	for i, k := range keys {
		reads.Go(func() (err error) {
			defer contain(&err)
			stills[i], err = packager.ReadStill(f.index, f.source, k)
			return err
		})
	}
	return stills, reads.Wait()
}

// readRefreshed reads the GOP in which a gradual refresh covers the picture. The title's first
// key frame goes before it, since ffmpeg may drop a first frame that has nothing to refer to.
func (f *frames) readRefreshed(k packager.KeyFrame) (*packager.Still, error) {
	first, err := packager.ReadStill(f.index, f.source, packager.KeyFramesOf(f.index)[0])
	if err != nil {
		return nil, err
	}
	s, err := packager.ReadFrames(f.index, f.source, k, f.block(k).Pictures)
	if err == nil && !first.Partial && first.Format == s.Format {
		s.Frames = append(first.Frames, s.Frames...)
	}
	return s, err
}

// canShare reports whether one run of ffmpeg, with one set of filters, can decode both.
func canShare(a, b *packager.Still) bool {
	return !a.Alone && !b.Alone && !a.Partial && !b.Partial && a.Format == b.Format && a.Colour == b.Colour
}

// decodeTogether tries one run for all the stills. If that fails it cannot tell which is
// damaged, so it tries each alone.
func (f *frames) decodeTogether(ctx context.Context, keys packager.KeyFrames, stills []*packager.Still) (pictures []*image.RGBA, err error) {
	if stills[0].Partial {
		if stills[0], err = f.readRefreshed(keys[0]); err != nil {
			return nil, err
		}
	}
	pictures, err = f.decoder.decode(ctx, stills, &f.index.Streams[0].Track(codec.Video).Display, f.box)
	switch _, undecodable := errors.AsType[*Error](err); {
	case !undecodable:
		f.failures = 0
		return pictures, err
	case len(stills) == 1:
		if f.failures, f.failure = f.failures+1, err; f.failures >= maxFailures {
			return nil, err
		}
		return []*image.RGBA{nil}, nil
	}
	for i := range stills {
		one, err := f.decodeTogether(ctx, keys[i:i+1], stills[i:i+1])
		if err != nil {
			return nil, err
		}
		pictures = append(pictures, one...)
	}
	return pictures, nil
}
