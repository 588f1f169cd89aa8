package load

import (
	"crypto/tls"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"
	"syscall"
)

var (
	errUnplayable = errors.New("unplayable")
	errWrongRange = errors.New("wrong range")
	errWrongBytes = errors.New("wrong bytes")
)

// A statusError is a response without content.
type statusError struct {
	code       int
	retryAfter string // the header's value
}

func (s statusError) Error() string { return "HTTP " + strconv.Itoa(s.code) }

// permanent reports whether asking again is pointless. hls.js retries no 4xx.
func permanent(err error) bool {
	if status, ok := errors.AsType[statusError](err); ok {
		return status.code < 500
	}
	return errors.Is(err, errUnplayable) || errors.Is(err, errWrongRange) || errors.Is(err, errWrongBytes)
}

// causeOf names an error's class. The names are few, and hold no text of a server's.
func causeOf(err error) string {
	for _, known := range []error{errUnplayable, errWrongRange, errWrongBytes} {
		if errors.Is(err, known) {
			return known.Error()
		}
	}
	if status, ok := errors.AsType[statusError](err); ok {
		return status.Error()
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "cut short"
	case errors.As(err, new(*net.DNSError)):
		return "unknown host"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "bad certificate"
	}
	return "other"
}

// printable shortens a message that may quote a server, and escapes all that a
// terminal would act on.
func printable(message string) string {
	const limit = 300
	var b strings.Builder
	for _, r := range message {
		if b.Len() >= limit {
			return b.String() + "..."
		}
		if strconv.IsPrint(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
