package admin

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/catalog/discover"
	"origin/internal/derive"
)

// DeriveInfo says what is made with ffmpeg.
type DeriveInfo struct {
	FFmpeg  bool   `json:"ffmpeg"` // whether it was found
	Version string `json:"version"`
	// Error is why this node makes no tracks, or empty if it does.
	Error  string `json:"error"`
	Store  string `json:"store"`
	Ladder string `json:"ladder"`
}

// derivedTrack is a file in the derived store.
type derivedTrack struct {
	Key      string    `json:"key"` // of its source
	Profile  string    `json:"profile"`
	Size     int64     `json:"size"`
	Modified time.Time `json:"modified"`
}

func (o *Options) listJobs(w http.ResponseWriter, _ *http.Request) {
	u := o.Jobs.Usage()
	writeJSON(w, http.StatusOK, map[string]any{
		"jobs":  o.Jobs.List(),
		"store": store{Path: o.Server.Derive.Store, Used: u.Tracks + u.Pictures, Capacity: u.Budget},
	})
}

// startJobs converts a title, makes its ladder, or tries again what has failed.
func (o *Options) startJobs(w http.ResponseWriter, r *http.Request, key string) {
	task := derive.Task(r.URL.Query().Get("task"))
	switch {
	case task != "" && task != derive.Compatibility && task != derive.Ladder:
		writeError(w, http.StatusBadRequest, fmt.Sprintf("task is %q; give compatibility or ladder", task))
		return
	case o.Server.Derive.Error != "":
		writeError(w, http.StatusConflict, o.Server.Derive.Error)
		return
	}
	_ = o.Catalog.Changed(r.Context(), key) // it may just have been uploaded; Ask meets any failure again
	jobs, err := o.Jobs.Ask(r.Context(), key, task == derive.Ladder)
	switch _, noLadder := errors.AsType[*catalog.NoLadderError](err); {
	case noLadder:
		writeError(w, http.StatusNotFound, fmt.Sprintf("%s: %v", key, err))
	case err != nil:
		writeError(w, statusOf(err), fmt.Sprintf("%s: %v", key, err))
	default:
		writeJSON(w, http.StatusAccepted, map[string]any{"jobs": jobs})
	}
}

// sourcesOf returns the uploads from which a title's tracks may be derived.
func (o *Options) sourcesOf(r catalog.Record) (sources []archive.Object) {
	for _, key := range renditionsOf(r) {
		if key == r.Key {
			sources = append(sources, r.Object())
		} else if file, ok := o.Catalog.Record(key); ok {
			sources = append(sources, file.Object())
		}
	}
	return sources
}

// ownJobs returns the jobs that this node knows of. A list cannot ask the store about each title.
func (o *Options) ownJobs(r catalog.Record) (jobs []derive.Status) {
	for _, source := range o.sourcesOf(r) {
		jobs = append(jobs, o.Jobs.Own(source)...)
	}
	return jobs
}

// derivedOf returns the jobs of every node, and their tracks. While the store does not
// respond, it gives this node's jobs alone.
func (o *Options) derivedOf(ctx context.Context, r catalog.Record) (jobs []derive.Status, tracks []derivedTrack) {
	for _, source := range o.sourcesOf(r) {
		report, err := o.Jobs.Report(ctx, source)
		if err != nil {
			return o.ownJobs(r), nil
		}
		jobs = append(jobs, report.Jobs...)
		for _, t := range report.Tracks {
			tracks = append(tracks, derivedTrack{source.Key, t.Profile, t.Object.Size, t.Object.Modified})
		}
	}
	return jobs, tracks
}

// showJobs adds jobs to a title, and corrects what is said of one that cannot play without them.
func (o *Options) showJobs(t *title, jobs []derive.Status) {
	if t.Jobs = jobs; t.State != catalog.Failed || t.Error == catalog.ErrCold.Error() {
		return
	}
	t.Convertible = o.Server.Derive.Error == "" && discover.LooksLikeMedia(t.Key)
	for _, job := range jobs {
		switch {
		case job.Task != derive.Compatibility:
		case job.UnderWay():
			t.State, t.Error, t.Convertible = catalog.Pending, job.Error, false
		case job.Error != "":
			t.Error, t.Convertible = fmt.Sprintf("it could not be converted (%s), and %s", job.Error, t.Error), false
		}
	}
}
