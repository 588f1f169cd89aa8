package packager

import (
	"sort"
	"time"

	"origin/internal/media"
	"origin/internal/media/codec"
)

// A KeyFrame is a picture that can be read and decoded alone.
type KeyFrame struct {
	Block int           // the one that it opens
	Time  time.Duration // when its block starts: in the movie, if the index has one
	Size  int64         // about how much of the source ReadStill reads for it
}

// KeyFrames are in order of time.
type KeyFrames []KeyFrame

// KeyFramesOf returns those of a source, or none if it has no video. The caller must not
// change them.
func KeyFramesOf(x *media.Index) KeyFrames {
	type key struct{}
	return media.Derive(x, key{}, func() (all KeyFrames) {
		s := &x.Streams[0]
		if s.Track(codec.Video) == nil {
			return nil
		}
		var lead time.Duration
		if x.Movie != nil {
			lead = x.Movie.FirstKey.Duration()
		}
		for i := range s.Blocks {
			b := &s.Blocks[i]
			if !b.Key || b.Pictures == 0 {
				continue
			}
			k := KeyFrame{Block: i, Time: max(b.Start+lead, 0), Size: withSlack(b.KeySize)}
			if x.HasSampleTables() {
				k.Size = firstFrameSize(x, i)
			}
			all = append(all, k)
		}
		return all
	})
}

// withSlack returns how much of an MPEG-TS source is likely to hold a frame of some size,
// with the packets of other tracks in between and the start of the frame that ends it.
func withSlack(size int64) int64 { return size + size/4 + 4<<10 }

func firstFrameSize(x *media.Index, block int) int64 {
	refs, err := x.RefsOf(videoOf(x), block)
	if err != nil {
		return 0 // reading it gives the error
	}
	frames := media.NewTableReader([]byte(refs.Tracks[0].Table))
	frames.Next()
	return int64(frames.Size)
}

func videoOf(x *media.Index) []media.Track { return []media.Track{*x.Streams[0].Track(codec.Video)} }

// before returns how many of the key frames come before a time.
func (ks KeyFrames) before(at time.Duration) int {
	return sort.Search(len(ks), func(i int) bool { return ks[i].Time >= at })
}

// Between returns the key frames in [start, end).
func (ks KeyFrames) Between(start, end time.Duration) KeyFrames {
	return ks[ks.before(start):ks.before(max(start, end))]
}

// Nearest returns the key frame that is nearest to a time, or the earlier of two. There
// must be one.
func (ks KeyFrames) Nearest(at time.Duration) KeyFrame {
	i := ks.before(at)
	if i == len(ks) || i > 0 && at-ks[i-1].Time <= ks[i].Time-at {
		i--
	}
	return ks[i]
}
