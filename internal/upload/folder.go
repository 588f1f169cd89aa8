package upload

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"sync/atomic"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/media/players"
	"origin/internal/packager"
	"origin/internal/titlefile"
)

// readBudget bounds what is read of a folder's earlier files. It holds the tables of a
// ladder of MP4 films, but other containers have to be read whole.
const readBudget = 128 << 20

var errBudget = errors.New("it is too large to read for that alone; the server's API will say")

// A mediaFile is what is kept of a file's index.
type mediaFile struct {
	ladder.Rung
	file    players.File
	profile ladder.Profile
}

func newMediaFile(key string, x *media.Index) *mediaFile {
	return &mediaFile{catalog.RungOf(key, x), players.FileOf(x, packager.FaultsOfTS(x)), ladder.ProfileOf(x)}
}

// A folder is where some files of a batch went. It reads the files that were there before only when
// their names make them matter.
type folder struct {
	archive archive.Archive
	name    string          // "." at the top of the archive
	stated  *titlefile.File // nil if it has no title file
	unsure  bool            // its title file is bad or cannot be read

	listings map[string][]string // by prefix
	objects  map[string]archive.Object
	media    map[string]*mediaFile // nil for one that cannot be read
	read     atomic.Int64
	warnings []string
	doubt    error // the last thing that could not be learned
}

func openFolder(ctx context.Context, a archive.Archive, sent []File) *folder {
	f := &folder{
		archive: a, name: path.Dir(sent[0].Key),
		listings: map[string][]string{}, objects: map[string]archive.Object{}, media: map[string]*mediaFile{},
	}
	for _, file := range sent {
		if file.media != nil || file.Unservable != "" {
			f.media[file.Key] = file.media
		}
	}
	if f.name == "." {
		return f // the origin reads no title file there
	}
	for _, key := range f.list(ctx, path.Join(f.name, "title.")) {
		if titlefile.Is(key) && f.stated == nil {
			stated, err := f.readTitleFile(ctx, f.objects[key])
			if f.stated = &stated; err != nil {
				f.unsure, f.doubt = true, fmt.Errorf("%q: %w", key, err)
			}
		}
	}
	return f
}

func (f *folder) readTitleFile(ctx context.Context, o archive.Object) (titlefile.File, error) {
	if o.Size == 0 {
		return titlefile.Parse(nil)
	}
	body, err := f.archive.Read(ctx, o, 0, min(o.Size, titlefile.MaxSize+1))
	if err != nil {
		return titlefile.File{}, err
	}
	defer body.Close()
	return parseTitleFile(body)
}

// says returns what the title file says, which without one is nothing.
func (f *folder) says() titlefile.File {
	if f.stated == nil {
		return titlefile.File{}
	}
	return *f.stated
}

// list returns the keys that have a prefix, or none if they are too many for a title.
func (f *folder) list(ctx context.Context, prefix string) []string {
	keys, listed := f.listings[prefix]
	if !listed {
		objects, err := f.archive.ListDir(ctx, prefix)
		if err != nil && !errors.Is(err, archive.ErrTooMany) {
			f.doubt = err
		}
		for _, o := range objects {
			keys, f.objects[o.Key] = append(keys, o.Key), o
		}
		f.listings[prefix] = keys
	}
	return append([]string(nil), keys...)
}

// describe returns nil for a listed file that cannot be read.
func (f *folder) describe(ctx context.Context, key string) *mediaFile {
	m, known := f.media[key]
	if known {
		return m
	}
	source := &source{ctx: ctx, folder: f, object: f.objects[key]}
	x, err := packager.Build(source)
	switch _, unplayable := errors.AsType[*media.UnplayableError](err); {
	case source.refused.Load():
		f.doubt = fmt.Errorf("%q: %w", key, errBudget)
	case err == nil:
		m = newMediaFile(key, x)
	case unplayable:
		m = &mediaFile{Rung: ladder.Rung{Key: key, Fault: err.Error()}}
	default:
		f.doubt = fmt.Errorf("%q: %w", key, err)
	}
	f.media[key] = m
	return m
}

// rungs describes those of some files that can be read, and reports whether all can.
func (f *folder) rungs(ctx context.Context, keys []string) (rungs []ladder.Rung, all bool) {
	for _, key := range keys {
		if m := f.describe(ctx, key); m != nil {
			rungs = append(rungs, m.Rung)
		}
	}
	return rungs, len(rungs) == len(keys)
}

// source is a media.Source that draws on its folder's budget.
type source struct {
	ctx     context.Context
	folder  *folder
	object  archive.Object
	refused atomic.Bool
}

func (s *source) Size() int64 { return s.object.Size }

func (s *source) Open(offset, length int64) (io.ReadCloser, error) {
	if s.folder.read.Add(length) > readBudget {
		s.folder.read.Add(-length)
		s.refused.Store(true)
		return nil, errBudget
	}
	return s.folder.archive.Read(s.ctx, s.object, offset, length)
}
