// Package upload puts local files into the archive, once it is known that the
// origin can serve or convert them.
package upload

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"

	"origin/internal/archive"
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/players"
	"origin/internal/packager"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

// A File is a local file that has passed its check.
type File struct {
	Path, Key string
	Size      int64
	Warnings  []string
	// Unservable is why the origin has to convert the file before it plays, or else "".
	Unservable string

	checked os.FileInfo
	index   []byte // in its stored format, or nil
	role    role
	media   *mediaFile // nil for all but videos and audio files
}

// Indexed returns the File of an object that is in the archive already, for Assess.
func Indexed(key string, x *media.Index) File {
	return File{Key: key, Size: x.SourceSize, Warnings: x.Warnings, media: newMediaFile(key, x)}
}

// IsMedia reports whether the file is video or audio that the origin indexes.
func (f File) IsMedia() bool { return f.media != nil }

// IsCompanion reports whether the file may add to a title: subtitles, a poster or a title file.
func (f File) IsCompanion() bool {
	return sidecar.Is(f.Key) || sidecar.IsImage(f.Key) || titlefile.Is(f.Key)
}

// maxIndexBytes bounds the indexes that a batch keeps for a Server.
const maxIndexBytes = 256 << 20

// A Batch is where some files go.
type Batch struct {
	Archive archive.Writable
	Folder  string // below the archive's; may be empty
	Replace bool
	// Converts says that the origin is taken to have ffmpeg, so that files which need it pass.
	Converts bool
}

// Check reads every file, and every file in each folder, as the origin will, and sees that
// its key is free. It reports all that is wrong at once, so that nothing is sent of a bad batch.
func (b Batch) Check(ctx context.Context, paths []string) ([]File, error) {
	files, err := b.find(paths)
	faults := []error{err}
	taken, indexBytes := map[string]string{}, 0
	for i := range files {
		f := &files[i]
		if rival, ok := taken[f.Key]; ok {
			faults = append(faults, fmt.Errorf("%q and %q would both be %q", rival, f.Path, f.Key))
		} else if err := b.check(ctx, f); err != nil {
			faults = append(faults, fmt.Errorf("%q: %w", f.Path, err))
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if indexBytes += cap(f.index); indexBytes > maxIndexBytes {
			f.index = nil
		}
		taken[f.Key] = f.Path
	}
	return files, errors.Join(faults...)
}

func (b Batch) check(ctx context.Context, f *File) (err error) {
	// Checked before opening, which would wait for ever on a pipe.
	if f.checked, err = os.Stat(f.Path); err != nil {
		return err
	}
	if f.Size = f.checked.Size(); !f.checked.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	// The archive's Stat takes such a key for a free one, and only Put refuses it.
	if !fs.ValidPath(f.Key) {
		return fmt.Errorf("%q cannot be its key: %w", f.Key, archive.ErrInvalidKey)
	}
	switch _, err := b.Archive.Stat(ctx, f.Key); {
	case err == nil && !b.Replace:
		return fmt.Errorf("%w, %q; --replace replaces it", archive.ErrExists, f.Key)
	case err != nil && !errors.Is(err, archive.ErrNotFound):
		return err
	}
	content, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer content.Close()
	defer context.AfterFunc(ctx, func() { _ = content.Close() })() // which ends a long check
	return f.inspect(content, b.Converts)
}

// inspect returns why the origin could not serve the content, or else notes what it is.
func (f *File) inspect(content io.ReaderAt, converts bool) error {
	switch {
	case titlefile.Is(f.Key):
		_, err := parseTitleFile(io.NewSectionReader(content, 0, f.Size))
		return err
	case sidecar.Is(f.Key):
		data, err := io.ReadAll(io.NewSectionReader(content, 0, min(f.Size, sidecar.MaxSize+1)))
		if err == nil {
			_, f.Warnings, err = sidecar.Parse(data, sidecar.LabelOf(sidecar.Stem(path.Base(f.Key))).Language)
		}
		return err
	case f.role == sideFile:
		return nil
	}
	index, err := packager.Build(media.ReaderAt(content, f.Size))
	if converts && media.IsConvertible(err) {
		f.Unservable, _, _ = strings.Cut(err.Error(), "; ") // advice follows
		return nil
	}
	if _, unplayable := errors.AsType[*media.UnplayableError](err); unplayable && f.role == mayPlay {
		f.Warnings = []string{"it goes up as a side file, since it cannot be played: " + err.Error()}
		return nil
	}
	if err == nil {
		f.Warnings, f.media = index.Warnings, newMediaFile(f.Key, index)
		f.index, err = index.MarshalBinary()
	}
	if err == nil && converts && !(players.Title{Renditions: []players.File{f.media.file}}).PlaysInBrowsers() {
		f.Warnings = withoutNeedlessCommands(f.Warnings)
	}
	return err
}

// withoutNeedlessCommands leaves out those for what the origin mends by itself.
func withoutNeedlessCommands(warnings []string) (kept []string) {
	for _, w := range warnings {
		if strings.Contains(w, advice.AddsAAC+";") || strings.Contains(w, advice.AddsH264+";") {
			w = advice.WithoutCommand(w)
		}
		kept = append(kept, w)
	}
	return kept
}

func parseTitleFile(content io.Reader) (titlefile.File, error) {
	data, err := io.ReadAll(io.LimitReader(content, titlefile.MaxSize+1))
	if err != nil {
		return titlefile.File{}, err
	}
	return titlefile.Parse(data)
}

// Send uploads a file, and copies it to progress as it goes. It returns what was stored, as
// far as the archive says.
func (b Batch) Send(ctx context.Context, f File, progress io.Writer) (stored archive.Object, _ error) {
	content, err := os.Open(f.Path)
	if err != nil {
		return stored, err
	}
	defer content.Close()
	body := io.TeeReader(unchanged{content, f.checked}, progress)
	err = b.Archive.Put(ctx, f.Key, body, archive.PutOptions{Size: f.Size, Replace: b.Replace, Stored: &stored})
	return stored, err
}

// unchanged is a file that ends in an error unless it is still as it was checked.
type unchanged struct {
	file    *os.File
	checked os.FileInfo
}

func (u unchanged) Read(p []byte) (int, error) {
	n, err := u.file.Read(p)
	if errors.Is(err, io.EOF) {
		if now, err := u.file.Stat(); err != nil || !os.SameFile(now, u.checked) || !now.ModTime().Equal(u.checked.ModTime()) {
			return n, errors.New("the file has changed since it was checked; is it still being written?")
		}
	}
	return n, err
}
