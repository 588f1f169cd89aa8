package media

import "fmt"

// An UnplayableError means that the content of a source cannot be served, so
// that trying again is useless until the source changes.
type UnplayableError struct {
	Reason string // what is wrong and how to mend it, for an admin to read
}

func (e *UnplayableError) Error() string { return e.Reason }

func unplayable(format string, args ...any) error {
	return &UnplayableError{Reason: fmt.Sprintf(format, args...)}
}
