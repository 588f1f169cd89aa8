package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
)

// A decoder copies one YAML text into settings. It walks the syntax tree itself
// because yaml.Unmarshal cannot say on which line a value stood, and stops at
// the first mistake.
type decoder struct {
	root    reflect.Value         // the whole Config, searched for a misplaced key
	place   func(line int) string // names a line of the text in errors
	given   places
	stated  map[string]bool // the keys that have a value; a bare "key:" has none
	anchors map[string]ast.Node
	errs    []error
}

// decodeFile applies the text of the file that is called name to root, and returns the keys
// to which it gives a value.
func decodeFile(root reflect.Value, name, text string, given places) (stated map[string]bool, err error) {
	d := decoder{root: root, given: given, place: func(line int) string {
		return fmt.Sprintf("%s:%d", name, line)
	}}
	err = d.decode(text, setting{value: root})
	return d.stated, err
}

func (d *decoder) decode(text string, into setting) error {
	// Repeated keys are left to section, whose error gives the whole key.
	file, err := parser.ParseBytes([]byte(text), 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return d.syntaxError(err, text, into.key)
	}
	d.anchors, d.stated = map[string]ast.Node{}, map[string]bool{}
	docs := slices.DeleteFunc(file.Docs, func(doc *ast.DocumentNode) bool {
		return doc.Body == nil || doc.Body.Type() == ast.DirectiveType
	})
	for i, doc := range docs {
		if i > 0 {
			d.fail(doc.Body, into.key, errors.New("a second YAML document starts here; remove the --- above it"))
			break
		}
		d.value(doc.Body, into)
	}
	return errors.Join(d.errs...)
}

// syntaxError leaves out what the library quotes from the text, which may be a secret.
func (d *decoder) syntaxError(err error, text, key string) error {
	line, message := 1, err.Error()
	if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
		line, message = syntax.GetToken().Position.Line, syntax.GetMessage()
	}
	message, _, _ = strings.Cut(message, `: "`)
	// Text pasted from a web page can look right and still not parse.
	if before, _, found := strings.Cut(text, "\u00a0"); found {
		message += fmt.Sprintf("; line %d has a no-break space, which may be the cause", 1+strings.Count(before, "\n"))
	}
	return errorAt(d.place(line), key, fmt.Errorf("not valid YAML: %s", message))
}

func (d *decoder) value(node ast.Node, into setting) {
	switch node := node.(type) {
	case *ast.AnchorNode:
		d.anchors[source(node.Name)] = node.Value
		d.value(node.Value, into)
	case *ast.AliasNode:
		target := d.anchors[source(node.Value)]
		if target == nil || target.Type() == ast.AliasType {
			d.fail(node, into.key, errors.New("this alias has no anchor; quote a value that starts with *"))
			return
		}
		d.value(target, into)
	case *ast.TagNode:
		d.fail(node, into.key, errors.New("YAML tags are not supported; a value that starts with ! needs quotes"))
	default:
		switch {
		case isSection(into.value):
			d.section(node, into)
		case isList(into.value):
			d.list(node, into)
		default:
			d.scalar(node, into)
		}
	}
}

func (d *decoder) section(node ast.Node, into setting) {
	if node.Type() == ast.NullType {
		return // Every line under it is commented out.
	}
	known := fields(into.value, into.key)
	mapping, ok := node.(*ast.MappingNode)
	if !ok {
		d.fail(node, into.key, fmt.Errorf(`expected "key: value" pairs, with keys from: %s`, names(known)))
		return
	}
	seen := map[string]int{}
	for _, pair := range mapping.Values {
		key := join(into.key, source(pair.Key))
		i := slices.IndexFunc(known, func(s setting) bool { return s.key == key })
		switch {
		case i < 0:
			d.fail(pair.Key, key, unknownKey(key, known, leaves(d.root, "")))
		case seen[key] != 0:
			d.fail(pair.Key, key, fmt.Errorf("already set on line %d", seen[key]))
		default:
			seen[key] = line(pair.Key)
			d.given.set(key, d.place(seen[key]))
			d.value(pair.Value, known[i])
		}
	}
}

func (d *decoder) list(node ast.Node, into setting) {
	sequence, ok := node.(*ast.SequenceNode)
	if !ok {
		d.fail(node, into.key, errors.New(`expected a list: items in [brackets] or on lines that start with "- ", or [] for none`))
		return
	}
	d.stated[into.key] = true
	n := len(sequence.Values)
	into.value.Set(reflect.MakeSlice(into.value.Type(), n, n))
	for i, item := range sequence.Values {
		key := fmt.Sprintf("%s[%d]", into.key, i)
		d.given[key] = d.place(line(item))
		d.value(item, setting{key, into.value.Index(i)})
	}
}

func (d *decoder) scalar(node ast.Node, into setting) {
	var text string
	switch node := node.(type) {
	case *ast.NullNode:
	case *ast.LiteralNode:
		text = strings.TrimSpace(node.Value.Value)
	case ast.ScalarNode:
		text = source(node)
	default:
		d.fail(node, into.key, errors.New("expected a single value; quote one that starts with [ or {"))
		return
	}
	if text != "" || node.Type() == ast.StringType {
		d.stated[into.key] = true
	}
	if err := setScalar(into.value, text); err != nil {
		d.fail(node, into.key, err)
	}
}

func (d *decoder) fail(node ast.Node, key string, err error) {
	d.errs = append(d.errs, errorAt(d.place(line(node)), key, err))
}

// source returns a scalar as it was written, less its quotes.
func source(node ast.Node) string { return node.GetToken().Value }

func line(node ast.Node) int { return node.GetToken().Position.Line }
