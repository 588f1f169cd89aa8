package promises

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// openAPI is the description that a server gives of its admin API.
type openAPI map[string]any

type operation struct{ method, path string }

func (o operation) String() string { return o.method + " " + o.path }

func describe(t *testing.T, s server) openAPI {
	t.Helper()
	return decodeYAML(t, s.Ask(http.MethodGet, "/api/v1/openapi.yaml").Want(t, http.StatusOK).Body)
}

// operations returns those with a method, in order of path.
func (api openAPI) operations(method string) (all []operation) {
	paths := object(api["paths"])
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		if object(paths[path])[strings.ToLower(method)] != nil {
			all = append(all, operation{method, path})
		}
	}
	return all
}

// facts returns every parameter, status and field. It covers fields that a healthy
// server leaves out; a test in internal/admin holds the description to real responses.
func (api openAPI) facts() facts {
	f := facts{}
	for _, method := range methods {
		for _, o := range api.operations(method) {
			described := object(object(object(api["paths"])[o.path])[strings.ToLower(method)])
			for _, parameter := range array(described["parameters"]) {
				p := api.resolve(parameter)
				api.addSchema(f, fmt.Sprintf("%s: parameter %s", o, p["name"]), p["schema"])
			}
			for status, response := range object(described["responses"]) {
				f[fmt.Sprintf("%s: %s", o, status)] = true
				for contentType, content := range object(api.resolve(response)["content"]) {
					api.addSchema(f, fmt.Sprintf("%s: %s %s body", o, status, contentType), object(content)["schema"])
				}
			}
		}
	}
	return f
}

func (api openAPI) addSchema(f facts, path string, node any) {
	schema := api.resolve(node)
	if schema["type"] != nil {
		f[fmt.Sprintf("%s is described as %v", path, schema["type"])] = true
	}
	for _, value := range array(schema["enum"]) {
		f[fmt.Sprintf("%s may be %v", path, value)] = true
	}
	for name, property := range object(schema["properties"]) {
		api.addSchema(f, path+"."+name, property)
	}
	for _, part := range array(schema["allOf"]) {
		api.addSchema(f, path, part)
	}
	for _, keyword := range []string{"items", "additionalProperties"} {
		if element := object(schema[keyword]); element != nil {
			api.addSchema(f, path+"[]", element)
		}
	}
}

// resolve follows a $ref within the description.
func (api openAPI) resolve(node any) map[string]any {
	ref, ok := object(node)["$ref"].(string)
	if !ok {
		return object(node)
	}
	target := map[string]any(api)
	for name := range strings.SplitSeq(strings.TrimPrefix(ref, "#/"), "/") {
		target = object(target[name])
	}
	return api.resolve(target)
}

// object and array return nil for a value of another kind.
func object(value any) map[string]any {
	m, _ := value.(map[string]any)
	return m
}

func array(value any) []any {
	a, _ := value.([]any)
	return a
}
