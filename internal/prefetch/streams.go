package prefetch

import (
	"context"
	"errors"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/stream"
)

// streamsOf returns the streams that players get of one file and of its derived tracks. That
// depends on the title which the file is part of, as a rendition or a dub.
func (f *Fetcher) streamsOf(ctx context.Context, file string) ([]stream.Stream, error) {
	whole, isPart := f.Catalog.PartOf(file)
	if isPart {
		if streams, err := f.streamsIn(ctx, whole.Key, file); err != nil || streams != nil {
			return streams, err
		}
	}
	streams, err := f.streamsIn(ctx, file, file)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable && isPart {
		return nil, nil // its title plays without it, and can be held without it
	}
	return streams, err
}

// upload is like Catalog.Title, but gives nil for a file that cannot be served as it is. Its
// derived tracks may be.
func (f *Fetcher) upload(ctx context.Context, key string) (*catalog.Title, error) {
	file, err := f.Catalog.Title(ctx, key)
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable {
		return nil, nil
	}
	return file, err
}

// streamsIn returns those of an asset's streams that are made from a file.
func (f *Fetcher) streamsIn(ctx context.Context, key, file string) (own []stream.Stream, _ error) {
	asset, err := f.Catalog.Asset(ctx, key)
	if err != nil {
		return nil, err
	}
	all, err := f.Streams(ctx, asset)
	for _, s := range all {
		if s.Name().Key == file {
			own = append(own, s)
		}
	}
	return own, err
}

// basis is what decides a file's streams, as far as the catalogue's records tell.
type basis struct {
	version, partOf string // the file's version, and that of its ladder or video
	files           int    // in the title, with its dubs and derived tracks
	renewals        int64  // calls of Renew
}

// basisOf returns a file's basis, and asks the archive nothing. It is zero if the index is
// from an earlier release, since choosing the streams again could mean reading the whole file.
func (f *Fetcher) basisOf(file string) basis {
	own, _ := f.Catalog.Record(file)
	if own.Summary == nil || own.Facts < media.Facts {
		return basis{}
	}
	b := basis{version: own.Version, renewals: f.renewals.Load()}
	if whole, isPart := f.Catalog.PartOf(file); isPart {
		b.partOf, own = whole.Version, whole
	}
	files := f.Catalog.Files(own)
	b.files = len(files.Renditions) + len(files.Dubs)
	return b
}

// heldStreams returns the streams that an existing hold is to have. One that an earlier
// release made keeps its MPEG-TS until something else has the index upgraded.
func (f *Fetcher) heldStreams(ctx context.Context, key string) ([]stream.Stream, error) {
	file, err := f.upload(ctx, key)
	if err != nil {
		return nil, err
	}
	if file == nil || packager.IsCurrent(file.Index) {
		return f.streamsOf(ctx, key)
	}
	var streams []stream.Stream
	for n := range file.Index.TSStreams() {
		streams = append(streams, stream.Packaged(file, n))
	}
	return streams, nil
}
