package packager

import (
	"errors"
	"testing"

	"origin/internal/chunks"
	"origin/internal/media"
)

func TestSpecsKeepTheNamesThatCacheFilesHave(t *testing.T) {
	for spec, want := range map[Spec]chunks.OutputID{{Format: Raw}: 0, TSSpec(0): 0x10000, TSSpec(2): 0x10002} {
		if got := spec.OutputID(); got != want {
			t.Errorf("%+v is stored as %x; want %x", spec, got, want)
		}
	}
}

func TestOnlyOutputsThatAnIndexHasAreOpened(t *testing.T) {
	stream := media.Stream{Chunks: []media.Span{{Size: 188}}}
	x := &media.Index{Streams: []media.Stream{stream, stream}}
	for n, role := range []Role{Main, AlternateAudio} {
		if o, err := Open(x, TSSpec(n)); err != nil || o.Role != role || o.Size() != 188 {
			t.Errorf("stream %d is %+v, %v", n, o, err)
		}
	}
	for _, spec := range []Spec{TSSpec(-1), TSSpec(2), {Format: TS, Revision: 200}, {Format: 7, Revision: 1}} {
		if _, err := Open(x, spec); !errors.Is(err, ErrNoOutput) {
			t.Errorf("%+v gives %v", spec, err)
		}
	}
}
