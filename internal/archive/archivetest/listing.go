package archivetest

import (
	"cmp"
	"encoding/xml"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"sort"
	"strings"
	"time"
)

// SetPageSize sets how many keys a page of a listing holds. Zero means 1,000.
func (b *Bucket) SetPageSize(keys int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pageSize = keys
}

type listing struct {
	XMLName               xml.Name `xml:"ListBucketResult"`
	EncodingType          string
	IsTruncated           bool
	NextContinuationToken string `xml:",omitempty"`
	Contents              []listedObject
}

type listedObject struct {
	Key          string
	Size         int64
	ETag         string
	LastModified time.Time
}

func (b *Bucket) serveListing(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	after := query.Get("start-after")
	if token := query.Get("continuation-token"); token != "" {
		after, _ = url.QueryUnescape(token)
	}
	w.Header().Set("Content-Type", "application/xml")
	_ = xml.NewEncoder(w).Encode(b.page(query.Get("prefix"), after)) // fails only if the client has left
}

func (b *Bucket) page(prefix, after string) listing {
	b.mu.Lock()
	defer b.mu.Unlock()

	// Sorting for each page would make a listing cost the square of its length,
	// which a benchmark would put down to the client.
	if b.sorted == nil {
		b.sorted = slices.Sorted(maps.Keys(b.objects))
	}
	first, _ := slices.BinarySearch(b.sorted, max(prefix, after+"\x00"))
	keys := b.sorted[first:]
	keys = keys[:sort.Search(len(keys), func(i int) bool { return !strings.HasPrefix(keys[i], prefix) })]

	page := listing{EncodingType: "url"}
	if size := cmp.Or(b.pageSize, 1000); len(keys) > size {
		keys = keys[:size]
		page.IsTruncated, page.NextContinuationToken = true, url.QueryEscape(keys[size-1])
	}
	for _, key := range keys {
		obj := b.objects[key]
		page.Contents = append(page.Contents, listedObject{url.QueryEscape(key), obj.size, obj.etag, obj.modified})
	}
	return page
}
