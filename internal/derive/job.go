package derive

import (
	"time"

	"origin/internal/archive"
)

// A jobID names one task for one version of a source.
type jobID struct {
	key, etag string
	size      int64
	task      Task
}

func idOf(source archive.Object, task Task) jobID {
	return jobID{source.Key, source.ETag, source.Size, task}
}

func (id jobID) source() archive.Object {
	return archive.Object{Key: id.key, Size: id.size, ETag: id.etag}
}

// A job is this node's wish that a task be done. The queue's lock guards it, apart from the
// fields that never change.
type job struct {
	id    jobID
	added time.Time
	ended chan struct{} // closed when it leaves the queue

	status    Status
	requested bool // a viewer or an admin is waiting for it
	taken     bool // by a worker
	setbacks
}

// setbacks are what earlier attempts have come to.
type setbacks struct {
	attempts  int
	notBefore time.Time
	needs     int64 // bytes for which there was no room
}

// The pause after a setback doubles from the first to the longest.
const firstPause, longestPause = time.Second, 15 * time.Minute

func (s *setbacks) postpone() {
	s.notBefore = time.Now().Add(min(firstPause<<min(s.attempts, 16), longestPause))
	s.attempts++
}

// rank orders jobs, the lowest first.
func (j *job) rank() (rank int) {
	if j.id.task == Ladder {
		rank += 2
	}
	if !j.requested {
		rank++
	}
	return rank
}
