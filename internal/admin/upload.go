package admin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/cluster"
	"origin/internal/config"
)

// uploadTimeout is the longest silence of an uploader. An upload that moves may
// take as long as it likes.
const uploadTimeout = time.Minute

var errEmpty = errors.New("the body is empty; send the file as the body, as curl -T does")

type uploadReceipt struct {
	Key  string `json:"key"`
	Size int64  `json:"size"`
	// Ready says that the file was indexed as it passed, and so plays at once.
	Ready bool `json:"ready"`
}

// upload streams the body to the archive, and indexes it on the way. What can be refused
// without the body is refused before any of it is read, so that a client that sends
// "Expect: 100-continue" sends none of it.
func (o *Options) upload(w http.ResponseWriter, r *http.Request, key string) {
	replace := r.URL.Query().Get("replace")
	switch {
	case replace != "" && replace != "true" && replace != "false":
		writeError(w, http.StatusBadRequest, fmt.Sprintf("replace is %q; give true or false", replace))
		return
	case r.ContentLength > o.UploadLimit():
		o.refuseSize(w, key)
		return
	}

	body := &uploadBody{from: http.MaxBytesReader(w, r.Body, o.UploadLimit()), conn: http.NewResponseController(w)}
	ready, err := o.store(r.Context(), key, body, archive.PutOptions{Size: r.ContentLength, Replace: replace == "true"})
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](body.err); {
	case err == nil:
		o.changed(r, key, "uploaded")
		o.Jobs.Uploaded(key)
		writeJSON(w, http.StatusCreated, uploadReceipt{Key: key, Size: body.size, Ready: ready})
	case tooLarge:
		o.refuseSize(w, key)
	case body.err != nil:
		writeError(w, http.StatusBadRequest, fmt.Sprintf("%s was not stored: %v", key, body.err))
	case errors.Is(err, archive.ErrInvalidKey):
		writeError(w, http.StatusBadRequest, err.Error())
	case errors.Is(err, archive.ErrClash):
		writeError(w, http.StatusConflict, err.Error())
	case errors.Is(err, archive.ErrExists):
		writeError(w, http.StatusConflict, key+" is in the archive already; add ?replace=true to replace it")
	default:
		o.blameArchive(w, err)
	}
}

// store puts an object, and reports whether it has also made it ready. If not, that is no
// failure: the catalogue reads the object from the archive.
func (o *Options) store(ctx context.Context, key string, body io.Reader, put archive.PutOptions) (ready bool, _ error) {
	tee := o.Catalog.Tee(key, body, put.Size)
	if tee == nil {
		return false, o.Archive.Put(ctx, key, body, put)
	}
	defer tee.Close()
	put.Stored = &archive.Object{Key: key}
	if err := o.Archive.Put(ctx, key, tee, put); err != nil {
		return false, err
	}
	index, err := tee.Index()
	if err == nil {
		err = o.Catalog.Adopt(context.WithoutCancel(ctx), *put.Stored, index)
	}
	if err != nil {
		o.Log.Debug("an upload will be indexed from the archive", "key", key, "reason", err)
	}
	return err == nil, nil
}

func (o *Options) deleteTitle(w http.ResponseWriter, r *http.Request, key string) {
	switch err := o.Archive.Delete(r.Context(), key); {
	case errors.Is(err, archive.ErrNotFound):
		_ = o.Catalog.Changed(r.Context(), key) // it may still be listed; if this fails, a listing will see to it
		writeError(w, http.StatusNotFound, key+": "+archive.ErrNotFound.Error())
	case err != nil:
		o.blameArchive(w, err)
	default:
		o.Fetcher.Release(key)
		_, _ = o.broadcast(r.Context(), catalog.Record{Key: key}, cluster.Purge) // it follows later if it cannot now
		o.changed(r, key, "deleted")
		w.WriteHeader(http.StatusNoContent)
	}
}

// changed logs a change to the archive and tells the catalogue, whether or not
// the client is still there.
func (o *Options) changed(r *http.Request, key, change string) {
	o.Log.Info("archive changed by an operator", "key", key, "change", change, "from", r.RemoteAddr)
	if err := o.Catalog.Changed(context.WithoutCancel(r.Context()), key); err != nil {
		o.Log.Warn("cannot look at a changed key; the next listing or request will", "key", key, "err", err)
	}
}

func (o *Options) refuseSize(w http.ResponseWriter, key string) {
	writeError(w, http.StatusRequestEntityTooLarge,
		fmt.Sprintf("%s is larger than limits.upload, which is %v", key, config.Size(o.UploadLimit())))
}

func (o *Options) blameArchive(w http.ResponseWriter, err error) {
	o.Log.Warn("cannot change the archive", "err", err)
	writeError(w, http.StatusBadGateway, fmt.Sprintf("%v; if the archive is read-only to this server, give it write access to %s", err, o.Server.Archive))
}

// uploadBody remembers why a request's body failed, which tells the client's
// faults from the archive's.
type uploadBody struct {
	from io.Reader
	conn *http.ResponseController
	size int64
	err  error
}

func (b *uploadBody) Read(p []byte) (int, error) {
	// The deadline is lifted between reads, or it would end a request that is
	// waiting for the archive. Every real connection can have one.
	_ = b.conn.SetReadDeadline(time.Now().Add(uploadTimeout))
	n, err := b.from.Read(p)
	if err == nil || err == io.EOF {
		_ = b.conn.SetReadDeadline(time.Time{})
	}
	if b.size += int64(n); err == io.EOF && b.size == 0 {
		err = errEmpty
	}
	if err != io.EOF {
		b.err = err
	}
	return n, err
}
