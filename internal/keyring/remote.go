package keyring

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/keyring/speke"
	"origin/internal/manifest"
	"origin/internal/media/crypt"
	"origin/internal/tier/recency"
)

const (
	// maxRemoteBytes holds about 5,000 keys with three systems each.
	maxRemoteBytes = 32 << 20
	// retryAfter is how long a failure stands for the server's response, so that a crowd's
	// retries do not add to its trouble.
	retryAfter = 3 * time.Second
)

// remote holds a key server's keys in memory, and drops the longest unused. Every request for
// a segment uses one, so a title that is playing does not need the server again.
type remote struct {
	server     *speke.Client
	log        *slog.Logger
	retryAfter time.Duration

	ctx     context.Context // ends at close
	stop    context.CancelFunc
	running sync.WaitGroup

	mu      sync.Mutex
	held    *recency.List[keyID, *manifest.Key]
	room    int // in bytes
	pending map[keyID]*fetch
}

// A keyID is the one that was proposed to the server.
type keyID = [16]byte

// A fetch is one request to the server, which goes on if those who wait for it leave.
// One that fails stays pending for retryAfter.
type fetch struct {
	done chan struct{}
	key  *manifest.Key // nil if it failed
}

func newRemote(server *speke.Client, room int, log *slog.Logger) *remote {
	r := &remote{server: server, log: log, retryAfter: retryAfter, held: recency.New[keyID, *manifest.Key](), room: room, pending: map[keyID]*fetch{}}
	r.ctx, r.stop = context.WithCancel(context.Background())
	return r
}

func (r *remote) close() {
	r.stop()
	r.running.Wait()
	r.server.Close()
}

// find returns the key with a fingerprint among those of some requests. It asks the server
// only if that key is not held.
func (r *remote) find(ctx context.Context, requests []speke.Request, fingerprint uint64) (*manifest.Key, error) {
	for _, request := range requests {
		r.mu.Lock()
		key := r.useLocked(request.KeyID)
		r.mu.Unlock()
		if key != nil && key.Fingerprint() == fingerprint {
			return key, nil
		}
	}
	fault := ErrUnknown
	for _, request := range requests {
		if key, err := r.get(ctx, request); err != nil {
			fault = err
		} else if key.Fingerprint() == fingerprint {
			return key, nil
		}
	}
	return nil, fault
}

func (r *remote) get(ctx context.Context, request speke.Request) (*manifest.Key, error) {
	r.mu.Lock()
	key, f := r.useLocked(request.KeyID), r.pending[request.KeyID]
	if key == nil && f == nil {
		f = &fetch{done: make(chan struct{})}
		r.pending[request.KeyID] = f
		r.running.Go(func() { r.run(f, request) })
	}
	r.mu.Unlock()
	if key != nil {
		return key, nil
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-f.done:
	}
	if f.key == nil {
		return nil, ErrUnavailable
	}
	return f.key, nil
}

func (r *remote) useLocked(id keyID) *manifest.Key {
	if r.held.Find(id) == nil {
		return nil
	}
	key, _ := r.held.Use(id)
	return *key
}

func (r *remote) run(f *fetch, request speke.Request) {
	response, err := r.server.Fetch(r.ctx, request)
	if err == nil {
		f.key = keyOf(request.ContentID, response)
		r.hold(request.KeyID, f.key)
	} else if r.ctx.Err() == nil {
		r.log.Error("cannot get a DRM key, so the title cannot start", "key", request.ContentID, "err", err)
	}
	if close(f.done); err != nil {
		_ = clock.Sleep(r.ctx, r.retryAfter) // only closing cuts it short
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.pending, request.KeyID)
}

func (r *remote) hold(id keyID, key *manifest.Key) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.room -= sizeOf(key); r.room < 0 && r.held.Len() > 0; {
		oldestID, oldest := r.held.Oldest()
		r.held.Remove(oldestID)
		r.room += sizeOf(oldest)
	}
	slot, _ := r.held.Use(id)
	*slot = key
}

// keyOf keeps the PSSH boxes to manifests. A server may give others each time, and an
// initialization segment's URL must decide its bytes.
func keyOf(title string, r *speke.Response) *manifest.Key {
	key := &manifest.Key{Key: crypt.Key{Title: title, Scheme: crypt.CBCS, ID: r.KeyID, Value: r.Key, IV: r.IV}}
	for _, s := range r.Systems {
		key.DRM = append(key.DRM, manifest.DRM{SystemID: s.System.ID(), ContentProtection: s.ContentProtection, Key: s.Key, SessionKey: s.SessionKey})
	}
	return key
}

func sizeOf(key *manifest.Key) int {
	size := 512 + len(key.Title) // about what all but the text takes
	for _, s := range key.DRM {
		size += len(s.ContentProtection) + len(s.Key) + len(s.SessionKey)
	}
	return size
}
