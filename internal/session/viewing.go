package session

import (
	"slices"
	"time"

	"origin/internal/chunks"
	"origin/internal/packager"
)

// maxStreams bounds the streams that one session's progress is kept for.
const maxStreams = 16

// Viewing is a playback that is over, whatever its renditions, tracks and formats.
type Viewing struct {
	Key     string // of the file that was played most
	Start   time.Time
	Bytes   int64   // the size of that file's whole stream
	Watched float64 // the share of the title that was reached
}

// News says what is new to a session in a request.
type News struct{ Viewing, File, Stream, Chunk bool }

// viewing is what a session has read.
type viewing struct {
	start   time.Time
	streams []*progress
	// scrubbing marks looks at key pictures, which are part of some other viewing.
	scrubbing bool
}

// progress is how far a viewer has got with one stream.
type progress struct {
	id      chunks.Stream
	key     string
	size    int64
	reached chunkSet
	played  chunkSet // as the main track
}

func (v *viewing) started() bool { return len(v.streams) > 0 }

func (v *viewing) progressIn(id chunks.Stream) *progress {
	if i := slices.IndexFunc(v.streams, func(p *progress) bool { return p.id == id }); i >= 0 {
		return v.streams[i]
	}
	return nil
}

func (v *viewing) hasReached(c Content, n int) bool {
	p := v.progressIn(c.ID)
	return p != nil && p.reached.has(n)
}

// reach notes a request for chunk n.
func (v *viewing) reach(c Content, n int, now time.Time) (news News) {
	p := v.progressIn(c.ID)
	if p == nil {
		if !v.started() {
			v.start, news.Viewing = now, !v.scrubbing
		}
		news.File = !v.scrubbing && !slices.ContainsFunc(v.streams, func(p *progress) bool { return p.id.Title == c.ID.Title })
		news.Stream, p = true, &progress{id: c.ID, key: c.Key, size: c.Size}
		v.streams = append(v.streams[max(len(v.streams)+1-maxStreams, 0):], p)
	}
	if c.Role != packager.AlternateAudio {
		p.played.add(n)
	}
	news.Chunk = p.reached.add(n)
	return news
}

// summary returns the viewing as one record, or false if there was none.
func (v *viewing) summary() (Viewing, bool) {
	if !v.started() || v.scrubbing {
		return Viewing{}, false
	}
	most, watched := v.streams[0], 0.0
	for _, p := range v.streams {
		if watched += p.share(p.played); p.share(p.played) > most.share(most.played) {
			most = p
		}
	}
	if watched == 0 { // only the audio was played
		watched = most.share(most.reached)
	}
	return Viewing{Key: most.key, Start: v.start, Bytes: most.size, Watched: min(watched, 1)}, true
}

func (p *progress) share(of chunkSet) float64 { return float64(of.count) / float64(p.id.Chunks) }

// chunkSet is a set of chunk numbers.
type chunkSet struct {
	words map[int]uint64 // a bit for each chunk
	count int
}

func (s *chunkSet) has(n int) bool { return s.words[n/64]&(1<<(n%64)) != 0 }

// add reports whether n is new to the set.
func (s *chunkSet) add(n int) bool {
	if s.has(n) {
		return false
	}
	if s.words == nil {
		s.words = map[int]uint64{}
	}
	s.words[n/64] |= 1 << (n % 64)
	s.count++
	return true
}
