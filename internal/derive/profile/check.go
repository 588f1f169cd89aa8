package profile

import (
	"context"
	"fmt"
	"os"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/packager"
)

// An extent is how much a track holds.
type extent struct {
	end    time.Duration
	frames int64 // of video
}

// covers reports whether no more than a little is missing of the source's extent. That is the
// end of the last frame, and the frames that are damaged or never shown, in a share.
func (e extent) covers(source extent, lostShare float64) bool {
	short := min(max(source.end/5, 150*time.Millisecond), time.Second/2)
	if source.frames > 0 {
		short += source.end / time.Duration(source.frames)
	}
	return e.end >= source.end-short && float64(e.frames+1) >= float64(source.frames)*(1-lostShare)
}

func (e extent) String() string {
	if e.frames == 0 {
		return fmt.Sprintf("%.1f s", e.end.Seconds())
	}
	return fmt.Sprintf("%d frames in %.1f s", e.frames, e.end.Seconds())
}

const (
	// A result passes at once if it lacks no more than this share of the declared frames.
	usualLoss = 0.01
	// Of the packets, VP8 hides up to a tenth, and so may the start of a recording.
	mostLoss = 0.15
)

// check indexes the result as the origin will, and compares each track with its source. ffmpeg
// reports success after many a failure to read or decode.
func (j *job) check(ctx context.Context) error {
	x, err := indexFile(j.path)
	if err != nil {
		return err
	}
	var streams []*ffmpeg.Stream
	if j.profile.Kind != Audio {
		streams = append(streams, j.video)
	}
	for _, t := range j.audioFor(j.profile) {
		streams = append(streams, t.Stream)
	}
	made := extentsOf(x)

	var counted map[int]extent
	for n, stream := range streams {
		if declared := j.declared(stream); declared.end > 0 && made[n].covers(declared, usualLoss) {
			continue
		}
		// A header can be wrong, as in a file that was cut short. Counting takes another read.
		if counted == nil {
			if counted, err = j.count(ctx); err != nil {
				return err
			}
		}
		if source := j.limitToServed(stream, counted[stream.Index]); !made[n].covers(source, mostLoss) {
			return failure("ffmpeg made %v of the %s, which has %v", made[n], stream.Type, source)
		}
	}
	return nil
}

func indexFile(path string) (*media.Index, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	x, err := index(packager.BuildWithin, media.ReaderAt(f, info.Size()))
	if err == nil && x.Movie == nil {
		return nil, media.Unplayable("its headers or its timestamps are damaged")
	}
	return x, err
}

// extentsOf returns the extents of an index's tracks, by their places in the file.
func extentsOf(x *media.Index) map[int]extent {
	extents := map[int]extent{}
	for _, each := range x.Movie.Tracks {
		t, e := x.Track(each.Number), extent{end: each.End.Duration()}
		if t.Kind() == codec.Video {
			e.frames = pictures(x)
		}
		extents[t.Position-1] = e
	}
	return extents
}

func pictures(x *media.Index) (n int64) {
	for _, b := range x.Streams[0].Blocks {
		n += int64(b.Pictures)
	}
	return n
}

// declared returns a stream's extent as the index or the header gives it.
func (j *job) declared(stream *ffmpeg.Stream) extent {
	e := extent{end: j.duration()}
	if j.index == nil && stream.Duration.Duration > 0 {
		e.end = stream.Start.Duration - j.zero + stream.Duration.Duration
	}
	switch {
	case stream != j.video:
	case j.index != nil:
		e = extent{j.videoEnd(), pictures(j.index)}
	case stream.Frames > 0:
		e.frames = int64(stream.Frames)
	default:
		e.frames = int64(e.end.Seconds() * j.frameRate())
	}
	return e
}

// count reads the whole source, and returns the extents of its streams by index.
func (j *job) count(ctx context.Context) (map[int]extent, error) {
	const jump = 10 * time.Second // ffmpeg closes a longer step in a stream that may have jumps
	mayJump := j.isFormat("mpegts", "mpeg", "ogg", "flv", "live_flv") || j.jumps()
	extents, last, shift := map[int]extent{}, map[int]time.Duration{}, map[int]time.Duration{}
	err := j.tool.Packets(ctx, j.src, j.limits, 0, func(p ffmpeg.Packet) {
		e := extents[p.Stream]
		if j.video != nil && p.Stream == j.video.Index && (p.Key || e.frames > 0) {
			e.frames++
		}
		if p.Timed {
			at := p.Time - j.zero
			if step := at - last[p.Stream]; mayJump && (step > jump || step < -time.Second) {
				shift[p.Stream] -= step
			}
			last[p.Stream], e.end = at, max(e.end, at+shift[p.Stream]+min(p.Duration, time.Second))
		}
		extents[p.Stream] = e
	})
	return extents, err
}

// limitToServed takes from a counted extent what a whole track lacks too.
func (j *job) limitToServed(stream *ffmpeg.Stream, e extent) extent {
	switch {
	case j.index != nil:
		declared := j.declared(stream)
		return extent{min(e.end, declared.end), min(e.frames, declared.frames)}
	case stream == j.video && j.isInterlaced():
		e.frames /= 2 // each field may be a packet
	}
	return e
}
