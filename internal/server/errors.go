package server

import (
	"errors"
	"io"
	"net/http"

	"origin/internal/catalog"
	"origin/internal/cluster/rpc"
	"origin/internal/derive"
	"origin/internal/keyring"
	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/sched"
	"origin/internal/stream"
)

// retrySeconds is the pause that every 503 asks for.
const retrySeconds = "2"

// refusal is an error that the client is told as it stands.
type refusal struct {
	status int
	text   string
}

func (r *refusal) Error() string { return r.text }

var (
	errNoRoute        = &refusal{http.StatusNotFound, "not found; a title is at /hls/{key}/master.m3u8 or /dash/{key}/manifest.mpd, its pictures at /image/{key}/poster.jpg and storyboard.vtt, and an object at /raw/{key}"}
	errMethod         = &refusal{http.StatusMethodNotAllowed, "only " + allowedMethods + " are allowed"}
	errPrecondition   = &refusal{http.StatusPreconditionFailed, "the precondition does not hold"}
	errTooManyViewers = &refusal{http.StatusServiceUnavailable, "this client has started too many viewers in the last minute"}
	errReplaced       = &refusal{http.StatusServiceUnavailable, "the title has just been replaced"}
	errRange          = &refusal{http.StatusRequestedRangeNotSatisfiable, "the range is invalid or lies beyond the end"}
)

// refusalFor decides what a client learns of an error. Whatever may pass gets
// 503, the only kind of status that players retry. The archive's own errors
// can name its address, so they go to the log alone.
func refusalFor(err error) *refusal {
	if r, ok := errors.AsType[*refusal](err); ok {
		return r
	}
	if unplayable, ok := errors.AsType[*media.UnplayableError](err); ok {
		return &refusal{http.StatusUnprocessableEntity, "this file cannot be played: " + advice.WithoutCommand(unplayable.Reason)}
	}
	if full, ok := errors.AsType[*sched.FullError](err); ok {
		return &refusal{http.StatusServiceUnavailable, full.Error()}
	}
	if converting, ok := errors.AsType[*derive.NotReadyError](err); ok {
		return &refusal{http.StatusServiceUnavailable, converting.Error()}
	}
	if folder, ok := errors.AsType[*catalog.NoLadderError](err); ok {
		return &refusal{http.StatusNotFound, advice.WithoutCommand(folder.Error())}
	}
	if r := pictureRefusal(err); r != nil {
		return r
	}
	switch {
	case errors.Is(err, catalog.ErrNotFound):
		return &refusal{http.StatusNotFound, "the archive holds no such object, or not in this version"}
	case errors.Is(err, catalog.ErrCold):
		return &refusal{http.StatusUnprocessableEntity, catalog.ErrCold.Error()}
	case errors.Is(err, rpc.ErrStranger), errors.Is(err, rpc.ErrExcluded):
		return &refusal{http.StatusForbidden, err.Error()}
	case errors.Is(err, rpc.ErrBadRequest):
		return &refusal{http.StatusBadRequest, err.Error()}
	case errors.Is(err, stream.ErrChanged), errors.Is(err, keyring.ErrUnknown):
		return &refusal{http.StatusNotFound, err.Error()}
	case errors.Is(err, catalog.ErrIndexing), errors.Is(err, catalog.ErrBusy), errors.Is(err, derive.ErrBusy), errors.Is(err, keyring.ErrUnavailable):
		return &refusal{http.StatusServiceUnavailable, err.Error()}
	default:
		return &refusal{http.StatusServiceUnavailable, "the archive cannot be read at the moment; the origin's log has the cause"}
	}
}

// fail answers with an error in place of whatever had been prepared.
func (w *response) fail(err error) {
	r := refusalFor(err)
	w.unprepare(r == errRange)
	if r.status == http.StatusServiceUnavailable {
		w.fields[retryAfter] = retrySeconds
	}
	w.fields[cacheControl] = cacheNever
	w.fields[contentType] = "text/plain; charset=utf-8"
	w.fields[contentTypeOptions] = "nosniff"
	w.setLength(int64(len(r.text) + 1))
	w.status = r.status
	_, _ = io.WriteString(w, r.text+"\n") // there is no one left to tell
}

// unprepare takes back the status and headers of content that will not be sent.
func (w *response) unprepare(keepRange bool) {
	w.status = 0
	w.fields[etag], w.fields[lastModified], w.fields[contentEncoding] = "", "", ""
	w.fields[link], w.fields[cmsdStatic], w.fields[contentDisposition] = "", "", ""
	if !keepRange {
		w.fields[contentRange] = ""
	}
}
