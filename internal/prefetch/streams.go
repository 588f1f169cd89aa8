package prefetch

import (
	"context"
	"errors"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/stream"
)

// streamsOf returns the streams of one file that its players get. That depends on the
// title which the file is part of, as a rendition or a dub.
func (f *Fetcher) streamsOf(ctx context.Context, file *catalog.Title) ([]stream.Stream, error) {
	whole, isPart := f.Catalog.PartOf(file.Key)
	if isPart {
		if streams, err := f.streamsIn(ctx, whole.Key, file); err != nil || streams != nil {
			return streams, err
		}
	}
	streams, err := f.streamsIn(ctx, file.Key, file)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable && isPart {
		return nil, nil // its title plays without it, and can be held without it
	}
	return streams, err
}

// streamsIn returns those of an asset's streams that are made from a file.
func (f *Fetcher) streamsIn(ctx context.Context, key string, file *catalog.Title) (own []stream.Stream, _ error) {
	asset, err := f.Catalog.Asset(ctx, key)
	if err != nil {
		return nil, err
	}
	all, err := f.Streams(ctx, asset)
	for _, s := range all {
		if s.ID().Title == file.ID {
			own = append(own, s)
		}
	}
	return own, err
}

// basis is what decides a file's streams, as far as the catalogue's records tell.
type basis struct {
	version, partOf string // the file's version, and that of its ladder or video
	dubbed          bool
}

// basisOf returns a file's basis, and asks the archive nothing. It is zero if the index is
// from an earlier release, since choosing the streams again could mean reading the whole file.
func (f *Fetcher) basisOf(file string) basis {
	own, _ := f.Catalog.Record(file)
	if own.Summary == nil || own.Facts < media.Facts {
		return basis{}
	}
	whole, _ := f.Catalog.PartOf(file)
	return basis{own.Version, whole.Version, len(own.Summary.AudioFiles) > 0}
}

// heldStreams returns the streams that an existing hold is to have. One that an earlier
// release made keeps its MPEG-TS until something else has the index upgraded.
func (f *Fetcher) heldStreams(ctx context.Context, key string) ([]stream.Stream, error) {
	file, err := f.Catalog.Title(ctx, key)
	if err != nil {
		return nil, err
	}
	if packager.IsCurrent(file.Index) {
		return f.streamsOf(ctx, file)
	}
	var streams []stream.Stream
	for n := range file.Index.TSStreams() {
		streams = append(streams, stream.Packaged(file, n))
	}
	return streams, nil
}
