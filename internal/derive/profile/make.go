package profile

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
)

// Make writes a profile's file to path, and checks that it is whole and can be served.
// progress, which may be nil, is told the part that is done, from 0 to 1.
//
// The error is the context's, an *ffmpeg.SourceError, or an *ffmpeg.Error if another try
// would fail too. Any other is a fault of this machine. The caller removes the file.
func (s *Source) Make(ctx context.Context, p Profile, path string, progress func(done float64)) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	zero, err := s.zero(ctx)
	if err != nil {
		return err
	}
	j := job{Source: s, profile: p, path: path, zero: zero, progress: progress, copyVideo: p.Kind == Video && s.canCopyVideo()}
	err = j.run(ctx)
	if _, refused := errors.AsType[*media.UnplayableError](err); refused && j.copyVideo {
		j.copyVideo = false // the container was not all that was wrong
		err = j.run(ctx)
	}
	if refusal, ok := errors.AsType[*media.UnplayableError](err); ok {
		return failure("ffmpeg's output cannot be served: %s", refusal.Reason)
	}
	return err
}

func failure(format string, args ...any) error {
	return &ffmpeg.Error{Reason: fmt.Sprintf(format, args...)}
}

// A job is one attempt at a profile.
type job struct {
	*Source
	profile   Profile
	path      string
	zero      time.Duration // see Source.zero
	copyVideo bool
	progress  func(float64)
}

func (j *job) run(ctx context.Context) error {
	c, err := j.command()
	if err != nil {
		return err
	}
	c.Progress = func(p ffmpeg.Progress) {
		if total := j.duration(); j.progress != nil && total > 0 {
			j.progress(min(p.Time.Seconds()/total.Seconds(), 1))
		}
	}
	// If the file is missing after this, someone has cleared the folder, and ffmpeg is not at fault.
	if err := os.WriteFile(j.path, nil, 0o644); err != nil {
		return err
	}
	if err := j.tool.Run(ctx, c); err != nil {
		return err
	}
	return j.check(ctx)
}

func (j *job) command() (ffmpeg.Command, error) {
	c := ffmpeg.Command{Source: j.src, Limits: j.limits, Input: slices.Concat(j.probing, j.timelineArgs(j.zero))}
	add := func(args ...string) { c.Output = append(c.Output, args...) }

	switch {
	case j.copyVideo:
		add("-map", fmt.Sprint("0:", j.video.Index), "-c:v", "copy")
	case j.profile.Kind != Audio:
		encode, err := j.encodeVideo(j.profile)
		if err != nil {
			return c, err
		}
		add("-map", fmt.Sprint("0:", j.video.Index))
		add(encode...)
		if j.keepsMatrix() {
			c.Input = append(c.Input, "-noautorotate")
		}
	case j.sharesTimeline() && j.jumps():
		// ffmpeg must see the pictures to tell a jump from a gap in the sound.
		add("-map", "0:V", "-map", "0:a", "-c", "copy", "-ignore_unknown", "-f", "null", "-")
	}
	for n, t := range j.audioFor(j.profile) {
		c.Input = append(c.Input, j.decoderArgs(t)...)
		add(audioArgs(n, t, j.zero)...)
	}
	if j.profile.Kind == Video {
		for n, t := range j.texts {
			add("-map", fmt.Sprint("0:", t.Index), fmt.Sprint("-c:s:", n), "mov_text")
			add(labelArgs(fmt.Sprint("s:", n), t)...)
		}
	}
	if j.profile.Kind == Rung || j.profile.Kind == Audio && j.index != nil {
		add("-map_chapters", "-1") // the title has them already
	}
	if j.sharesTimeline() && j.isFormat("mov") {
		// Its edit list may end early. ffmpeg 5 counts this from the first frame, even a hidden one.
		add("-to", seconds(j.duration()-min(j.firstKey(), 0)))
	}
	if j.tool.HasOption("movie_timescale") {
		add("-movie_timescale", "90000") // or a track's start is rounded to a millisecond
	}
	// Older versions call FLAC in MP4 experimental. A track that starts late holds up the others.
	add("-strict", "experimental", "-max_muxing_queue_size", "65536", "-write_tmcd", "0", "-f", "mp4", j.path)
	return c, nil
}
