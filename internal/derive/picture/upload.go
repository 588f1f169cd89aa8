package picture

import (
	"bytes"
	"context"
	"fmt"
	"image"
	_ "image/png" // for image.Decode
	"io"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
	_ "golang.org/x/image/webp" // likewise

	"origin/internal/media"
	"origin/internal/media/codec"
)

// These bound an uploaded poster, and so the memory that decoding it takes.
const (
	maxUploadSize   = 32 << 20
	maxUploadPixels = 25_000_000
)

// orientations has the matrix that each Exif orientation, from 1, calls for, as in a media.Display.
var orientations = [...][4]int32{
	{1, 0, 0, 1}, {-1, 0, 0, 1}, {-1, 0, 0, -1}, {1, 0, 0, -1}, {0, 1, 1, 0}, {0, 1, -1, 0}, {0, -1, -1, 0}, {0, -1, 1, 0},
}

// uploaded returns the poster that is made of an image in the archive.
func (m *Maker) uploaded(ctx context.Context, key string, width int) ([]byte, error) {
	o, err := m.catalog.Object(ctx, key)
	if err != nil {
		return nil, err
	}
	convert := func(ctx context.Context) ([]byte, error) {
		if o.Size == 0 || o.Size > maxUploadSize {
			return nil, badUpload("it has %d bytes, and may have from 1 to %d", o.Size, maxUploadSize)
		}
		body, err := m.catalog.Source(ctx, o.Object).Open(0, o.Size)
		if err != nil {
			return nil, err
		}
		defer body.Close()
		file := make([]byte, o.Size)
		if _, err := io.ReadFull(body, file); err != nil {
			return nil, err
		}
		return convertUpload(ctx, file, width)
	}
	return m.get(ctx, o, recipe{
		kind: posterKind, name: fmt.Sprintf("upload%d-w%d.jpg", posterRevision, width),
		make: func(ctx context.Context) ([]byte, error) { return m.posters.run(ctx, convert) },
	})
}

func badUpload(format string, args ...any) error {
	return &Error{Reason: "the title's uploaded poster cannot be used: " + fmt.Sprintf(format, args...)}
}

// convertUpload returns a JPEG, PNG or WebP file as a JPEG file of at most some width, upright,
// on black and without metadata. One that is all of that already stays as it is.
func convertUpload(ctx context.Context, file []byte, maxWidth int) ([]byte, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(file))
	if err != nil {
		return nil, badUpload("it is not a JPEG, PNG or still WebP image (%v)", err)
	}
	if pixels := float64(config.Width) * float64(config.Height); pixels < 1 || pixels > maxUploadPixels {
		return nil, badUpload("it is %d by %d, and may have from 1 to %d pixels", config.Width, config.Height, maxUploadPixels)
	}
	picture, _, err := image.Decode(cancellable{ctx, bytes.NewReader(file)})
	if err != nil {
		return nil, badUpload("it is damaged or cannot be decoded (%v)", err)
	}

	display, from := media.Display{Matrix: orientations[exifOrientation(file)-1]}, picture.Bounds()
	width, height := display.Fit(codec.Format{Width: from.Dx(), Height: from.Dy()}, maxWidth, maxPosterSide)
	const maxBytesPerPixel, headers = 2, 16 << 10
	if format == "jpeg" && isWholeJPEG(file) && !hasMetadata(file) && from.Size() == image.Pt(width, height) && len(file) <= maxBytesPerPixel*width*height+headers {
		return file, nil
	}
	if format == "webp" {
		expandLevels(picture)
	}
	out := image.NewRGBA(image.Rect(0, 0, width, height)) // whose alpha the encoder ignores
	draw.BiLinear.Transform(out, mapping(&display, from, out.Rect), picture, from, draw.Src, nil)
	return encode(out, posterQuality)
}

// expandLevels gives a lossy WebP image the full range that package image takes it to have.
// It is coded as video is, with black at 16 and white at 235.
func expandLevels(picture image.Image) {
	if translucent, ok := picture.(*image.NYCbCrA); ok {
		picture = &translucent.YCbCr
	}
	planes, ok := picture.(*image.YCbCr)
	if !ok {
		return
	}
	expand := func(plane []uint8, zero, span, newZero int) {
		for i, level := range plane {
			plane[i] = uint8(min(max(newZero+(int(level)-zero)*255/span, 0), 255))
		}
	}
	expand(planes.Y, 16, 219, 0)
	expand(planes.Cb, 128, 224, 128)
	expand(planes.Cr, 128, 224, 128)
}

// mapping returns the transformation that turns a rectangle at the origin as a display says,
// and makes it fill another.
func mapping(d *media.Display, from, to image.Rectangle) f64.Aff3 {
	w, h, across, down := float64(from.Dx()), float64(from.Dy()), float64(to.Dx()), float64(to.Dy())
	xx, yx := float64(d.Matrix[0])*across/w, float64(d.Matrix[1])*down/w
	xy, yy := float64(d.Matrix[2])*across/h, float64(d.Matrix[3])*down/h
	return f64.Aff3{xx, xy, -min(xx*w+xy*h, 0), yx, yy, -min(yx*w+yy*h, 0)}
}

// cancellable lets a context end the decoding of an image, which a progressive JPEG file
// with countless scans can draw out.
type cancellable struct {
	ctx context.Context
	io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.Reader.Read(p)
}
