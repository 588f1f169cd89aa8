package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"origin/internal/archive"
	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/media/players"
	"origin/internal/media/report"
	"origin/internal/node"
	"origin/internal/packager"
)

type inspectCmd struct {
	Files     []string `arg:"" name:"file" sep:"none" help:"Media files or folders, local or as s3://bucket/key."`
	JSON      bool     `help:"Write the report as JSON."`
	Container string   `default:"auto" enum:"auto,ts,cmaf" help:"The server's hls.container: auto, ts or cmaf."`
	Config    string   `help:"Settings file, for how to reach S3." placeholder:"FILE"`
	Endpoint  string   `help:"The S3 server, such as http://127.0.0.1:9000 (default AWS_ENDPOINT_URL, or AWS)." placeholder:"URL"`
}

// errFolder means that a name stands for a folder, or in a bucket for no object.
var errFolder = errors.New("it is a folder")

// playsConverted is said of a file that is refused only as it is.
const playsConverted = "an origin with ffmpeg converts this file and plays it"

func (c *inspectCmd) Run() error { return c.write(context.Background(), os.Stdout) }

// write gives a single file's report bare, and anything more as a survey.
func (c *inspectCmd) write(ctx context.Context, w io.Writer) error {
	s := newSurvey(w, c.JSON)
	for _, name := range c.Files {
		index, err := c.index(ctx, name)
		if errors.Is(err, errFolder) {
			if err = c.addFolder(ctx, s, name); err == nil {
				continue
			}
		}
		switch {
		case len(c.Files) > 1:
			s.addFile(name, c.report(index), err)
		case media.IsConvertible(err):
			return fmt.Errorf("%q: %s. Without ffmpeg it is refused: %w", name, playsConverted, err)
		case err != nil:
			return fmt.Errorf("%q: %w", name, err)
		default:
			r := c.report(index)
			return writeReport(w, c.JSON, r, r.WriteText)
		}
	}
	return s.end()
}

// report returns nil for nil.
func (c *inspectCmd) report(x *media.Index) *report.Report {
	if x == nil {
		return nil
	}
	title := players.Title{Renditions: []players.File{players.FileOf(x, packager.FaultsOfTS(x))}}
	return report.New(x, players.Assess(title, c.Container))
}

func (c *inspectCmd) index(ctx context.Context, name string) (*media.Index, error) {
	if !strings.Contains(name, "://") {
		return indexFile(name)
	}
	bucket, key, err := splitS3URL(name)
	if err != nil {
		return nil, err
	}
	a, err := c.open(bucket)
	if err != nil {
		return nil, err
	}
	defer a.Close()
	o, err := a.Stat(ctx, key)
	if errors.Is(err, archive.ErrNotFound) {
		return nil, errFolder
	} else if err != nil {
		return nil, err
	}
	return packager.Build(objectSource{ctx, a, o})
}

func indexFile(name string) (*media.Index, error) {
	// Checked before opening, which would wait for ever on a pipe.
	info, err := os.Stat(name)
	switch {
	case err != nil:
		return nil, errors.Unwrap(err) // the caller gives the name
	case info.IsDir():
		return nil, errFolder
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer f.Close()
	return packager.Build(media.ReaderAt(f, info.Size()))
}

// splitS3URL returns the URL of the bucket, and the key.
func splitS3URL(url string) (bucket, key string, err error) {
	place, ok := strings.CutPrefix(url, "s3://")
	if !ok {
		return "", "", errors.New("give a local path or s3://bucket/key, and an S3 server's address in --endpoint")
	}
	name, key, _ := strings.Cut(place, "/")
	return "s3://" + name, key, nil
}

// open reads the settings only for a bucket.
func (c *inspectCmd) open(url string) (archive.Archive, error) {
	if !strings.HasPrefix(url, "s3://") {
		return archive.Open(archive.Options{URL: url, MustExist: true})
	}
	settings, err := config.Load(c.Config, os.Environ(), func(s *config.Config) {
		s.Archive.URL, s.Archive.Endpoint = url, cmp.Or(c.Endpoint, s.Archive.Endpoint)
	})
	if err != nil {
		return nil, err
	}
	return archive.Open(node.ArchiveOptions(settings))
}

// objectSource is an object as a media.Source.
type objectSource struct {
	ctx     context.Context
	archive archive.Archive
	object  archive.Object
}

func (s objectSource) Size() int64 { return s.object.Size }

func (s objectSource) Open(offset, length int64) (io.ReadCloser, error) {
	return s.archive.Read(s.ctx, s.object, offset, length)
}
