package advice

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

// Commands that repair a source, for reasons and warnings to quote.
const (
	Remux        = fromInput + "-c copy OUTPUT.mkv"
	RemuxAudio   = "ffmpeg -i INPUT -map 0:a -c copy OUTPUT.mka"
	ConvertVideo = fromInput + toH264 + "-c:a copy OUTPUT.mkv"
	ConvertAudio = fromInput + "-c:v copy " + toAAC + "OUTPUT.mp4" // which keeps a phone's rotation
	Convert      = fromInput + toH264 + toAAC + "OUTPUT.mp4"
	// The encoder's own interval is 250 pictures, which in a slide show is minutes.
	AddKeyFrames = fromInput + toH264 + "-force_key_frames 'expr:gte(t,n_forced*2)' -c:a copy OUTPUT.mkv"
)
