package media

import (
	"errors"
	"fmt"
	"strings"

	"origin/internal/media/advice"
)

// An UnplayableError means that the content of a source cannot be served, so
// that trying again is useless until the source changes.
type UnplayableError struct {
	Reason string // what is wrong and how to repair it, for an admin to read
}

func (e *UnplayableError) Error() string { return e.Reason }

// Unplayable formats an *UnplayableError.
func Unplayable(format string, args ...any) error {
	return &UnplayableError{Reason: fmt.Sprintf(format, args...)}
}

// UnsupportedVideo refuses a source for its video codec.
func UnsupportedVideo(name string, s advice.Source) error {
	return Unplayable("the video is %s, which browsers do not play in HLS or DASH; %s; convert it with: %s", name, advice.AddsH264, s.ConvertVideo())
}

// IsForVideo reports whether the source was refused for its video, and so has some.
func (e *UnplayableError) IsForVideo() bool { return strings.HasPrefix(e.Reason, "the video is ") }

// IsForEncryption reports whether the reason is that a track is encrypted, which no
// conversion mends.
func (e *UnplayableError) IsForEncryption() bool {
	return strings.HasPrefix(e.Reason, "the video is encrypted") || strings.HasPrefix(e.Reason, "the audio is encrypted")
}

// IsForAudio reports whether the reason is that of UnsupportedAudio. If the source has
// video, that may be served without its sound.
func (e *UnplayableError) IsForAudio() bool {
	return strings.HasPrefix(e.Reason, "the audio is ") && !e.IsForEncryption()
}

// UnsupportedAudio refuses a source for its audio codec.
func UnsupportedAudio(name string, s advice.Source) error {
	return Unplayable("the audio is %s, which browsers do not play in HLS or DASH; %s; convert it with: %s", name, advice.AddsAAC, s.ConvertAudio())
}

// IsConvertible reports whether err refuses a source only for its container or a codec, which
// an origin with ffmpeg mends. It is false of one that is damaged, encrypted or of no known kind.
func IsConvertible(err error) bool {
	e, ok := errors.AsType[*UnplayableError](err)
	return ok && !e.IsForEncryption() && (e.IsForVideo() || e.IsForAudio() || strings.HasPrefix(e.Reason, "the container is "))
}
