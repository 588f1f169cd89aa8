package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/catalog"
)

func cardImage(width, height int, last color.Color) image.Image {
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	for i, c := range []color.Color{color.RGBA{255, 0, 0, 255}, color.RGBA{0, 255, 0, 255}, color.RGBA{0, 0, 255, 255}, last} {
		draw.Draw(picture, picture.Rect.Add(image.Pt(i%2*width/2, i/2*height/2)), image.NewUniform(c), image.Point{}, draw.Src)
	}
	return picture
}

func cardJPEG() []byte {
	file, _ := encode(cardImage(96, 64, color.White), posterQuality)
	return file
}

func cardPNG(width, height int) []byte {
	var file bytes.Buffer
	_ = png.Encode(&file, cardImage(width, height, color.NRGBA{255, 255, 255, 0}))
	return file.Bytes()
}

func withOrientation(file []byte, order binary.AppendByteOrder, orientation uint16) []byte {
	tiff := []byte(map[bool]string{true: "II", false: "MM"}[order == binary.LittleEndian])
	tiff = order.AppendUint16(order.AppendUint32(order.AppendUint16(tiff, 42), 8), 1)
	tiff = order.AppendUint32(order.AppendUint16(order.AppendUint16(tiff, 0x0112), 3), 1)
	tiff = append(order.AppendUint16(tiff, orientation), "\x00\x00\x00\x00\x00\x00"...)
	return slices.Concat(file[:2], []byte{0xFF, exifMarker, 0, byte(len(tiff) + 8)}, []byte("Exif\x00\x00"), tiff, file[2:])
}

func TestAnUploadedPosterNeedsNoFFmpeg(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		file  []byte
		width int
		want  string
	}{
		"PNG, partly transparent": {cardPNG(400, 200), 200, "320x160 red green blue black"},
		"a tall PNG":              {cardPNG(40, 3840), 0, "20x1920 red green blue black"},
		"WebP":                    {encoded(t, "a.webp", cardOf("96x64")+",format=bgra -frames:v 1 -lossless 1"), 0, "96x64 red green blue white"},
		"lossy WebP":              {encoded(t, "a.webp", cardOf("96x64")+" -frames:v 1"), 0, "96x64 red green blue white"},
		"turned clockwise":        {withOrientation(cardJPEG(), binary.BigEndian, 6), 0, "64x96 blue red white green"},
		"turned anticlockwise":    {withOrientation(cardJPEG(), binary.LittleEndian, 8), 0, "64x96 green white red blue"},
		"mirrored":                {withOrientation(cardJPEG(), binary.LittleEndian, 2), 0, "96x64 green red white blue"},
		"upright, with Exif":      {withOrientation(cardJPEG(), binary.LittleEndian, 1), 0, "96x64 red green blue white"},
	} {
		w := new(world)
		w.put("a.jpg", c.file)
		data, err := w.maker(t, nil).Poster(t.Context(), &catalog.Asset{Poster: "a.jpg"}, Poster{Width: c.width})
		if got := describe(pictureOf(t)(data, err), 8); got != c.want || hasMetadata(data) {
			t.Errorf("%s gives %s, want %s with no metadata", name, got, c.want)
		}
	}
	if got, err := convertUpload(t.Context(), cardJPEG(), 160); err != nil || !bytes.Equal(got, cardJPEG()) {
		t.Errorf("a JPEG file that fits was changed (%v)", err)
	}
}

func TestABadUploadIsRefusedWithItsCause(t *testing.T) {
	t.Parallel()
	bomb := cardPNG(8, 8)
	binary.BigEndian.PutUint64(bomb[16:], 60000<<32|60000)
	binary.BigEndian.PutUint32(bomb[29:], crc32.ChecksumIEEE(bomb[12:29]))
	// Its canvas is of one pixel, and its frame of 16,384 by 16,384.
	lying := "RIFF\x24\x00\x00\x00WEBPVP8X\x0a\x00\x00\x00" + strings.Repeat("\x00", 10) + "VP8L\x06\x00\x00\x00\x2f\xff\xff\xff\x0f\x00"
	for cause, file := range map[string][]byte{
		"it has 0 bytes":        {},
		"it has 33554433 bytes": make([]byte, maxUploadSize+1),
		"it is not a JPEG":      []byte("<svg onload='alert(1)'/>"),
		"it is damaged":         cardJPEG()[:700],
		"60000 by 60000":        bomb,
		"webp: invalid format":  []byte(lying),
	} {
		w := new(world)
		w.put("a.jpg", file)
		_, err := w.maker(t, nil).Poster(t.Context(), &catalog.Asset{Poster: "a.jpg"}, Poster{})
		if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestAnUploadedPosterWinsUnlessATimeIsGivenOrItIsBadOrGone(t *testing.T) {
	t.Parallel()
	w := new(world)
	m, asset := w.maker(t, realFFmpeg(t)), assetOf(w.title(t, "a.mp4", encoded(t, "a.mp4", cardOf("32x32")+" -frames:v 1"+x264)))
	w.put("good.jpg", cardJPEG())
	w.put("bad.jpg", cardJPEG()[:700])
	for _, c := range []struct {
		key   string
		time  *time.Duration
		width int
	}{{"good.jpg", nil, 96}, {"good.jpg", new(time.Duration(0)), 32}, {"bad.jpg", nil, 32}, {"gone.jpg", nil, 32}} {
		asset.Poster = c.key
		if got := pictureOf(t)(m.Poster(t.Context(), asset, Poster{Time: c.time})).Bounds().Dx(); got != c.width {
			t.Errorf("%+v gives a width of %d", c, got)
		}
	}
}

func FuzzExif(f *testing.F) {
	f.Add(withOrientation(cardJPEG()[:30], binary.BigEndian, 6))
	f.Add(withOrientation(cardJPEG()[:30], binary.LittleEndian, 9))
	f.Fuzz(func(t *testing.T, file []byte) {
		if o := exifOrientation(file); o < 1 || o > len(orientations) || o > 1 && !hasMetadata(file) {
			t.Errorf("the orientation is %d", o)
		}
	})
}
