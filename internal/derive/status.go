package derive

import (
	"context"

	"origin/internal/archive"
	"origin/internal/derive/store"
)

// State is how far a job has got.
type State string

// The states of a job.
const (
	Queued  State = "queued"
	Running State = "running"
	Done    State = "done"
	// Failed lasts until the source changes or an admin asks again.
	Failed State = "failed"
	// Full means that there was no room. A later request for the title tries again.
	Full State = "full"
)

// Status is where a job stands. The zero State means that there has been none.
type Status struct {
	Key      string  `json:"key"`
	Task     Task    `json:"task"`
	State    State   `json:"state"`
	Progress float64 `json:"progress"` // from 0 to 1
	// Error is why the job failed or had no room, or why a queued one has been put off.
	Error string `json:"error,omitempty"`
	// Node is the one that is running the job.
	Node string `json:"node,omitempty"`
}

// UnderWay reports whether the job has yet to end.
func (s Status) UnderWay() bool { return s.State == Queued || s.State == Running }

// statusOf combines what the store says, which is so for all nodes, with this node's own
// job, if it has one.
func statusOf(id jobID, own Status, w store.Work) Status {
	s := Status{Key: id.key, Task: id.task}
	switch {
	case own.State == Running:
		return own
	case w.Result != nil && w.Result.Error != "":
		s.State, s.Error = Failed, w.Result.Error
	case w.Result != nil:
		s.State, s.Progress = Done, 1
	case w.Worker != nil:
		s.State, s.Progress, s.Node = Running, w.Worker.Progress, w.Worker.Node
	case own.State != "":
		return own
	}
	return s
}

// status asks the store only about a job that is not running here.
func (j *Jobs) status(ctx context.Context, id jobID) (Status, error) {
	own := j.queue.status(id)
	if own.State == Running {
		return own, nil
	}
	w, err := j.works.get(ctx, id, progressFor)
	return statusOf(id, own, w), err
}

// A Report is all that has been derived from a source, or is to be.
type Report struct {
	Jobs   []Status
	Tracks []store.Track
}

// Report asks the store, and so includes the work of other nodes. It starts nothing.
func (j *Jobs) Report(ctx context.Context, source archive.Object) (r Report, _ error) {
	for _, task := range store.Tasks {
		id := idOf(source, task)
		own := j.queue.status(id)
		w, err := j.works.get(ctx, id, progressFor)
		if err != nil {
			return r, err
		}
		if s := statusOf(id, own, w); s.State != "" {
			r.Jobs = append(r.Jobs, s)
		}
		r.Tracks = append(r.Tracks, w.Tracks...)
	}
	return r, nil
}

// Own returns the jobs for a source that this node has, or has lately ended. It does no I/O.
func (j *Jobs) Own(source archive.Object) (jobs []Status) {
	for _, task := range store.Tasks {
		if s := j.queue.last(idOf(source, task)); s.State != "" {
			jobs = append(jobs, s)
		}
	}
	return jobs
}

// Converting returns the sources whose compatibility jobs this node has under way.
func (j *Jobs) Converting() (sources []archive.Object) {
	for _, id := range j.queue.ids() {
		if id.task == Compatibility {
			sources = append(sources, id.source())
		}
	}
	return sources
}

// List returns this node's jobs: those under way, in their order, and then those that it
// has lately ended, the latest first.
func (j *Jobs) List() []Status { return j.queue.list() }

// Usage returns what the store holds.
func (j *Jobs) Usage() store.Usage { return j.store.Usage() }
