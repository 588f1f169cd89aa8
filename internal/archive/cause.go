package archive

import (
	"errors"
	"io/fs"
	"net"
)

// A cause is the class of a failure. It decides whether to retry, and labels
// the error counter.
type cause string

const (
	causeTimeout     cause = "timeout"     // one of the three timeouts ran out
	causeUnavailable cause = "unavailable" // a broken connection, a 5xx, a failing disk
	causeChanged     cause = "changed"     // a pinned read was refused
	causeDenied      cause = "denied"      // credentials or permissions
	causeInvalid     cause = "invalid"     // wrong settings, or a server that breaks the protocol
)

var causes = []cause{causeTimeout, causeUnavailable, causeChanged, causeDenied, causeInvalid}

// A causedError is a failure whose class was decided where it arose.
type causedError struct {
	cause cause
	err   error
}

func (e causedError) Error() string { return e.err.Error() }
func (e causedError) Unwrap() error { return e.err }

// isDefinitive reports whether an error tells what the archive holds, and so is no failure.
func isDefinitive(err error) bool {
	return errors.Is(err, ErrNotFound) || errors.Is(err, ErrTooMany) || errors.Is(err, ErrCold)
}

func causeOf(err error) cause {
	if e, ok := errors.AsType[causedError](err); ok {
		return e.cause
	}
	if e, ok := errors.AsType[net.Error](err); ok && e.Timeout() {
		return causeTimeout
	}
	switch {
	case errors.Is(err, ErrChanged):
		return causeChanged
	case errors.Is(err, fs.ErrPermission):
		return causeDenied
	default:
		return causeUnavailable
	}
}
