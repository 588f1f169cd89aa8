package picture

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/jpeg"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
	"origin/internal/tooltest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	// card is red and green above, and blue and white below.
	card = "color=white:s=%s:r=5,drawbox=0:0:iw/2:ih/2:red:fill,drawbox=iw/2:0:iw/2:ih/2:lime:fill,drawbox=0:ih/2:iw/2:ih/2:blue:fill"
	// clock is a grey whose level is 8 times the time in seconds.
	clock = "color=s=64x48:r=5,format=gray,geq=8*T"
	x264  = " -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 5 -sc_threshold 0 "
)

func cardOf(size string) string { return "-f lavfi -i " + fmt.Sprintf(card, size) }

// A world is a Catalog and a Store in memory.
type world struct {
	objects, pictures sync.Map
	reads             atomic.Int64
	stall             chan struct{} // if set, reads wait for it to close
}

func (w *world) put(key string, data []byte) catalog.Object {
	w.objects.Store(key, data)
	o, _ := w.Object(context.Background(), key)
	return o
}

func (w *world) Object(_ context.Context, key string) (catalog.Object, error) {
	data, ok := w.objects.Load(key)
	if !ok {
		return catalog.Object{}, archive.ErrNotFound
	}
	b := data.([]byte)
	return catalog.Object{Object: archive.Object{Key: key, Size: int64(len(b)), ETag: fmt.Sprint(crc32.ChecksumIEEE(b))}}, nil
}

type source struct {
	media.Bytes
	world *world
}

func (s source) Open(offset, length int64) (io.ReadCloser, error) {
	if s.world.reads.Add(1); s.world.stall != nil {
		<-s.world.stall
	}
	return s.Bytes.Open(offset, length)
}

func (w *world) Source(_ context.Context, o archive.Object) media.Source {
	data, _ := w.objects.Load(o.Key)
	return source{data.([]byte), w}
}

func (*world) Upgrade(_ context.Context, t *catalog.Title) (*catalog.Title, error) { return t, nil }
func (*world) Recheck(context.Context, string) error                               { return nil }

func (w *world) Picture(_ context.Context, source archive.Object, name string) ([]byte, error) {
	if data, ok := w.pictures.Load(source.ETag + name); ok {
		return data.([]byte), nil
	}
	return nil, archive.ErrNotFound
}

func (w *world) PutPicture(_ context.Context, source archive.Object, name string, data []byte) error {
	w.pictures.Store(source.ETag+name, data)
	return nil
}

var findFFmpeg = sync.OnceValues(func() (*ffmpeg.Tool, error) { return ffmpeg.Find(context.Background(), ffmpeg.Auto) })

func realFFmpeg(t *testing.T) *ffmpeg.Tool {
	t.Helper()
	tooltest.Tool(t, "ffmpeg")
	tool, err := findFFmpeg()
	must(t, err)
	return tool
}

func (w *world) maker(t *testing.T, tool *ffmpeg.Tool) *Maker {
	t.Helper()
	m := New(Options{Catalog: w, Store: w, FFmpeg: tool, Log: slog.New(slog.NewTextHandler(t.Output(), nil))})
	t.Cleanup(func() { must(t, m.Close()) })
	return m
}

// encoded returns what ffmpeg writes to a file of some name. Spaces part its arguments.
func encoded(t *testing.T, name, args string) []byte {
	t.Helper()
	data, err := os.ReadFile(mediatest.Encode(t, name, strings.Fields(args)...))
	must(t, err)
	return data
}

func (w *world) title(t *testing.T, key string, data []byte) *catalog.Title {
	t.Helper()
	x, err := packager.Build(media.Bytes(data))
	must(t, err)
	o := w.put(key, data)
	return &catalog.Title{Object: o, Version: o.ETag, Index: x}
}

func assetOf(renditions ...*catalog.Title) *catalog.Asset {
	return &catalog.Asset{Renditions: renditions}
}

// pictureOf returns a function that takes the results of a Maker's method.
func pictureOf(t *testing.T) func([]byte, error) image.Image {
	t.Helper()
	return func(data []byte, err error) image.Image {
		t.Helper()
		must(t, err)
		picture, err := jpeg.Decode(bytes.NewReader(data))
		must(t, err)
		return picture
	}
}

func rgbAt(picture image.Image, x, y int) color.RGBA {
	return color.RGBAModel.Convert(picture.At(x, y)).(color.RGBA)
}

// describe gives a picture's size and the colours of its quarters, each channel to within a tolerance.
func describe(picture image.Image, tolerance uint8) string {
	size := picture.Bounds().Size()
	text := fmt.Sprintf("%dx%d", size.X, size.Y)
	for _, quarter := range [...]image.Point{{1, 1}, {3, 1}, {1, 3}, {3, 3}} {
		c := rgbAt(picture, size.X*quarter.X/4, size.Y*quarter.Y/4)
		snap := func(level uint8) uint8 {
			switch {
			case level <= tolerance:
				return 0
			case level >= 255-tolerance:
				return 255
			default:
				return level
			}
		}
		names := map[[3]uint8]string{{255, 0, 0}: "red", {0, 255, 0}: "green", {0, 0, 255}: "blue", {255, 255, 255}: "white", {}: "black"}
		name, ok := names[[3]uint8{snap(c.R), snap(c.G), snap(c.B)}]
		if !ok {
			name = fmt.Sprint(c)
		}
		text += " " + name
	}
	return text
}

// secondAt reads the clock at a pixel.
func secondAt(picture image.Image, x, y int) int { return (int(rgbAt(picture, x, y).G) + 4) / 8 }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
