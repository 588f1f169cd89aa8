// Package ffmpeg runs ffmpeg and ffprobe as child processes, on files that no one
// vouches for.
//
// A child has an empty environment and one input: a media.Source on a private loopback
// URL, or its standard input. It may read that only as one of a list of formats that
// name no other file or address. It runs within Limits, and dies with this process.
package ffmpeg

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// The values of the setting that are not a path.
const (
	Auto = "auto"
	Off  = "off"
)

// ErrMissing means that there is no ffmpeg to use, which is not a fault: the setting is
// Off, or it is Auto and the PATH has none.
var ErrMissing = errors.New("ffmpeg is not available")

// A Tool is an installed ffmpeg with its ffprobe. It is safe to share.
type Tool struct {
	Path    string
	Version string // as ffmpeg gives it, such as "7.1.1-1ubuntu1"

	ffprobe             string
	components, options map[string]bool
}

// Find returns the ffmpeg that a setting names: Auto, Off or a path. Its ffprobe lies
// beside it or on the PATH.
func Find(ctx context.Context, setting string) (*Tool, error) {
	name := setting
	switch setting {
	case Off:
		return nil, fmt.Errorf("%w: derive.ffmpeg is off", ErrMissing)
	case Auto, "":
		name = "ffmpeg"
	}
	path, err := locate(name)
	switch {
	case err != nil && name != setting:
		return nil, fmt.Errorf("%w: it is not on the PATH", ErrMissing)
	case err != nil:
		return nil, fmt.Errorf("find ffmpeg: %w", err)
	}

	t := &Tool{Path: path}
	beside := filepath.Join(filepath.Dir(path), strings.Replace(filepath.Base(path), "ffmpeg", "ffprobe", 1))
	if t.ffprobe, err = locate(beside); err != nil || beside == path {
		if t.ffprobe, err = locate("ffprobe"); err != nil {
			return nil, fmt.Errorf("%s has no ffprobe beside it or on the PATH", path)
		}
	}
	if err := t.describe(ctx); err != nil {
		return nil, fmt.Errorf("run %s: %w", path, err)
	}
	return t, nil
}

func locate(name string) (string, error) {
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

var (
	versionLine = regexp.MustCompile(`(?m)^ffmpeg version (\S+)`)
	optionLine  = regexp.MustCompile(`^ {0,3}-?(\w+)`)
)

// describe asks ffmpeg what it can do, as builds from git have no version to go by. The
// origin's start waits for it, so it is one run: the full help, whose banner has the version.
func (t *Tool) describe(ctx context.Context) error {
	var help bytes.Buffer
	c := child{path: t.Path, args: []string{"-h", "full"}, stdout: &help, limits: Limits{Time: time.Minute, Urgent: true}}
	if err := c.run(ctx); err != nil {
		return err
	}
	version := versionLine.FindSubmatch(c.log.text)
	if version == nil {
		return errors.New("it does not give its version as ffmpeg does")
	}
	t.Version, t.components, t.options = string(version[1]), map[string]bool{}, map[string]bool{}
	for line := range bytes.Lines(help.Bytes()) {
		if name, ok := bytes.CutSuffix(line, []byte(" AVOptions:\n")); ok {
			t.components[string(name)] = true
		} else if m := optionLine.FindSubmatch(line); m != nil {
			t.options[string(m[1])] = true
		}
	}
	return nil
}

// Has reports whether ffmpeg was built with an encoder or a filter that has options of its
// own, such as "libx264" or "zscale".
func (t *Tool) Has(component string) bool { return t.components[component] }

// HasOption reports whether ffmpeg or any of its muxers and filters has an option.
func (t *Tool) HasOption(name string) bool { return t.options[name] }

// FPSMode returns the output option that sets how frames are timed: "passthrough", "vfr"
// or "cfr". Its name changed in ffmpeg 5.1.
func (t *Tool) FPSMode(mode string) []string {
	if t.HasOption("fps_mode") {
		return []string{"-fps_mode", mode}
	}
	return []string{"-vsync", mode}
}
