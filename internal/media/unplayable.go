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

func foreignVideo(name string) error {
	return unplayable("the video is %s, which HLS players do not take in MPEG-TS; convert it with: %s", name, convertCommand)
}

func foreignAudio(name string) error {
	return unplayable("the audio is %s, which HLS players do not take in MPEG-TS; convert it with: %s", name, convertAudioCommand)
}

// toAAC names the layouts that browsers play. Left alone, ffmpeg keeps the side
// channels of AC-3 and DTS in a custom one.
const toAAC = "-c:a aac -af 'aformat=cl=5.1|stereo|mono'"

// Commands that mend a source, for reasons and warnings to quote.
const (
	remuxCommand        = "ffmpeg -i INPUT -map '0:v:0?' -map '0:a?' -c copy OUTPUT.ts"
	convertVideoCommand = "ffmpeg -i INPUT -map 0:v:0 -map '0:a?' -c:v libx264 -pix_fmt yuv420p -c:a copy OUTPUT.ts"
	convertAudioCommand = "ffmpeg -i INPUT -map '0:v:0?' -map 0:a -c:v copy " + toAAC + " OUTPUT.ts"
	convertCommand      = "ffmpeg -i INPUT -c:v libx264 -pix_fmt yuv420p " + toAAC + " OUTPUT.ts"
)
