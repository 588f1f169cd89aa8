package config

import (
	"encoding"
	"fmt"
	"reflect"
)

// A setting is one field of a Config, or of a section in it.
type setting struct {
	key   string // dotted, such as archive.timeouts.connect
	value reflect.Value
}

// fields returns what lies directly in the section that is named key.
func fields(section reflect.Value, key string) []setting {
	var all []setting
	for field, value := range section.Fields() {
		all = append(all, setting{join(key, field.Tag.Get("yaml")), value})
	}
	return all
}

// leaves returns every setting under section that is not itself a section.
// A list counts as one setting.
func leaves(section reflect.Value, key string) []setting {
	var all []setting
	for _, field := range fields(section, key) {
		if isSection(field.value) {
			all = append(all, leaves(field.value, field.key)...)
		} else {
			all = append(all, field)
		}
	}
	return all
}

// snapshot returns every setting as text, which later changes cannot reach.
func snapshot(root reflect.Value) map[string]string {
	values := map[string]string{}
	for _, leaf := range leaves(root, "") {
		values[leaf.key] = fmt.Sprintf("%#v", leaf.value)
	}
	return values
}

func isSection(v reflect.Value) bool { return v.Kind() == reflect.Struct && !parsesItself(v) }
func isList(v reflect.Value) bool    { return v.Kind() == reflect.Slice && !parsesItself(v) }

func parsesItself(v reflect.Value) bool {
	return v.Addr().Type().Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func join(section, name string) string {
	if section == "" {
		return name
	}
	return section + "." + name
}
