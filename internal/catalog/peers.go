package catalog

import (
	"context"
	"errors"
	"time"

	"origin/internal/catalog/indexer"
	"origin/internal/chunks"
	"origin/internal/media"
)

// Peers are the other nodes of a cluster. One of them indexes a title, and the
// rest borrow from it, so nothing need be written to the archive.
type Peers interface {
	// Indexes reports whether a title is this node's to index.
	Indexes(chunks.Title) bool
	// Borrow returns an index, or a *media.UnplayableError that IsFinal, from a node
	// that has either or is working on it. It returns neither if this node is to
	// read the title. awaited says whether a request is waiting by now.
	Borrow(ctx context.Context, loan Loan, awaited func() bool) (*media.Index, error)
	// BorrowOld returns what Catalog.LendOld gives on another node.
	BorrowOld(ctx context.Context, key, version string) (OldVersion, bool)
}

// A Loan names the index that one node wants from another.
type Loan struct {
	Key, Version string
	Facts        int // the least media.Facts that will do

	// These are for the borrower alone.
	Size   int64          // the source's
	Follow func(Progress) // hears how far the lender has got
}

// lendTimeout bounds one call of Lend, so that the borrower asks again soon and can
// say whether a request is waiting by then.
const lendTimeout = 500 * time.Millisecond

// ErrNotHere means that a node has no index to lend, and is not making one.
var ErrNotHere = errors.New("this node is not indexing the title")

// Lend returns a version's index to another node, or ErrIndexing if that node should
// ask again. It starts a job only for a title that this node owns, and otherwise
// waits only for a local job. So two nodes that each take the other for
// the owner cannot wait for one another.
func (c *Catalog) Lend(ctx context.Context, loan Loan, awaited bool) (*media.Index, error) {
	if loan.Facts > media.Facts {
		return nil, ErrNotHere
	}
	key, version := loan.Key, loan.Version
	ours := c.builder.peers.Indexes(chunks.TitleOf(key))
	e := c.entries.known(key)
	if ours && (e == nil || e.Version != version) {
		var err error
		if e, err = c.checker.current(ctx, key, doubtedFor, checkTimeout); err != nil {
			return nil, err
		}
	}
	if e == nil || e.Version != version || e.State == "" && !ours {
		return nil, ErrNotHere
	}

	job := c.builder.jobs.Find(key) // first, or a job could end unseen between the two
	e, err := c.entries.loadIndex(ctx, key)
	switch {
	case err != nil:
		return nil, err
	case e == nil || e.Version != version:
		return nil, ErrNotHere
	case e.title != nil && e.title.Index.Facts >= loan.Facts:
		return e.title.Index, nil
	case isCold(e.Record): // the borrower would take a refusal for final
		return nil, ErrNotHere
	case e.State == Failed:
		return nil, &media.UnplayableError{Reason: e.Error}
	case ours && awaited:
		job, err = c.builder.startJobFor(e, indexer.Requested)
	case ours && job == nil && !c.builder.retry.due(e.Record):
		return nil, errors.New(e.Error)
	case ours && job == nil:
		job, err = c.builder.startJobFor(e, indexer.ForPeer)
	case !ours && (job == nil || !job.IsLocal()):
		return nil, ErrNotHere
	}
	if err != nil {
		return nil, err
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
