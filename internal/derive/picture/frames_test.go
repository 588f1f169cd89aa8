package picture

import (
	"errors"
	"io"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

type panicking struct{ media.Bytes }

func (panicking) Open(_, _ int64) (io.ReadCloser, error) { panic("index out of range") }

func TestAPanicInReadingAKeyFrameFailsOnlyItsPicture(t *testing.T) {
	film := mediatest.Film(mediatest.Options{Duration: 2 * time.Second})
	x := new(world).title(t, "film.ts", film).Index
	_, err := (&frames{index: x, source: panicking{film}}).read(packager.KeyFramesOf(x))
	if _, ok := errors.AsType[*Error](err); !ok {
		t.Errorf("got %T %v", err, err)
	}
}
