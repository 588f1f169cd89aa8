package admin

import (
	"context"
	"net/http"
	"strings"

	"origin/internal/catalog"
	"origin/internal/runs"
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

// withKey passes on what follows /titles/. The router's own wildcard is escaped
// or not depending on the request, so the path is cut instead.
func withKey(handle func(w http.ResponseWriter, r *http.Request, key string)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, key, _ := strings.Cut(r.URL.Path, "/titles/")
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
		writeError(w, http.StatusNotFound, key+": no such title is listed")
		return
	}
	d := detail{title: o.titleOf(record, o.Reader.Watching()[key]), Timelines: []timeline{}}
	if outlook, ok := o.Tier.Outlook(runs.TitleOf(key)); ok {
		d.Demand = demandOf(outlook)
	}
	if record.State == catalog.Ready {
		t, err := o.firstRendition(r.Context(), record)
		if err != nil {
			writeError(w, statusOf(err), key+": "+err.Error())
			return
		}
		var streams []stream.Stream
		for n := range t.Index.Streams {
			s := stream.Packaged(t, n)
			streams = append(streams, s)
			d.Timelines = append(d.Timelines, timelineOf(n, &t.Index.Streams[n], o.Reader.Timeline(&s)))
		}
		d.Verdict = new(judge(o.Reader.Prospect(streams), d.Cache, d.Demand))
	}
	writeJSON(w, http.StatusOK, d)
}

// firstRendition returns a ready title itself, or the one that leads a ladder.
func (o *Options) firstRendition(ctx context.Context, r catalog.Record) (*catalog.Title, error) {
	if r.Summary != nil && r.Summary.Renditions != nil {
		return o.Catalog.Title(ctx, r.Summary.Renditions[0])
	}
	return o.Catalog.Version(ctx, r.Key, r.Version)
}
