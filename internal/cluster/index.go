package cluster

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/clock"
	"origin/internal/cluster/owners"
	"origin/internal/cluster/rpc"
	"origin/internal/media"
	"origin/internal/media/codec"
)

const (
	indexRoute = "index"
	// lenders is how many of a title's owners are asked for its index. After a join or
	// two, the one that indexed it is still among them.
	lenders = 3
	// For a source of largeSource or more every node is asked, as any may have indexed it
	// during its upload.
	largeSource = 64 << 20
	// maxAttempts is how often a node waits for the views to agree on an owner,
	// before it indexes the title itself.
	maxAttempts  = 8
	attemptPause = 250 * time.Millisecond
)

// Indexes implements catalog.Peers.
func (c *Cluster) Indexes(title chunks.Title) bool {
	v := c.members.view.Load()
	return v.table.First(owners.Index(title)) == v.self
}

// Borrow implements catalog.Peers.
func (c *Cluster) Borrow(ctx context.Context, loan catalog.Loan, awaited func() bool) (*media.Index, error) {
	asked := lenders
	if loan.Size >= largeSource {
		asked = math.MaxInt
	}
	for range maxAttempts {
		nodes := c.members.view.Load().rank(owners.Index(chunks.TitleOf(loan.Key)), asked)
		ours, failed := nodes[0].peer == nil, false
		for _, n := range nodes {
			if n.peer == nil {
				continue
			}
			resp, err := c.borrowFrom(ctx, n.peer, loan, awaited)
			switch _, refused := errors.AsType[*rpc.RefusalError](err); {
			case resp.Index != nil && resp.Index.Facts >= loan.Facts:
				c.metrics.borrowed.Inc()
				return resp.Index, nil
			case resp.Unplayable != "" && catalog.IsFinal(resp.Unplayable, resp.Facts):
				return nil, &media.UnplayableError{Reason: resp.Unplayable}
			case resp.Index != nil, resp.Unplayable != "":
				failed = true // it runs an earlier release, and asking again will not help
			case refused:
				failed = true // it has tried, and this node may fare better
			}
		}
		if ours || failed {
			break
		}
		if err := clock.Sleep(ctx, attemptPause); err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}

func (c *Cluster) borrowFrom(ctx context.Context, p *peer, loan catalog.Loan, awaited func() bool) (indexResponse, error) {
	for {
		req := indexRequest{Key: loan.Key, Version: loan.Version, Awaited: awaited(), Facts: loan.Facts, KnownFacts: media.Facts}
		resp, err := call[indexResponse](ctx, p, indexRoute, req)
		if err != nil {
			return indexResponse{}, err
		}
		if !resp.Indexing {
			return resp, nil
		}
		if loan.Follow != nil {
			loan.Follow(catalog.Progress{Read: resp.Read, Total: resp.Total, Left: resp.Left})
		}
	}
}

func (c *Cluster) serveIndex(ctx context.Context, req indexRequest) (indexResponse, error) {
	ctx, cancel := c.archive.whileUp(ctx) // a stored index is returned even if ctx has ended
	defer cancel()
	index, err := c.parts.Catalog.Lend(ctx, catalog.Loan{Key: req.Key, Version: req.Version, Facts: req.Facts}, req.Awaited)
	if unplayable, ok := errors.AsType[*media.UnplayableError](err); ok {
		return indexResponse{Unplayable: unplayable.Reason, Facts: media.Facts}, nil
	}
	if index == nil && c.archive.err() != nil {
		return indexResponse{}, errArchiveSilent
	}
	if indexing := errors.Is(err, catalog.ErrIndexing); indexing || errors.Is(err, catalog.ErrNotHere) {
		p := c.parts.Catalog.Progress(req.Key)
		return indexResponse{Indexing: indexing, Read: p.Read, Total: p.Total, Left: p.Left}, nil
	}
	if index != nil && !canServe(req.KnownFacts, index) {
		return indexResponse{}, errIndexTooNew
	}
	return indexResponse{Index: index}, err
}

// errIndexTooNew is a refusal, on which every release reads the source for itself.
var errIndexTooNew = errors.New("the title's index needs a later release")

// canServe reports whether a release with a given media.Facts can serve from an index.
// The first knows only streams of MPEG-TS, and would add to H.264 that has start codes
// the growth that is recorded for CMAF.
func canServe(facts int, x *media.Index) bool {
	if facts > 0 || x.Facts == 0 {
		return true
	}
	hasStartCodes := func(d codec.SampleDescription) bool { return d.Codec == codec.H264 && d.LengthSize == 0 }
	video := x.Streams[0].Track(codec.Video)
	return len(x.TSStreams()) == len(x.Streams) && (video == nil || !slices.ContainsFunc(video.Descriptions, hasStartCodes))
}
