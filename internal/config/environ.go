package config

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

const variablePrefix = "ORIGIN_"

// serviceLink matches the NAME=value entries that Kubernetes gives every pod
// for each Service in its namespace, which may well be called origin-admin.
var serviceLink = regexp.MustCompile(`^\w+_(SERVICE_(HOST|PORT\w*)=|PORT_\d+_(TCP|UDP|SCTP)\w*=|PORT=(tcp|udp|sctp)://)`)

// decodeEnviron applies the ORIGIN_… entries of environ to root. An empty
// variable counts as unset, since that is what templates make of a missing one.
func decodeEnviron(root reflect.Value, environ []string, given places) error {
	known := map[string]setting{}
	for _, leaf := range leaves(root, "") {
		known[variableName(leaf.key)] = leaf
	}

	var errs []error
	for _, entry := range environ {
		name, text, _ := strings.Cut(entry, "=")
		text = strings.TrimSpace(text) // Secrets made from files end in a newline.
		if text == "" || !strings.HasPrefix(name, variablePrefix) {
			continue
		}
		if into, ok := known[name]; ok {
			errs = append(errs, decodeVariable(root, name, text, into, given))
		} else if !serviceLink.MatchString(entry) {
			errs = append(errs, misspeltVariable(name, known))
		}
	}
	return errors.Join(errs...)
}

func variableName(key string) string {
	return variablePrefix + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

// decodeVariable reads a list as YAML, and any other value as it stands, so
// that a token needs no quoting.
func decodeVariable(root reflect.Value, name, text string, into setting, given places) error {
	given.set(into.key, name)
	if isList(into.value) {
		d := decoder{root: root, given: given, place: func(int) string { return name }}
		return d.decode(text, into)
	}
	if err := setScalar(into.value, text); err != nil {
		return errorAt(name, into.key, err)
	}
	return nil
}

// misspeltVariable returns an error if name, which is not known, was surely
// meant as a setting: it lies in a section, or is a slip away from a known name.
// Any other name, such as ORIGIN_VERSION, belongs to someone else.
func misspeltVariable(name string, known map[string]setting) error {
	var inSection []string
	for _, other := range slices.Sorted(maps.Keys(known)) {
		key := known[other].key
		// Short names get no slack: ORIGIN_STAGE is not ORIGIN_STATE misspelt.
		if editDistance(name, other) <= min(2, (len(key)-1)/5) {
			return fmt.Errorf("%s: unknown setting; did you mean %s?", name, other)
		}
		if section, _, nested := strings.Cut(key, "."); nested && strings.HasPrefix(name+"_", variableName(section)+"_") {
			inSection = append(inSection, other)
		}
	}
	if inSection == nil {
		return nil
	}
	return fmt.Errorf("%s: unknown setting; this section has: %s", name, strings.Join(inSection, ", "))
}
