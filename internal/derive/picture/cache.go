package picture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"origin/internal/archive"
	"origin/internal/tier/recency"
)

const (
	// memoryBudget spares the store the requests for hot pictures, and ffmpeg too while the
	// store is full or down. entryCost is what an entry takes beside its picture.
	memoryBudget = 16 << 20
	entryCost    = 1 << 10
	// failureTTL is how long a source is taken to give no picture. The fault may have been
	// ffmpeg's, so it is not for ever.
	failureTTL = 10 * time.Minute
	// maxFlights bounds the pictures that are being looked up, awaited or stored.
	maxFlights = 1024
	// storeTimeout is how long the store is waited for.
	storeTimeout = 2 * time.Second
)

// A recipe says how to make a picture, and where to keep it.
type recipe struct {
	kind   string // for the metrics
	source archive.Object
	name   string
	// transient keeps it out of the store, since it is cheap and has many variants.
	transient bool
	make      func(context.Context) ([]byte, error)
}

type pictureID struct {
	key, etag, name string
	size            int64
}

func (r *recipe) id() pictureID { return pictureID{r.source.Key, r.source.ETag, r.name, r.source.Size} }

// A result is a picture, or why there is none. The other fields are set before done is closed.
type result struct {
	done chan struct{}
	data []byte
	err  error
	at   time.Time
}

// A cache makes each picture once. The work is its own, so it goes on when a client leaves.
type cache struct {
	store   Store
	log     *slog.Logger
	metrics *metrics

	ctx   context.Context
	stop  context.CancelFunc
	tasks sync.WaitGroup

	mu      sync.Mutex
	flights map[pictureID]*result
	kept    *recency.List[pictureID, *result]
	size    int // of those that are kept
}

func newCache(o Options) *cache {
	c := &cache{store: o.Store, log: o.Log, metrics: newMetrics(o.Metrics), flights: map[pictureID]*result{}, kept: recency.New[pictureID, *result]()}
	c.ctx, c.stop = context.WithCancel(context.Background())
	return c
}

func (c *cache) close() {
	c.stop()
	c.tasks.Wait()
}

// get returns a picture, which the caller must not change.
func (c *cache) get(ctx context.Context, r recipe) ([]byte, error) {
	found := c.join(&r)
	if found == nil {
		c.metrics.count(r.kind, refused)
		return nil, ErrBusy
	}
	select {
	case <-found.done:
		return found.data, found.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// join returns a result that is kept or under way, or else starts on one. It returns nil if
// too many are under way.
func (c *cache) join(r *recipe) *result {
	id := r.id()
	c.mu.Lock()
	defer c.mu.Unlock()
	if kept := c.kept.Find(id); kept != nil && ((*kept).err == nil || time.Since((*kept).at) < failureTTL) {
		c.kept.Use(id)
		return *kept
	}
	if flight := c.flights[id]; flight != nil || len(c.flights) >= maxFlights {
		return flight
	}
	flight := &result{done: make(chan struct{})}
	c.flights[id] = flight
	c.tasks.Go(func() { c.fly(r, flight) })
	return flight
}

// fly settles a flight, and only then stores its picture, so that no client waits for that.
func (c *cache) fly(r *recipe, flight *result) {
	stored := c.load(r)
	if flight.data = stored; stored == nil {
		flight.data, flight.err = c.make(r)
	}
	flight.at = time.Now()
	c.settle(r.id(), flight)
	close(flight.done)

	if stored == nil && flight.err == nil && !r.transient {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(c.ctx), storeTimeout)
		defer cancel()
		if err := c.store.PutPicture(ctx, r.source, r.name, flight.data); err != nil {
			c.log.Warn("cannot store a picture; it is served all the same", "key", r.source.Key, "err", err)
		}
	}
}

// load returns a picture from the store, or nil.
func (c *cache) load(r *recipe) []byte {
	if r.transient {
		return nil
	}
	ctx, cancel := context.WithTimeout(c.ctx, storeTimeout)
	defer cancel()
	data, err := c.store.Picture(ctx, r.source, r.name)
	if err != nil || !isWholeJPEG(data) {
		return nil
	}
	c.metrics.count(r.kind, loaded)
	return data
}

func (c *cache) make(r *recipe) (data []byte, err error) {
	defer func() {
		switch unusable, ok := errors.AsType[*Error](err); {
		case err == nil:
			c.metrics.count(r.kind, made)
		case errors.Is(err, ErrBusy):
			c.metrics.count(r.kind, refused)
		case c.ctx.Err() != nil, errors.Is(err, ErrNoFFmpeg), errors.Is(err, archive.ErrChanged), errors.Is(err, archive.ErrNotFound):
		case ok:
			c.metrics.count(r.kind, failed)
			c.log.Warn("cannot make a picture", "key", r.source.Key, "name", r.name, "err", cmp.Or(unusable.cause, err))
		default:
			c.metrics.count(r.kind, failed)
			c.log.Warn("cannot make a picture at the moment", "key", r.source.Key, "name", r.name, "err", err)
		}
	}()
	defer contain(&err)
	return r.make(c.ctx)
}

// contain turns a panic into an *Error. Each goroutine that parses an upload defers it.
func contain(err *error) {
	if fault := recover(); fault != nil {
		*err = &Error{"the picture cannot be made; the origin's log has the cause", fmt.Errorf("panic: %v", fault)}
	}
}

// settle ends a flight, and keeps its result unless another try may give a better one.
func (c *cache) settle(id pictureID, flight *result) {
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.flights, id)
	if _, lasting := errors.AsType[*Error](flight.err); flight.err != nil && !lasting {
		return
	}
	kept, added := c.kept.Use(id)
	if *kept = flight; added { // or else it replaces a failure
		c.size += entryCost
	}
	for c.size += cap(flight.data); c.size > memoryBudget; {
		oldest, r := c.kept.Oldest()
		c.kept.Remove(oldest)
		c.size -= entryCost + cap(r.data)
	}
}
