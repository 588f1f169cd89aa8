package advice

import (
	"fmt"
	"slices"
	"strings"
)

// These say what the origin does by itself about a fault, if it has ffmpeg.
const (
	AddsH264   = "an origin with ffmpeg adds H.264"
	AddsLadder = "an origin with ffmpeg adds H.264 in a ladder"
	AddsAAC    = "an origin with ffmpeg adds AAC if no other audio plays"
	Converts   = "an origin with ffmpeg converts it"
)

// A Source is what the commands that repair a file depend on. Each of them writes MP4. The
// zero value stands for a file of which nothing is known.
type Source struct {
	// Range is "PQ" or "HLG" if the video is HDR.
	Range string
	// AudioPlays says of each audio track whether browsers decode it, so that it is copied.
	AudioPlays []bool
	// Subtitles is set if there may be some that are text. Bitmaps are the positions, from
	// one, of those that are not, which MP4 cannot hold.
	Subtitles bool
	Bitmaps   []int
}

const (
	opening = "ffmpeg -i INPUT"
	output  = "OUTPUT.mp4"
	// ffmpeg before version 6 calls FLAC in MP4 experimental.
	copyAudio = "-c:a copy -strict -2"
	// These are the layouts that browsers play. Left alone, ffmpeg keeps the side
	// channels of AC-3 and DTS in a custom one.
	plainLayout = "'aformat=cl=5.1|stereo|mono'"
	// A bare crop trims an odd width or height, which libx264 refuses.
	evenSize = "crop"
)

// Commands that depend on nothing more.
const (
	RemuxAudio     = opening + " -map 0:a " + copyAudio + " " + output
	EncodeAudio    = opening + " -map 0:a -c:a aac -af " + plainLayout + " " + output
	ExtractProgram = opening + " -map 0:p:NUMBER:v -map '0:p:NUMBER:a?' -c copy " + output
)

// Remux returns the command that changes only the container.
func (s Source) Remux() string { return s.command("-c:v copy", copyAudio) }

// ConvertAudio returns the command that makes AAC of the audio that browsers do not decode.
func (s Source) ConvertAudio() string { return s.command("-c:v copy", s.audio()) }

// ConvertVideo returns the command that does so too, and makes H.264 in SDR.
func (s Source) ConvertVideo() string { return s.command(s.video(), s.audio()) }

// Convert returns the command that encodes every track anew, for a damaged file.
func (s Source) Convert() string {
	s.AudioPlays = nil
	return s.ConvertVideo()
}

// AddKeyFrames is ConvertVideo with a key frame every 2 s. The encoder's own interval is
// 250 pictures, which in a slide show is minutes.
func (s Source) AddKeyFrames() string {
	return s.command(s.video()+" -force_key_frames 'expr:gte(t,n_forced*2)'", s.audio())
}

func (s Source) command(video, audio string) string {
	// Left alone, ffmpeg keeps one audio track, and takes cover art for video.
	parts := []string{opening, "-map '0:V:0?' -map '0:a?'"}
	if s.Subtitles {
		parts = append(parts, "-map '0:s?'")
		for _, position := range s.Bitmaps {
			parts = append(parts, fmt.Sprintf("-map -0:%d", position-1))
		}
		parts = append(parts, "-c:s mov_text")
	}
	return strings.Join(append(parts, video, audio, output), " ")
}

func (s Source) video() string {
	transfer, hdr := map[string]string{"PQ": "smpte2084", "HLG": "arib-std-b67"}[s.Range]
	if !hdr {
		return "-c:v libx264 -vf format=yuv420p," + evenSize
	}
	return "-c:v libx264 -vf " + ToneMap(transfer) + "," + evenSize + " -colorspace bt709 -color_primaries bt709 -color_trc bt709"
}

func (s Source) audio() string {
	if !slices.Contains(s.AudioPlays, true) {
		return "-c:a aac -af " + plainLayout
	}
	options := []string{copyAudio}
	for n, plays := range s.AudioPlays {
		if !plays {
			options = append(options, fmt.Sprintf("-c:a:%d aac -filter:a:%d %s", n, n, plainLayout))
		}
	}
	return strings.Join(options, " ")
}

// ToneMap returns the filters that turn BT.2020 into 8-bit BT.709, given ffmpeg's name for
// its transfer function. Reference white is 203 nits (ITU-R BT.2408), and the Möbius curve
// leaves what is well below that as it is.
func ToneMap(transfer string) string {
	return "setparams=color_trc=" + transfer + ":colorspace=bt2020nc:color_primaries=bt2020,zscale=t=linear:npl=203," +
		"format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv420p"
}

// WithoutCommand returns a reason without the clause that quotes a command, which is for
// an admin alone. That is the last clause, in the reasons that any release has stored.
func WithoutCommand(reason string) string {
	before, _, quotes := strings.Cut(reason, opening)
	if clause := strings.LastIndex(before, "; "); quotes && clause >= 0 {
		return before[:clause]
	}
	return before
}
