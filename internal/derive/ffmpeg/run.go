package ffmpeg

import (
	"context"
	"io"
	"slices"

	"origin/internal/media"
)

// formats are the demuxers that may read a Source. None of them opens a second file or an
// address, as those of playlists, concat scripts and image sequences do. MOV would follow
// references to other files only with -enable_drefs.
const formats = "mov,matroska,mpegts,mpeg,avi,flv,live_flv,asf,mxf,ogg,dv,rm,wtv,ivf," +
	"wav,w64,aiff,caf,flac,mp3,aac,loas,ac3,eac3,dts,amr"

// A Command is one run of ffmpeg.
type Command struct {
	// The input is Source, or else Stdin. Format names the demuxer of Stdin, such as "mov"
	// or "jpeg_pipe", and must not come from a user.
	Source media.Source
	Stdin  io.Reader
	Format string

	// Input holds the options that go before -i. Output holds all that follows the input,
	// and ends in an absolute path or in "pipe:1", which is Stdout.
	Input, Output []string
	Stdout        io.Writer

	Limits Limits
	// Progress, if set, is called about twice a second, and never after Run has returned.
	Progress func(Progress)
}

// Run runs ffmpeg to its end. The error is the context's, a *SourceError if the source
// could not be read, or an *Error if ffmpeg failed. Any other is a fault of this machine.
func (t *Tool) Run(ctx context.Context, c Command) error {
	run := child{path: t.Path, stdin: c.Stdin, stdout: c.Stdout, limits: c.Limits, progress: c.Progress}
	input := []string{"-protocol_whitelist", "pipe", "-format_whitelist", c.Format, "-f", c.Format, "-i", "pipe:0"}
	if c.Source != nil {
		var err error
		if run.input, err = listen(c.Source); err != nil {
			return err
		}
		defer run.input.close()
		input = run.input.args()
	}
	run.args = slices.Concat([]string{"-nostdin", "-y", "-v", "error", "-nostats", "-progress", progressPipe}, c.Input, input, c.Output)
	return run.run(ctx)
}
