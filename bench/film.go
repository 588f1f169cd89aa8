//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	filmSeconds = 120
	packetSize  = 188
)

// A film is an MPEG-TS file of H.264 and AAC, with a GOP of 2 s.
type film struct {
	path    string
	content []byte
}

// makeFilm makes the one that scenes share, at 4.3 Mb/s.
func makeFilm(ctx context.Context, dir string) (film, error) {
	path := filepath.Join(dir, "film.ts")
	if err := makeOnce(path, func(draft string) error { return encode(ctx, draft, "640x360", "4000k", "128k", filmSeconds) }); err != nil {
		return film{}, err
	}
	return readFilm(path)
}

func encodeFilm(ctx context.Context, path, picture, videoRate, audioRate string) (film, error) {
	if err := encode(ctx, path, picture, videoRate, audioRate, filmSeconds); err != nil {
		return film{}, err
	}
	return readFilm(path)
}

func readFilm(path string) (film, error) {
	content, err := os.ReadFile(path)
	return film{path: path, content: content}, err
}

func encode(ctx context.Context, path, resolution, videoBitrate, audioBitrate string, seconds int) error {
	// The noise makes the encoder spend its whole rate on pictures, not on filler.
	args := strings.Fields(fmt.Sprintf(`-v error -nostdin
		-f lavfi -i testsrc2=size=%[1]s:rate=25,noise=alls=12:allf=t
		-f lavfi -i sine=frequency=440:sample_rate=48000
		-c:v libx264 -preset ultrafast -g 50 -sc_threshold 0 -b:v %[2]s -maxrate %[2]s -bufsize %[2]s
		-c:a aac -b:a %[3]s`, resolution, videoBitrate, audioBitrate))
	_, err := output(ctx, "ffmpeg", append(args, "-t", strconv.Itoa(seconds), path)...)
	return err
}

// repeat writes a title that plays the film n times over, on one timeline.
func (f film) repeat(ctx context.Context, path string, n int) (size int64, err error) {
	_, err = output(ctx, "ffmpeg", "-v", "error", "-nostdin", "-stream_loop", strconv.Itoa(n-1), "-i", f.path, "-c", "copy", path)
	if err != nil {
		return 0, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// check reports whether body is what the file holds from offset on.
func (f film) check(body []byte, offset int64) error {
	if !bytes.HasPrefix(f.content[offset:], body) {
		return errors.New("the bytes are not the film's")
	}
	return nil
}

func (f film) String() string {
	size := float64(len(f.content))
	return fmt.Sprintf("film: %d s, %.1f MB, %.2f Mb/s", filmSeconds, size/1e6, size*8/filmSeconds/1e6)
}
