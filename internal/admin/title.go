package admin

import (
	"context"
	"net/http"
	"strings"

	"origin/internal/catalog"
	"origin/internal/stream"
)

// detail is all that is known of one title. Until it is ready it has no
// timelines and no verdict.
type detail struct {
	title
	Timelines []timeline `json:"timelines"`
	Demand    *demand    `json:"demand,omitempty"`
	Verdict   *verdict   `json:"verdict,omitempty"`
}

// withKey passes on what follows a folder. The router's own wildcard is escaped
// or not depending on the request, so the path is cut instead.
func withKey(folder string, handle func(w http.ResponseWriter, r *http.Request, key string)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, key, _ := strings.Cut(r.URL.Path, folder)
		if key == "" {
			writeError(w, http.StatusBadRequest, "end the path with a title's key")
			return
		}
		handle(w, r, key)
	}
}

// showTitle starts no viewer and no indexing, so looking changes nothing.
func (o *Options) showTitle(w http.ResponseWriter, r *http.Request, key string) {
	record, ok := o.Catalog.Record(key)
	if !ok {
		message := key + ": no such title is listed"
		if why := o.Catalog.WhyNoLadder(strings.TrimSuffix(key, "/")); why != "" {
			message = key + ": this folder is not one title: " + why
		}
		writeError(w, http.StatusNotFound, message)
		return
	}
	d := detail{title: o.titleOf(record, o.Reader.Watching()), Timelines: []timeline{}, Demand: o.demandOf(record)}
	var streams []stream.Stream
	for _, key := range filesOf(record) {
		t := o.indexed(r.Context(), key)
		if t == nil {
			continue
		}
		for n := range t.Index.TSStreams() {
			s := stream.Packaged(t, n)
			streams = append(streams, s)
			d.Timelines = append(d.Timelines, timelineOf(t, n, o.Reader.Coverage(&s)))
		}
	}
	if len(streams) > 0 {
		d.Verdict = new(judge(o.Reader.AdmitDryRun(streams), d.Cache, d.Demand))
	}
	writeJSON(w, http.StatusOK, d)
}

// indexed returns nil for a file that is not ready, or has just been replaced.
func (o *Options) indexed(ctx context.Context, key string) *catalog.Title {
	r, _ := o.Catalog.Record(key)
	if r.State != catalog.Ready {
		return nil
	}
	t, err := o.Catalog.Version(ctx, key, r.Version)
	if err != nil {
		return nil
	}
	return t
}
