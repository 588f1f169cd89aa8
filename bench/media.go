//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
)

// loopSeconds is how much of a medium is encoded. The rest repeats it.
const loopSeconds = 24

// A medium describes a generated file of H.264 and AAC.
type medium struct {
	resolution   string
	video, audio string // bitrates, as ffmpeg takes them
	seconds      int    // a multiple of loopSeconds
	extension    string
}

func (m medium) lasting(seconds int) medium {
	m.seconds = seconds
	return m
}

func (m medium) asMP4() medium {
	m.extension = ".mp4"
	return m
}

// A source is a medium that has been generated.
type source struct {
	path           string
	bytesPerSecond float64
}

// generate returns a medium from the media folder, making it if it is not there.
func (s *stage) generate(ctx context.Context, m medium) (source, error) {
	stem := filepath.Join(s.mediaDir, fmt.Sprintf("%s-%s-%s", m.resolution, m.video, m.audio))
	loop, path := film{path: stem + ".ts"}, fmt.Sprintf("%s-%ds%s", stem, m.seconds, m.extension)
	if err := makeOnce(loop.path, func(draft string) error {
		return encode(ctx, draft, m.resolution, m.video, m.audio, loopSeconds)
	}); err != nil {
		return source{}, err
	}
	if err := makeOnce(path, func(draft string) error {
		_, err := loop.repeat(ctx, draft, m.seconds/loopSeconds)
		return err
	}); err != nil {
		return source{}, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return source{}, err
	}
	return source{path: path, bytesPerSecond: float64(info.Size()) / float64(m.seconds)}, nil
}

// making keeps two scenes from making the same file.
var making sync.Mutex

// makeOnce has write make a file unless it exists. It is written under another
// name, so that an interrupted run leaves no part of one for the next.
func makeOnce(path string, write func(draft string) error) error {
	making.Lock()
	defer making.Unlock()
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	draft := filepath.Join(filepath.Dir(path), fmt.Sprintf("draft-%d-%s", os.Getpid(), filepath.Base(path)))
	defer os.Remove(draft)
	if err := write(draft); err != nil {
		return err
	}
	return os.Rename(draft, path)
}
