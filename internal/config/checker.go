package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A checker collects faults, each with the place where its setting was given,
// so that one run shows an operator all of them.
type checker struct {
	given places
	errs  []error
}

func (c *checker) failf(key, format string, args ...any) {
	c.errs = append(c.errs, errorAt(c.given.of(key), key, fmt.Errorf(format, args...)))
}

func (c *checker) err() error { return errors.Join(c.errs...) }

func (c *checker) oneOf(key, value string, allowed ...string) {
	if !slices.Contains(allowed, value) {
		c.failf(key, "%q is not one of: %s", value, strings.Join(allowed, ", "))
	}
}

func atLeast[T cmp.Ordered](c *checker, key string, value, least T) {
	if value < least {
		c.failf(key, "must be at least %v, not %v", least, value)
	}
}

func between[T cmp.Ordered](c *checker, key string, value, least, most T) {
	if value < least || value > most {
		c.failf(key, "must be from %v to %v, not %v", least, most, value)
	}
}

// blame picks which of two clashing settings an error points at: the second,
// unless it is only a default.
func (c *checker) blame(first, second string) string {
	if c.given.of(second) == "" && c.given.of(first) != "" {
		return first
	}
	return second
}
