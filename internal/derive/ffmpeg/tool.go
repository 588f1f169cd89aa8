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

	ffprobe                    string
	encoders, filters, options map[string]bool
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
	// An encoder or a filter is listed as its flags and then its name.
	listLine   = regexp.MustCompile(`^ [A-Z.|]{2,6} +(\w[\w-]*) `)
	optionLine = regexp.MustCompile(`^ {0,3}-?(\w+)`)
)

// describe asks ffmpeg what it can do. Builds from git have no version to go by.
func (t *Tool) describe(ctx context.Context) error {
	questions := [][]string{{"-version"}, {"-encoders"}, {"-filters"}, {"-h", "full"}}
	answers := make([]bytes.Buffer, len(questions))
	failures := make(chan error)
	for i, args := range questions {
		go func() {
			c := child{path: t.Path, args: args, stdout: &answers[i], limits: Limits{Time: time.Minute, Urgent: true}}
			failures <- c.run(ctx)
		}()
	}
	var failure error
	for range questions {
		if err := <-failures; err != nil {
			failure = err
		}
	}
	if failure != nil {
		return failure
	}
	version := versionLine.FindStringSubmatch(answers[0].String())
	if version == nil {
		return errors.New("it does not answer -version as ffmpeg does")
	}
	t.Version, t.options = version[1], listed(optionLine, &answers[3])
	t.encoders, t.filters = listed(listLine, &answers[1]), listed(listLine, &answers[2])
	return nil
}

func listed(line *regexp.Regexp, list *bytes.Buffer) map[string]bool {
	names := map[string]bool{}
	for text := range bytes.Lines(list.Bytes()) {
		if m := line.FindSubmatch(text); m != nil {
			names[string(m[1])] = true
		}
	}
	return names
}

// HasEncoder reports whether ffmpeg was built with an encoder, such as "libx264".
func (t *Tool) HasEncoder(name string) bool { return t.encoders[name] }

// HasFilter reports whether ffmpeg was built with a filter, such as "zscale".
func (t *Tool) HasFilter(name string) bool { return t.filters[name] }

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
