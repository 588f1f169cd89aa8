package picture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/manifest"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

const (
	// posterRevision is in the stored names, and grows whenever posters would look different.
	posterRevision = 1
	maxPosterSide  = 1920
	defaultWidth   = 1280
)

// widths are those that a poster is made in, if its source is wider.
var widths = []int{160, 320, 480, 640, 960, defaultWidth, maxPosterSide}

// A Poster says which picture of a title is wanted.
type Poster struct {
	// Time is snapped to the nearest key frame. Nil asks for the uploaded poster, or else for
	// a picture that is not blank.
	Time *time.Duration
	// Width is rounded up to one of a few. Zero asks for the default.
	Width int
	// Within is the part of the title that the picture must come from.
	Within manifest.Clip
}

func (p Poster) snappedWidth(otherwise int) int {
	i, _ := slices.BinarySearch(widths, cmp.Or(p.Width, otherwise))
	return widths[min(i, len(widths)-1)]
}

// Poster returns a JPEG file, which the caller must not change. An uploaded poster that cannot
// be used gives way to a picture from the video, if there can be one.
func (m *Maker) Poster(ctx context.Context, a *catalog.Asset, p Poster) ([]byte, error) {
	rung := rungFor(a.Renditions, p.snappedWidth(defaultWidth))
	if a.Poster != "" && p.Time == nil {
		data, err := m.uploaded(ctx, a.Poster, p.snappedWidth(maxPosterSide))
		_, unusable := errors.AsType[*Error](err)
		if givesWay := errors.Is(err, archive.ErrNotFound) || unusable && rung != nil && m.Decodes(); !givesWay {
			return data, err
		}
	}
	if rung == nil {
		return nil, ErrNoVideo
	}
	if rung.Index.HasSampleTables() { // an older index lacks the container's rotation
		var err error
		if rung, err = m.catalog.Upgrade(ctx, rung); err != nil {
			return nil, err
		}
	}
	return m.fromVideo(ctx, rung, p)
}

// rungFor returns the smallest rendition that fills a width, or else the largest. Of two
// alike, it takes one that needs no tone mapping. It returns nil if none has video.
func rungFor(renditions []*catalog.Title, width int) *catalog.Title {
	renditions = slices.DeleteFunc(slices.Clone(renditions), func(t *catalog.Title) bool { return len(packager.KeyFramesOf(t.Index)) == 0 })
	if len(renditions) == 0 {
		return nil
	}
	rank := func(t *catalog.Title) []int {
		video := t.Index.Streams[0].Track(codec.Video)
		filled, _ := video.Display.Fit(video.Format, width, maxPosterSide)
		return []int{-filled, video.Width * video.Height, len(cmp.Or(video.Display.Range, video.Range))}
	}
	return slices.MinFunc(renditions, func(a, b *catalog.Title) int { return slices.Compare(rank(a), rank(b)) })
}

func (m *Maker) fromVideo(ctx context.Context, t *catalog.Title, p Poster) ([]byte, error) {
	all := packager.KeyFramesOf(t.Index)
	keys := p.Within.KeyFrames(all)
	if len(keys) == 0 { // that part lies within one GOP, and so is played from its start
		n := max(len(all.Between(0, p.Within.Start)), 1)
		keys = all[n-1 : n]
	}
	var choices packager.KeyFrames
	if p.Time == nil {
		choices = candidates(keys)
	} else {
		choices = packager.KeyFrames{keys.Nearest(*p.Time)}
	}

	// Widths that the source cannot fill share one name.
	video := t.Index.Streams[0].Track(codec.Video)
	width, _ := video.Display.Fit(video.Format, p.snappedWidth(defaultWidth), maxPosterSide)
	name := fmt.Appendf(nil, "%s-poster%d-w%d", t.Version, posterRevision, width)
	for _, k := range choices {
		name = fmt.Appendf(name, "-%d", k.Block)
	}
	anywhere := p.Time == nil && p.Within == manifest.Clip{}
	if anywhere {
		name = append(name, "-default"...)
	}
	work := func(ctx context.Context) ([]byte, error) {
		picture, err := choose(ctx, m.framesOf(ctx, t, width, maxPosterSide), choices, anywhere)
		if err != nil {
			return nil, err
		}
		return encode(picture, posterQuality)
	}
	return m.get(ctx, t.Object, recipe{kind: posterKind, name: string(name) + ".jpg", make: m.decoding(m.posters, work)})
}
