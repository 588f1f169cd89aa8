package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"time"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/packager"
)

// limits allow for a picture of 8K, and for a sheet's worth of 4K on one busy core. A
// request waits for the run, so it has the usual priority.
var limits = ffmpeg.Limits{Memory: 1 << 30, Time: 12 * time.Second, Urgent: true}

// A decoder turns stills into pixels.
type decoder struct{ tool *ffmpeg.Tool }

// decode runs ffmpeg once, for stills that canShare a run. It returns them upright and in
// sRGB, reduced if need be to fit a box. If any gives no picture, the error is an *Error.
func (d *decoder) decode(ctx context.Context, stills []*packager.Still, display *media.Display, box image.Point) ([]*image.RGBA, error) {
	const bytesPerPixel = 4
	width, height := display.Fit(stills[0].Format, box.X, box.Y)
	each := bytesPerPixel * width * height
	out := pixels(make([]byte, 0, each*len(stills)))
	graph := d.filters(stills[0], display, width, height)
	format, file := packager.Bitstream(stills)
	err := d.tool.Run(ctx, ffmpeg.Command{
		Stdin: bytes.NewReader(file), Format: format, Stdout: &out, Limits: limits,
		// Probing would decode the first picture twice. Gradual refresh needs showall.
		Input: []string{"-filter_threads", "1", "-threads", "1", "-probesize", "32", "-flags2", "showall", "-noautorotate"},
		Output: slices.Concat(d.tool.FPSMode("passthrough"), []string{
			"-vf", graph, "-frames:v", strconv.Itoa(len(stills)),
			"-threads", "1", "-pix_fmt", "rgba", "-f", "rawvideo", "pipe:1",
		}),
	})
	if _, failed := errors.AsType[*ffmpeg.Error](err); err != nil && !failed {
		return nil, err
	}
	if err == nil && len(out) != cap(out) {
		err = fmt.Errorf("ffmpeg gave %d bytes of pictures, not %d", len(out), cap(out))
	}
	if err != nil {
		return nil, &Error{"ffmpeg cannot decode the title's key frames; the origin's log has the cause", err}
	}
	var pictures []*image.RGBA
	for pix := range slices.Chunk(out, each) {
		pictures = append(pictures, &image.RGBA{Pix: pix, Stride: bytesPerPixel * width, Rect: image.Rect(0, 0, width, height)})
	}
	return pictures, nil
}

// pixels takes what ffmpeg writes, up to its capacity.
type pixels []byte

func (b *pixels) Write(p []byte) (int, error) {
	if len(p) > cap(*b)-len(*b) {
		return 0, &ffmpeg.Error{Reason: "ffmpeg gave more pixels than it was asked for"}
	}
	*b = append(*b, p...)
	return len(p), nil
}
