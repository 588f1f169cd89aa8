package admin

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"origin/internal/catalog"
	"origin/internal/derive"
	"origin/internal/prefetch"
)

// maxPage is both the default and the most titles in one response.
const maxPage = 1000

type titlePage struct {
	Titles []title        `json:"titles"`
	Next   string         `json:"next"`   // the "after" of the next page; empty on the last
	Counts catalog.Counts `json:"counts"` // of the whole catalogue
}

type title struct {
	Key      string        `json:"key"`
	State    catalog.State `json:"state"`
	Error    string        `json:"error"`
	Size     int64         `json:"size"`
	Modified time.Time     `json:"modified"`
	Version  string        `json:"version"`
	Playlist string        `json:"playlist"`
	*catalog.Summary
	*access
	Viewers  int             `json:"viewers"`
	Cache    prefetch.Status `json:"cache"`
	Jobs     []derive.Status `json:"jobs,omitempty"`
	Indexing *indexing       `json:"indexing,omitempty"`
	// Convertible says of a failed title that its next request will try to convert it.
	Convertible bool `json:"convertible,omitempty"`
}

func (o *Options) titleOf(r catalog.Record, watching map[string]int) title {
	var viewers int
	for _, key := range renditionsOf(r) {
		viewers += watching[key]
	}
	playlist := o.Link(r.Key)
	return title{
		Key: r.Key, State: r.State, Error: r.Error, Size: r.Size, Modified: r.Modified,
		Version: r.Version, Playlist: playlist, Summary: r.Summary, access: o.accessOf(r, playlist),
		Viewers: viewers, Cache: o.cacheOf(r), Indexing: o.indexingOf(r),
	}
}

func (o *Options) listTitles(w http.ResponseWriter, r *http.Request) {
	query, err := parseQuery(r.URL.Query())
	if err != nil {
		writeError(w, http.StatusBadRequest, err.Error())
		return
	}
	records, next, err := o.Catalog.Search(query)
	if err != nil {
		writeError(w, http.StatusInternalServerError, err.Error())
		return
	}
	page := titlePage{Titles: make([]title, len(records)), Next: next, Counts: o.Catalog.Counts()}
	watching := o.Reader.Watching()
	for i, r := range records {
		page.Titles[i] = o.titleOf(r, watching)
		o.showJobs(&page.Titles[i], o.ownJobs(r))
	}
	writeJSON(w, http.StatusOK, page)
}

func parseQuery(values url.Values) (catalog.Query, error) {
	q := catalog.Query{
		Text: values.Get("q"), Prefix: values.Get("prefix"), State: catalog.State(values.Get("state")),
		After: values.Get("after"), Limit: maxPage,
	}
	switch q.State {
	case "", catalog.Pending, catalog.Ready, catalog.Failed:
	default:
		return q, fmt.Errorf("state is %q; give pending, ready or failed", q.State)
	}
	if text := values.Get("limit"); text != "" {
		n, err := strconv.Atoi(text)
		if err != nil || n < 1 {
			return q, fmt.Errorf("limit is %q; give a number from 1 to %d", text, maxPage)
		}
		q.Limit = min(n, maxPage)
	}
	return q, nil
}
