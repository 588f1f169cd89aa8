package web

import (
	"crypto/rand"
	_ "embed"
	"html/template"
	"net/http"
)

//go:embed signin.html
var signInHTML string

var signInPage = template.Must(template.New("").Parse(signInHTML))

// SignIn answers 401 with a form that posts "token" to the page's own URL, and
// shows a complaint if there is one. It needs no other file, since none is
// served to those who see it.
func SignIn(w http.ResponseWriter, complaint string) {
	nonce := rand.Text()
	setHeaders(w.Header(), ".html", "default-src 'none'; style-src 'nonce-"+nonce+"'; img-src data:; "+
		"base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(http.StatusUnauthorized)
	_ = signInPage.Execute(w, map[string]string{"Nonce": nonce, "Complaint": complaint}) // only the connection can fail
}
