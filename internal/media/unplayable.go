package media

import (
	"cmp"
	"fmt"
	"time"
)

// An UnplayableError means that the content of a source cannot be served, so
// that trying again is useless until the source changes.
type UnplayableError struct {
	Reason string // what is wrong and how to mend it, for an admin to read
}

func (e *UnplayableError) Error() string { return e.Reason }

func unplayable(format string, args ...any) error {
	return &UnplayableError{Reason: fmt.Sprintf(format, args...)}
}

func unsupportedVideo(name string) error {
	return unplayable("the video is %s, which HLS players do not take in MPEG-TS; convert it with: %s", name, convertCommand)
}

func unsupportedAudio(name string) error {
	return unplayable("the audio is %s, which HLS players do not take in MPEG-TS; convert it with: %s", name, convertAudioCommand)
}

// Parts of the commands below.
const (
	// Left alone, ffmpeg keeps one audio track, and takes cover art for video.
	fromInput = "ffmpeg -i INPUT -map '0:V:0?' -map '0:a?' "
	// A bare crop trims an odd width or height, which libx264 refuses.
	plainPicture = "format=yuv420p,crop"
	toH264       = "-c:v libx264 -vf " + plainPicture + " "
	// These are the layouts that browsers play. Left alone, ffmpeg keeps the side
	// channels of AC-3 and DTS in a custom one.
	plainLayout = "aformat=cl=5.1|stereo|mono"
	toAAC       = "-c:a aac -af '" + plainLayout + "' "
)

// Commands that mend a source, for reasons and warnings to quote.
const (
	remuxCommand        = fromInput + "-c copy OUTPUT.ts"
	convertVideoCommand = fromInput + toH264 + "-c:a copy OUTPUT.ts"
	convertAudioCommand = fromInput + "-c:v copy " + toAAC + "OUTPUT.ts"
	convertCommand      = fromInput + toH264 + toAAC + "OUTPUT.ts"
	// The encoder's own interval is 250 pictures, which in a slide show is minutes.
	addKeysCommand = fromInput + toH264 + "-force_key_frames 'expr:gte(t,n_forced*2)' -c:a copy OUTPUT.ts"
)

// fillAudioCommand puts silence wherever audio is absent from a title of length d.
func fillAudioCommand(d time.Duration) string {
	return fmt.Sprintf("%s-c:v copy -c:a aac -af 'aresample=async=1:first_pts=0,apad=whole_dur=%.1f,%s' OUTPUT.ts", fromInput, d.Seconds(), plainLayout)
}

// fillVideoCommand holds the last picture wherever video is absent from a title
// of length d.
func fillVideoCommand(d time.Duration, frameRate float64) string {
	return fmt.Sprintf("%s-c:v libx264 -vf %s,fps=%.5g,tpad=stop=-1:stop_mode=clone -t %.1f -c:a copy OUTPUT.ts",
		fromInput, plainPicture, cmp.Or(frameRate, 25), d.Seconds())
}
