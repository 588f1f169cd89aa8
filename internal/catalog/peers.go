package catalog

import (
	"context"
	"errors"
	"time"

	"origin/internal/catalog/indexer"
	"origin/internal/media"
	"origin/internal/runs"
)

// Peers are the other nodes of a cluster. One of them indexes a title, and the
// rest borrow from it, so nothing need be written to the archive.
type Peers interface {
	// Indexes reports whether a title is this node's to index.
	Indexes(runs.Title) bool
	// Borrow returns a version's index or a *media.UnplayableError, from a node
	// that has either or is working on it. It returns neither if this node is to
	// read the title. awaited says whether a request is waiting by now.
	Borrow(ctx context.Context, key, version string, awaited func() bool) (*media.Index, error)
}

// lendTimeout is how soon a borrower gets to say that a request is now waiting.
const lendTimeout = 500 * time.Millisecond

// ErrNotHere means that a node has no index to lend, and is not making one.
var ErrNotHere = errors.New("this node is not indexing the title")

func (c *Catalog) borrow(ctx context.Context, job *indexer.Job, r Record) (*media.Index, error) {
	if c.peers == nil {
		return nil, nil
	}
	index, err := c.peers.Borrow(ctx, r.Key, r.Version, job.Awaited)
	if index != nil && (index.Revision != media.Revision || index.SourceSize != r.Size) {
		return nil, nil
	}
	return index, err
}

// Lend returns a version's index to another node, or ErrIndexing if that should
// ask again. It starts to index only what is this node's to index, and otherwise
// waits only for a job that is local. So two nodes that each take the other for
// the owner cannot wait for one another.
func (c *Catalog) Lend(ctx context.Context, key, version string, awaited bool) (*media.Index, error) {
	ours := c.peers.Indexes(runs.TitleOf(key))
	e := c.known(key)
	if ours && (e == nil || e.Version != version) {
		var err error
		if e, err = c.current(ctx, key, doubtedFor, checkTimeout); err != nil {
			return nil, err
		}
	}
	if e == nil || e.Version != version || e.State == "" && !ours {
		return nil, ErrNotHere
	}

	job := c.jobs.Find(key) // before the index, which a job saves before it ends
	switch e, err := c.loadIndex(ctx, key); {
	case err != nil:
		return nil, err
	case e == nil || e.Version != version:
		return nil, ErrNotHere
	case e.title != nil:
		return e.title.Index, nil
	case e.State == Failed:
		return nil, &media.UnplayableError{Reason: e.Error}
	case ours && awaited:
		job = c.startJob(key, indexer.Requested)
	case ours && job == nil && !c.due(e.Record):
		return nil, errors.New(e.Error)
	case ours && job == nil:
		job = c.startJob(key, indexer.ForPeer)
	case !ours && (job == nil || !job.IsLocal()):
		return nil, ErrNotHere
	}
	ctx, cancel := context.WithTimeout(ctx, lendTimeout)
	defer cancel()
	if job == nil { // the queue is full
		<-ctx.Done()
		return nil, ErrIndexing
	}
	if job.Wait(ctx, awaited); ctx.Err() == nil && job.Err != nil {
		return nil, job.Err
	}
	return nil, ErrIndexing
}
