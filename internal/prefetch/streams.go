package prefetch

import (
	"context"
	"path"
	"slices"

	"origin/internal/catalog"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/stream"
)

// TSStreams is Options.Streams for players who all get MPEG-TS.
func TSStreams(_ context.Context, a *catalog.Asset) (streams []stream.Stream, _ error) {
	for _, t := range a.Renditions {
		for n := range t.Index.TSStreams() {
			streams = append(streams, stream.Packaged(t, n))
		}
	}
	return streams, nil
}

// streamsOf returns the streams of one file that its players get. That depends on the
// title which the file is part of, as a rendition or a dub.
func (f *Fetcher) streamsOf(ctx context.Context, file *catalog.Title) ([]stream.Stream, error) {
	for _, key := range f.assetKeys(file.Key) {
		asset, err := f.Catalog.Asset(ctx, key)
		if err != nil {
			return nil, err
		}
		all, err := f.Streams(ctx, asset)
		if err != nil {
			return nil, err
		}
		var own []stream.Stream
		for _, s := range all {
			if s.ID().Title == file.ID && !slices.ContainsFunc(own, func(other stream.Stream) bool { return other.ID() == s.ID() }) {
				own = append(own, s)
			}
		}
		if own != nil {
			return own, nil
		}
	}
	return f.Streams(ctx, &catalog.Asset{Renditions: []*catalog.Title{file}})
}

// assetKeys returns the keys that a file may be played under, the likeliest first.
func (f *Fetcher) assetKeys(file string) []string {
	if r, _ := f.Catalog.Record(path.Dir(file)); r.Summary != nil && len(r.Summary.Renditions) > 0 {
		return []string{r.Key, file}
	}
	return []string{file}
}

// basis is what decides a file's streams, as far as the catalogue's records tell.
type basis struct{ version, folderVersion string }

// basisOf asks the archive nothing. It is zero for a file whose index is of an earlier
// release, since to choose its streams afresh could mean reading all of it again.
func (f *Fetcher) basisOf(file string) basis {
	own, _ := f.Catalog.Record(file)
	if own.State != catalog.Ready || own.Facts < media.Facts {
		return basis{}
	}
	folder, _ := f.Catalog.Record(path.Dir(file))
	return basis{own.Version, folder.Version}
}

// heldStreams returns the streams that an existing hold is to have. One that an earlier
// release made keeps its MPEG-TS until something else has the index upgraded.
func (f *Fetcher) heldStreams(ctx context.Context, key string) ([]stream.Stream, error) {
	file, err := f.Catalog.Title(ctx, key)
	switch {
	case err != nil:
		return nil, err
	case !packager.IsCurrent(file.Index):
		return TSStreams(ctx, &catalog.Asset{Renditions: []*catalog.Title{file}})
	}
	return f.streamsOf(ctx, file)
}
