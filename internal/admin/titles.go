package admin

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"origin/internal/catalog"
)

// maxPage is both the default and the most titles in one answer.
const maxPage = 1000

type titlePage struct {
	Titles []title `json:"titles"`
	Next   string  `json:"next"` // the "after" of the next page; empty on the last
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
}

func listTitles(c *catalog.Catalog, link func(key string) string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		limit := maxPage
		if text := query.Get("limit"); text != "" {
			n, err := strconv.Atoi(text)
			if err != nil || n < 1 {
				writeError(w, http.StatusBadRequest, fmt.Sprintf("limit is %q; give a number from 1 to %d", text, maxPage))
				return
			}
			limit = min(n, maxPage)
		}
		records, err := c.List(query.Get("after"), limit+1)
		if err != nil {
			writeError(w, http.StatusInternalServerError, err.Error())
			return
		}
		page := titlePage{Titles: []title{}}
		if len(records) > limit {
			records, page.Next = records[:limit], records[limit-1].Key
		}
		for _, r := range records {
			page.Titles = append(page.Titles, title{
				Key: r.Key, State: r.State, Error: r.Error, Size: r.Size, Modified: r.Modified,
				Version: r.Version, Playlist: link(r.Key), Summary: r.Summary,
			})
		}
		writeJSON(w, http.StatusOK, page)
	}
}
