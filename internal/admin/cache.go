package admin

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"

	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/config"
	"origin/internal/media"
	"origin/internal/prefetch"
)

// warmFor is how long a warmed title is kept if the request does not say.
const warmFor = time.Hour

var errBadDuration = errors.New("give for as a duration such as 30m, 12h or 7d")

// A fileAction does what a request asks to one file of a title.
type fileAction func(r *http.Request, key string) error

// routeCache adds the routes that pin, warm and purge. Each acts on every
// rendition of a ladder and on every node, and answers with where the title then
// stands.
func routeCache(r chi.Router, o *Options) {
	f := o.Fetcher
	route := func(method, folder string, status int, command cluster.Command, act fileAction) {
		r.MethodFunc(method, folder+"*", withKey(folder, func(w http.ResponseWriter, r *http.Request, key string) {
			if command == cluster.Hold && method != http.MethodDelete {
				if err := o.findLadder(r.Context(), key); err != nil {
					writeError(w, statusOf(err), fmt.Sprintf("%s: %v", key, err))
					return
				}
			}
			record, _ := o.Catalog.Record(key) // an object that is not listed stands for itself
			record.Key = key
			if method == http.MethodDelete {
				record = withFiles(record, o.Catalog.FolderMedia(key))
			}
			if err := o.actOnFiles(r, record, command, act); err != nil {
				writeError(w, statusOf(err), err.Error())
				return
			}
			cache, err := o.broadcast(r.Context(), record, command)
			if err != nil {
				writeError(w, http.StatusServiceUnavailable, fmt.Sprintf("%s: %v", key, err))
				return
			}
			writeJSON(w, status, cache)
		}))
	}
	r.Get("/pins", func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, http.StatusOK, map[string]any{"titles": f.Held()})
	})
	route(http.MethodPut, "/pins/", http.StatusAccepted, cluster.Hold, func(r *http.Request, key string) error {
		return f.Pin(r.Context(), key)
	})
	route(http.MethodDelete, "/pins/", http.StatusOK, cluster.Hold, func(_ *http.Request, key string) error {
		f.Release(key)
		return nil
	})
	route(http.MethodPost, "/warm/", http.StatusAccepted, cluster.Hold, func(r *http.Request, key string) (err error) {
		keep := warmFor
		if query := r.URL.Query(); query.Has("for") {
			if keep, err = config.ParseDuration(query.Get("for")); err != nil || keep <= 0 {
				return errBadDuration
			}
		}
		return f.Warm(r.Context(), key, keep)
	})
	route(http.MethodGet, "/cache/", http.StatusOK, cluster.Look, func(*http.Request, string) error { return nil })
	route(http.MethodDelete, "/cache/", http.StatusOK, cluster.Purge, func(r *http.Request, key string) error {
		return f.Purge(r.Context(), key)
	})
}

// findLadder has a key that is neither listed nor an object looked at as a folder.
// A ladder is listed only after a scan or a request has met it.
func (o *Options) findLadder(ctx context.Context, key string) error {
	if _, listed := o.Catalog.Record(key); listed {
		return nil
	}
	_, err := o.Catalog.Object(ctx, key)
	if errors.Is(err, catalog.ErrNotFound) {
		_, err = o.Catalog.Asset(ctx, key)
	}
	if _, noLadder := errors.AsType[*catalog.NoLadderError](err); noLadder {
		if converting, _ := o.Jobs.Prepare(ctx, key); converting { // or else err says enough
			return errors.New("the folder is being converted, and is a title only then; ask again once its job is done")
		}
	}
	return err
}

// actOnFiles acts on each file of a title, up to the first that refuses.
func (o *Options) actOnFiles(r *http.Request, record catalog.Record, command cluster.Command, act fileAction) error {
	var before []prefetch.Status // of the files that are done
	for _, file := range filesOf(record) {
		was := o.Fetcher.Status(file)
		if err := act(r, file); err != nil {
			if command == cluster.Hold {
				o.restoreHolds(context.WithoutCancel(r.Context()), before)
			}
			return fmt.Errorf("%s: %w", file, err)
		}
		before = append(before, was)
	}
	return nil
}

// restoreHolds undoes the pinning or warming of a ladder's first renditions when
// a later one is refused.
func (o *Options) restoreHolds(ctx context.Context, before []prefetch.Status) {
	for _, was := range before {
		if was.Pinned {
			continue
		}
		o.Fetcher.Release(was.Key) // warming alone never shortens a hold
		if was.WarmUntil.After(time.Now()) {
			if err := o.Fetcher.WarmUntil(ctx, was.Key, was.WarmUntil); err != nil {
				o.Log.Warn("a refused request has ended a warming; warm the title again", "key", was.Key, "err", err)
			}
		}
	}
}

func statusOf(err error) int {
	switch _, unplayable := errors.AsType[*media.UnplayableError](err); {
	case errors.Is(err, errBadDuration):
		return http.StatusBadRequest
	case errors.Is(err, catalog.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, prefetch.ErrNoRoom):
		return http.StatusConflict
	case errors.Is(err, catalog.ErrCold), unplayable:
		return http.StatusUnprocessableEntity
	}
	return http.StatusServiceUnavailable // it is being indexed, or the archive did not answer
}
