package server

import "net/http"

// A field is one of the header fields that the origin's responses have.
type field int

const (
	acceptRanges field = iota
	allow
	allowOrigin
	cacheControl
	cmsdDynamic
	cmsdStatic
	contentDisposition
	contentEncoding
	contentRange
	contentType
	contentTypeOptions
	etag
	exposeHeaders
	lastModified
	link
	retryAfter
	vary
	fieldCount
)

var fieldNames = [fieldCount]string{
	acceptRanges:       "Accept-Ranges",
	allow:              "Allow",
	allowOrigin:        "Access-Control-Allow-Origin",
	cacheControl:       "Cache-Control",
	cmsdDynamic:        "Cmsd-Dynamic",
	cmsdStatic:         "Cmsd-Static",
	contentDisposition: "Content-Disposition",
	contentEncoding:    "Content-Encoding",
	contentRange:       "Content-Range",
	contentType:        "Content-Type",
	contentTypeOptions: "X-Content-Type-Options",
	etag:               "Etag",
	exposeHeaders:      "Access-Control-Expose-Headers",
	lastModified:       "Last-Modified",
	link:               "Link",
	retryAfter:         "Retry-After",
	vary:               "Vary",
}

// fields are a response's header; an empty one is left out. They go into an
// http.Header once they are final, with no allocation for each.
type fields [fieldCount]string

// add appends an item to a field that is a list.
func (f *fields) add(list field, item string) {
	if f[list] != "" {
		item = f[list] + ", " + item
	}
	f[list] = item
}

// copyTo leaves the fields to net/http.
func (f *fields) copyTo(h http.Header) {
	for i, value := range f {
		if value != "" {
			h[fieldNames[i]] = f[i : i+1 : i+1]
		}
	}
}
