package admin

import (
	"cmp"
	"context"
	"net/http"
	"strings"

	"origin/internal/catalog"
	"origin/internal/playback"
	"origin/internal/stream"
)

// detail is all that is known of one title. Until it is ready it has no
// timelines and no verdict.
type detail struct {
	title
	Timelines     []timeline     `json:"timelines"`
	Demand        *demand        `json:"demand,omitempty"`
	Verdict       *verdict       `json:"verdict,omitempty"`
	DerivedTracks []derivedTrack `json:"derived_tracks,omitempty"`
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
	jobs, tracks := o.derivedOf(r.Context(), record)
	o.showJobs(&d.title, jobs)
	d.DerivedTracks = tracks
	var streams []stream.Stream
	if offer := o.offerOf(r.Context(), record, d.access); offer != nil {
		streams, d.Timelines = o.timelinesOf(offer)
	}
	if len(streams) > 0 {
		d.Verdict = new(judge(o.Reader.AdmitDryRun(streams), d.Cache, d.Demand))
	}
	writeJSON(w, http.StatusOK, d)
}

// offerOf returns what a title's players get, or nil. If master.m3u8 cannot give the title,
// they get the other container.
func (o *Options) offerOf(ctx context.Context, r catalog.Record, a *access) *playback.Offer {
	if a == nil {
		return nil
	}
	asset := o.Catalog.IndexedAsset(ctx, r)
	if len(asset.Renditions) == 0 {
		return nil
	}
	container := playback.Container(cmp.Or(a.Other(), a.Container))
	offer, _ := o.Chooser.AsIndexed(ctx, asset, container) // the title's warnings say why there is none
	return offer
}
