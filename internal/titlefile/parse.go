package titlefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// MaxSize is the most bytes that a title file may have.
	MaxSize = 32 << 10
	// maxTokens bounds the YAML parser's memory, which grows with the square of the
	// nesting. A track that is described in full takes 19.
	maxTokens = 4096
)

// ErrTooLarge refuses a file of more than MaxSize.
var ErrTooLarge = &Error{Reason: fmt.Sprintf("it is over the %d KiB that it may have", MaxSize>>10)}

// Parse returns what a title file says, or its first mistake as an *Error.
func Parse(data []byte) (File, error) {
	if len(data) > MaxSize {
		return File{}, ErrTooLarge
	}
	text, err := decodeText(data)
	if err != nil {
		return File{}, err
	}
	root, err := parseYAML(text)
	if err != nil || root == nil {
		return File{}, err
	}
	return readFile(root)
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decodeText takes UTF-8 and UTF-16, with or without a byte-order mark.
func decodeText(data []byte) (string, error) {
	fallback := unicode.UTF8
	if len(data) > 1 && data[0] == 0 {
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	} else if len(data) > 1 && data[1] == 0 {
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded, _, _ := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), data) // they replace what they cannot read
	text := lineEnds.Replace(string(decoded))
	if i := strings.IndexAny(text, "\x00\uFFFD"); i >= 0 {
		return "", &Error{1 + strings.Count(text[:i], "\n"), "this is not Unicode text; save the file as UTF-8"}
	}
	return text, nil
}

// parseYAML returns the body of the only document, or nil if there is none.
func parseYAML(text string) (_ ast.Node, err error) {
	defer func() {
		if recover() != nil { // a fault in the YAML library must not let one upload stop the server
			err = &Error{Reason: "not valid YAML"}
		}
	}()
	tokens := lexer.Tokenize(text)
	if len(tokens) > maxTokens {
		return nil, &Error{Reason: fmt.Sprintf("it has more than the %d YAML tokens that it may have", maxTokens)}
	}
	file, err := parser.Parse(tokens, 0)
	if syntax, ok := errors.AsType[yaml.Error](err); ok && syntax.GetToken() != nil {
		message, _, _ := strings.Cut(syntax.GetMessage(), "\n")
		return nil, &Error{syntax.GetToken().Position.Line, fmt.Sprintf("not valid YAML: %.120s", message)}
	}
	if err != nil {
		return nil, &Error{Reason: "not valid YAML"}
	}
	docs := slices.DeleteFunc(file.Docs, func(doc *ast.DocumentNode) bool {
		return doc.Body == nil || doc.Body.Type() == ast.DirectiveType
	})
	switch len(docs) {
	case 0:
		return nil, nil
	case 1:
		return docs[0].Body, nil
	}
	return nil, errorAt(docs[1].Body, "a second YAML document starts here; remove the --- above it")
}

func lineOf(node ast.Node) int { return node.GetToken().Position.Line }

func errorAt(node ast.Node, format string, args ...any) error {
	return &Error{lineOf(node), fmt.Sprintf(format, args...)}
}

// A field is a key of a mapping, and what reads its value.
type field struct {
	key  string
	read func(ast.Node) error
}

// readMapping walks the syntax tree because yaml.Unmarshal forgets the lines, and
// would not keep a file called 1.10 or the language "no" as they are written.
func readMapping(node ast.Node, fields ...field) error {
	var keys []string
	for _, f := range fields {
		keys = append(keys, f.key)
	}
	mapping, ok := node.(*ast.MappingNode)
	if !ok {
		return errorAt(node, `expected "key: value", with a space after the colon; the keys here are %s`, strings.Join(keys, ", "))
	}
	for _, pair := range mapping.Values {
		key := pair.Key.GetToken().Value
		i := slices.Index(keys, key)
		if i < 0 {
			return errorAt(pair.Key, "unknown key %.40q; the keys here are %s", key, strings.Join(keys, ", "))
		}
		if err := fields[i].read(pair.Value); err != nil {
			return err
		}
	}
	return nil
}

// scalar is a field with a single value, which set is given as it is written.
func scalar(key string, set func(text string) error) field {
	return field{key, func(node ast.Node) error {
		switch node.(type) {
		case *ast.NullNode:
			return errorAt(node, "%s has no value", key)
		case *ast.StringNode, *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode:
			text := strings.TrimSpace(node.GetToken().Value)
			if err := set(text); err != nil {
				return errorAt(node, "%s is %.40q; %v", key, text, err)
			}
			return nil
		}
		return errorAt(node, "%s takes a single value; quote one that starts with punctuation", key)
	}}
}

// itemsOf takes a single value as a list of one.
func itemsOf(node ast.Node) []ast.Node {
	switch node := node.(type) {
	case *ast.NullNode:
		return nil
	case *ast.SequenceNode:
		return node.Values
	}
	return []ast.Node{node}
}
