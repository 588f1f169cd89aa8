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

// Commands that mend a source, for reasons and warnings to quote.
const (
	remuxCommand        = "ffmpeg -i INPUT -map '0:v:0?' -map '0:a?' -c copy OUTPUT.ts"
	convertVideoCommand = "ffmpeg -i INPUT -map 0:v:0 -map '0:a?' -c:v libx264 -pix_fmt yuv420p -c:a copy OUTPUT.ts"
	convertAudioCommand = "ffmpeg -i INPUT -map '0:v:0?' -map 0:a -c:v copy -c:a aac OUTPUT.ts"
	convertCommand      = "ffmpeg -i INPUT -c:v libx264 -pix_fmt yuv420p -c:a aac OUTPUT.ts"
)
