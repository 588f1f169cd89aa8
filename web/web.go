// Package web serves the console, and the page on which one signs in to it.
package web

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"time"
)

//go:embed static
var embedded embed.FS

// policy runs only the page's own code. Media and fetches are not confined,
// because playlists come from the public listener, and a policy can name
// neither an IPv6 address nor a host that only the browser knows.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src *; media-src * blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// hlsModule exists only if `npm run vendor` ran before the build. Otherwise
// noHLS is served in its place, which tells the page to use the browser's own
// HLS, and spares the console a failed request.
const (
	hlsModule = "/vendor/hls.min.mjs"
	noHLS     = "export default null;\n"
)

// contentTypes overrides the system's table, since browsers refuse a module or
// a style sheet of the wrong type.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".mjs":  "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// Handler serves the console at / and its files beside it.
func Handler() http.Handler { return handler(embedded) }

func handler(files fs.FS) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		name := r.URL.Path
		if name == "/" {
			name = "/index.html"
		}
		data, err := fs.ReadFile(files, "static"+name)
		if err != nil {
			if name != hlsModule {
				http.NotFound(w, r)
				return
			}
			data = []byte(noHLS)
		}
		h := w.Header()
		setHeaders(h, path.Ext(name), policy)
		h.Set("Cache-Control", "no-cache") // An upgrade shows at once.
		h.Set("ETag", fmt.Sprintf(`"%.8x"`, sha256.Sum256(data)))
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(data))
	}
}

func setHeaders(h http.Header, extension, policy string) {
	h.Set("Content-Type", cmp.Or(contentTypes[extension], "text/plain; charset=utf-8"))
	h.Set("Content-Security-Policy", policy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin") // With no-referrer, a form's Origin would be null.
}
