package admin_test

import (
	"bytes"
	"cmp"
	"io"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// operations loads the file that an origin serves, and returns what it describes
// by "METHOD /path".
func operations(t *testing.T, o *origintest.Origin) map[string]*routers.Route {
	t.Helper()
	spec, err := openapi3.NewLoader().LoadFromData(o.Ask(http.MethodGet, "/api/v1/openapi.yaml").Want(t, http.StatusOK).Body)
	must(t, err)
	must(t, spec.Validate(t.Context()))
	all := map[string]*routers.Route{}
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			all[method+" "+path] = &routers.Route{Spec: spec, Path: path, PathItem: item, Method: method, Operation: operation}
		}
	}
	return all
}

func TestOpenAPIHasExactlyTheRoutes(t *testing.T) {
	t.Parallel()
	var served []string
	for _, route := range routes(t) {
		if strings.Contains(route, " /api/v1/") {
			served = append(served, strings.NewReplacer("/api/v1", "", "*", "{key}").Replace(route))
		}
	}
	slices.Sort(served)
	if described := slices.Sorted(maps.Keys(operations(t, origintest.Start(t, nil)))); !slices.Equal(served, described) {
		t.Errorf("the router has\n%q\nand openapi.yaml has\n%q", served, described)
	}
}

func TestOpenAPIDescribesRealAnswers(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, func(c *config.Config) {
		c.Limits.Upload, c.Derive.FFmpeg = config.MiB, tooltest.Tool(t, "ffmpeg")
	})
	o.Put("notes.ts", []byte("no film"))
	add(t, o, "film.ts", film(1))
	watchTogether(t, o, "film.ts")
	addLadder(t, o)
	pcm, err := os.ReadFile(mediatest.Encode(t, "pcm.wav", "-f", "lavfi", "-i", "sine=duration=1"))
	must(t, err)
	add(t, o, "pcm.wav", pcm)

	described := operations(t, o)
	untried := maps.Clone(described)
	for _, c := range []struct {
		operation, key, query string
		body                  []byte
		status                int
	}{
		{operation: "PUT /pins/{key}", status: 202},
		{operation: "PUT /pins/{key}", key: "notes.ts", status: 422},
		{operation: "GET /pins", status: 200},
		{operation: "DELETE /pins/{key}", status: 200},
		{operation: "POST /warm/{key}", query: "for=2h", status: 202},
		{operation: "GET /cache/{key}", status: 200},
		{operation: "GET /titles", status: 200},
		{operation: "GET /titles", query: "q=FILM&prefix=f&state=ready&after=a&limit=1", status: 200},
		{operation: "GET /titles", query: "state=lost", status: 400},
		{operation: "GET /titles/{key}", status: 200},
		{operation: "GET /titles/{key}", key: "dune", status: 200},
		{operation: "GET /titles/{key}", key: "notes.ts", status: 200},
		{operation: "GET /titles/{key}", key: "absent.ts", status: 404},
		{operation: "GET /stats", status: 200},
		{operation: "GET /stats", query: "from=yesterday", status: 400},
		{operation: "GET /stats", query: "from=2026-02-01&to=2026-01-31", status: 400},
		{operation: "GET /stats/{key}", query: "from=2020-01-01", status: 200},
		{operation: "GET /stats/{key}", query: "format=csv", status: 200},
		{operation: "GET /stats/{key}", query: "format=xls", status: 400},
		{operation: "GET /stats/{key}", key: "absent.ts", status: 404},
		{operation: "GET /overview", status: 200},
		{operation: "GET /jobs", status: 200},
		{operation: "POST /jobs/{key}", query: "task=poster", status: 400},
		{operation: "POST /jobs/{key}", key: "pcm.wav", query: "task=compatibility", status: 202},
		{operation: "GET /titles/{key}", key: "pcm.wav", status: 200},
		{operation: "GET /windows", status: 200},
		{operation: "GET /cluster", status: 200},
		{operation: "GET /server", status: 200},
		{operation: "GET /openapi.yaml", status: 200},
		{operation: "POST /events", body: []byte(`{"Records": []}`), status: 200},
		{operation: "DELETE /cache/{key}", status: 200},
		{operation: "PUT /titles/{key}", body: film(2), status: 409},
		{operation: "PUT /titles/{key}", query: "replace=true", body: make([]byte, config.MiB+1), status: 413},
		{operation: "PUT /titles/{key}", query: "replace=true", body: film(2), status: 201},
		{operation: "PUT /indexes/{key}", query: "etag=1", body: []byte("no index"), status: 400},
		{operation: "DELETE /titles/{key}", status: 204},
		{operation: "DELETE /titles/{key}", status: 404},
		{operation: "DELETE /session", status: 204},
	} {
		route := described[c.operation]
		delete(untried, c.operation)
		url := o.Admin + "/api/v1" + strings.Replace(route.Path, "{key}", cmp.Or(c.key, "film.ts"), 1) + "?" + c.query
		r := request(t, route.Method, url, bytes.NewReader(c.body), "Expect", "100-continue")
		a := send(r).Want(t, c.status)

		for name := range r.URL.Query() {
			if route.Operation.Parameters.GetByInAndName("query", name) == nil {
				t.Errorf("%s: the parameter %s is not described", c.operation, name)
			}
		}
		response := route.Operation.Responses.Status(c.status)
		if response == nil {
			t.Fatalf("%s: the status %d is not described", c.operation, c.status)
		}
		if content := response.Value.Content.Get("application/json"); content != nil {
			seal(content.Schema.Value)
		}
		if err := openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: r, Route: route},
			Status:                 a.Status, Header: a.Header, Body: io.NopCloser(bytes.NewReader(a.Body)),
		}); err != nil {
			t.Errorf("%s: %v", c.operation, err)
		}
	}
	for operation := range untried {
		t.Errorf("%s is not tried", operation)
	}
}

// seal makes a schema refuse the fields that it does not name. The file leaves
// them open, so that clients made from it outlive additions.
func seal(s *openapi3.Schema) {
	for _, part := range s.AllOf {
		if s.Properties == nil {
			s.Properties = openapi3.Schemas{}
		}
		maps.Copy(s.Properties, part.Value.Properties)
		s.Required = append(s.Required, part.Value.Required...)
	}
	s.AllOf = nil
	if len(s.Properties) > 0 {
		s.WithoutAdditionalProperties()
	}
	for _, property := range s.Properties {
		seal(property.Value)
	}
	if s.Items != nil {
		seal(s.Items.Value)
	}
}
