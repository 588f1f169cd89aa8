package store

import (
	"context"
	"errors"
	"slices"

	"origin/internal/archive"
)

// A Claim is one node's right to do a task. It belongs to one goroutine at a time.
//
// The only conditional write that every store has creates a file. So claims are numbered,
// the highest counts, and a node takes over by creating the next. Should two nodes ever
// work at once, that costs CPU and nothing else, as a track is never overwritten.
type Claim struct {
	store      *Store
	source     archive.Object
	task       Task
	node       string
	generation int
}

// Claim returns ErrClaimed if another node's claim is live. One that this node left before
// it restarted is taken over at once. The caller must look at Work afterwards, since the
// task may just have ended.
func (s *Store) Claim(ctx context.Context, source archive.Object, task Task, node string) (*Claim, error) {
	w, err := s.Work(ctx, source, task)
	if err != nil {
		return nil, err
	}
	// Nodes whose state folders were cloned have the same name, and must not take turns for ever.
	if w.Worker != nil && (w.Worker.Node != node || !w.claims[len(w.claims)-1].Modified.Before(s.opened)) {
		return nil, ErrClaimed
	}
	c := &Claim{store: s, source: source, task: task, node: node}
	if n := len(w.claims); n > 0 {
		c.generation = w.claims[n-1].generation + 1
	}
	if err := c.write(ctx, 0, archive.PutOptions{}); errors.Is(err, archive.ErrExists) {
		return nil, ErrClaimed
	} else if err != nil {
		return nil, err
	}
	return c, nil
}

// Renew keeps the claim live and publishes progress. It returns ErrClaimed if another node
// has taken over.
func (c *Claim) Renew(ctx context.Context, progress float64) error {
	claims, err := c.all(ctx)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(claims, func(f file) bool { return f.generation > c.generation }) {
		return ErrClaimed
	}
	return c.write(ctx, progress, archive.PutOptions{Replace: true})
}

// Finish records how the task ended. Release must follow.
func (c *Claim) Finish(ctx context.Context, r Result) error {
	return c.store.writeLabelled(ctx, c.source, resultKey(folderOf(c.source), c.task), r, archive.PutOptions{Replace: true})
}

// Release lets any node claim the task. If it fails, they must wait until the claim is stale.
func (c *Claim) Release(ctx context.Context) error {
	claims, err := c.all(ctx)
	if err != nil {
		return err
	}
	return c.store.deleteAll(ctx, slices.DeleteFunc(claims, func(f file) bool { return f.generation > c.generation }))
}

func (c *Claim) all(ctx context.Context) ([]file, error) {
	files, err := c.store.list(ctx, folderOf(c.source))
	return claimsAmong(files, c.task), err
}

func (c *Claim) write(ctx context.Context, progress float64, o archive.PutOptions) error {
	return c.store.writeLabelled(ctx, c.source, claimKey(folderOf(c.source), c.task, c.generation), Worker{c.node, progress}, o)
}
