package ffmpeg

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// An Error means that ffmpeg refused its input, crashed, or passed a limit. The same input
// would most likely fail again.
type Error struct {
	Reason string // one line of printable text, for an admin to read
}

func (e *Error) Error() string { return e.Reason }

// A SourceError means that the source could not be read, so that another try may succeed.
type SourceError struct{ Err error }

func (e *SourceError) Error() string { return "read the source: " + e.Err.Error() }
func (e *SourceError) Unwrap() error { return e.Err }

const (
	maxLog       = 8 << 10
	reasonLines  = 4
	maxLineRunes = 200
)

// A logTail keeps the end of what a child writes to its standard error.
type logTail struct {
	text []byte
	cut  bool // the first line has lost its start
}

func (l *logTail) Write(p []byte) (int, error) {
	l.text = append(l.text, p...)
	if over := len(l.text) - maxLog; over > 0 {
		l.text, l.cut = l.text[over:], true
	}
	return len(p), nil
}

// address is how ffmpeg tells two instances of a component apart, as in "[mov @ 0x55d0]".
var address = regexp.MustCompile(` @ (0x)?[0-9a-f]+\]`)

// reason returns the last few different lines as one, with the input's URL left out.
func (l *logTail) reason(url string) string {
	text := address.ReplaceAllString(string(l.text), "]")
	if url != "" {
		text = strings.ReplaceAll(text, url, "input")
	}
	if _, rest, ok := strings.Cut(text, "\n"); ok && l.cut {
		text = rest
	}
	if strings.Contains(text, "Format not on whitelist") {
		return "the file is a playlist, a script, an image or of another format that is not converted"
	}
	var lines []string
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(strings.Map(printable, line))
		if runes := []rune(line); len(runes) > maxLineRunes {
			line = string(runes[:maxLineRunes]) + "…"
		}
		if line != "" && !strings.HasPrefix(line, "Last message repeated") && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines[max(len(lines)-reasonLines, 0):], "; ")
}

func printable(r rune) rune {
	if unicode.IsPrint(r) {
		return r
	}
	return ' '
}
