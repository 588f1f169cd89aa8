package config

import (
	"encoding"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// setScalar parses text into v. The field's type decides what the text means,
// never YAML's guess, so the token 0123 keeps its zero and a variable reads
// just as the file does. A type with a syntax of its own implements
// encoding.TextUnmarshaler.
//
// Errors never quote the value of a string, which may be a secret.
func setScalar(v reflect.Value, text string) error {
	if strings.ContainsRune(text, utf8.RuneError) {
		return errors.New("the value is not UTF-8 text; save it as UTF-8")
	}
	if first, _ := utf8.DecodeRuneInString(text); strings.ContainsRune("“”‘’„", first) {
		return errors.New(`the value starts with a curly quote; use a straight one (")`)
	}

	var err error
	switch target := v.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		err = target.UnmarshalText([]byte(text))
	case *time.Duration:
		*target, err = ParseDuration(text)
	case *bool:
		*target, err = parseBool(text)
	case *int:
		*target, err = parseInt(text)
	case *float64:
		*target, err = parseFloat(text)
	default:
		v.SetString(text)
	}
	return err
}

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, fmt.Errorf("%q is neither true nor false", text)
}

func parseInt(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	return n, nil
}

func parseFloat(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%q is not a number; write one such as 0.75", text)
	}
	return x, nil
}
