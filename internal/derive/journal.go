package derive

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"origin/internal/archive"
	"origin/internal/derive/store"
	"origin/internal/statefile"
)

// journalFile is where, in the state folder, the queue is kept.
const journalFile = "jobs.v1.json"

// A journal keeps the queue and the node's name across restarts. By its name, a node knows
// the claims that it held when it was killed.
type journal struct {
	path  string
	node  string
	queue *queue
	log   *slog.Logger
	// flushes takes channels to close once the queue has been saved.
	flushes chan chan struct{}
}

type savedQueue struct {
	Node string     `json:"node"`
	Jobs []savedJob `json:"jobs"`
}

type savedJob struct {
	Key  string `json:"key"`
	Size int64  `json:"size"`
	ETag string `json:"etag"`
	Task Task   `json:"task"`
}

// openJournal adds the saved jobs to a queue.
func openJournal(state string, q *queue, log *slog.Logger) *journal {
	j := &journal{path: filepath.Join(state, journalFile), queue: q, log: log, flushes: make(chan chan struct{})}
	var saved savedQueue
	err := statefile.ReadJSON(j.path, &saved)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		log.Warn("cannot read the queue of jobs; each starts again when its title is next asked for", "file", j.path, "err", err)
	}
	if j.node = saved.Node; j.node == "" {
		host, _ := os.Hostname() // it only helps an admin to find the node
		j.node = host + "-" + strings.ToLower(rand.Text()[:8])
	}
	for _, job := range saved.Jobs {
		if slices.Contains(store.Tasks, job.Task) {
			_, _ = q.add(idOf(archive.Object{Key: job.Key, Size: job.Size, ETag: job.ETag}, job.Task), false) // they fitted before
		}
	}
	return j
}

// saveUntil saves the queue whenever it changes, until ctx ends.
func (j *journal) saveUntil(ctx context.Context) {
	for {
		select {
		case <-j.queue.changed:
			j.save()
		case done := <-j.flushes:
			j.saveIfChanged()
			close(done)
		case <-ctx.Done():
			j.saveIfChanged()
			return
		}
	}
}

// flush waits until the file shows the queue as it is.
func (j *journal) flush(ctx context.Context) {
	done := make(chan struct{})
	select {
	case j.flushes <- done:
		<-done
	case <-ctx.Done():
	}
}

func (j *journal) saveIfChanged() {
	select {
	case <-j.queue.changed:
		j.save()
	default:
	}
}

func (j *journal) save() {
	saved := savedQueue{Node: j.node, Jobs: []savedJob{}}
	for _, id := range j.queue.ids() {
		saved.Jobs = append(saved.Jobs, savedJob{id.key, id.size, id.etag, id.task})
	}
	data, err := json.Marshal(saved)
	if err == nil {
		err = statefile.Write(j.path, data)
	}
	if err != nil {
		j.log.Warn("cannot save the queue of jobs", "file", j.path, "err", err)
	}
}
