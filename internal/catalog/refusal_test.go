package catalog

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/store"
	"origin/internal/media"
	"origin/internal/media/mediatest"
)

// notInTS ends the reason for which the first release refused a codec.
const notInTS = ", which HLS players do not take in MPEG-TS; convert it with: ffmpeg -i INPUT OUTPUT.ts"

func TestOnlyAnEarlierRefusalOfACodecThatIsReadNowIsNotFinal(t *testing.T) {
	for reason, final := range map[string]bool{
		"the video is VP9" + notInTS:                      false,
		"the video is AV1" + notInTS:                      false,
		"the audio is FLAC" + notInTS:                     false,
		"the audio is DTS" + notInTS:                      false,
		"the video is VP8" + notInTS:                      true,
		"the video is MPEG-4 Part 2" + notInTS:            true,
		"the audio is encrypted; upload a decrypted copy": true,
		"the file is empty":                               true,
	} {
		if IsFinal(reason, 0) != final || !IsFinal(reason, media.Facts) {
			t.Errorf("%q: want final to be %v for the first release, and true for this one", reason, final)
		}
	}
}

// refused returns the record of a title that the first release has refused.
func refused(t *testing.T, a archive.Archive, key, reason string) Record {
	t.Helper()
	r := recordOf(stat(t, a, key), Failed)
	r.Error = reason
	return r
}

func TestATitleThatAnEarlierReleaseRefusedIsTriedOnceMore(t *testing.T) {
	for _, onDemand := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			l := newLibrary()
			mended := l.add("mended", mediumTS(), 1)[0]
			broken := l.add("broken", []byte("not a video"), 2)
			retried, hopeless := broken[0], broken[1]
			state := stateWith(t, func(s *store.Store) {
				must(t, s.Put(nil, refused(t, l, mended, "the video is VP9"+notInTS),
					refused(t, l, retried, "the audio is FLAC"+notInTS), refused(t, l, hopeless, "the video is VP8"+notInTS)))
			})
			var read [2]int
			for start := range read {
				c := open(t, l, state, onDemand)
				time.Sleep(time.Minute)
				want := Counts{Ready: 1, Failed: 2}
				if onDemand && start == 0 {
					want = Counts{Pending: 2, Failed: 1}
				}
				if got := c.Counts(); got != want {
					t.Errorf("on demand %v, start %d: before any request there are %+v, want %+v", onDemand, start, got, want)
				}
				titleOf(t, c, mended)
				for _, key := range broken {
					_, err := c.Title(t.Context(), key)
					if _, ok := errors.AsType[*media.UnplayableError](err); !ok {
						t.Errorf("on demand %v: %s gives %v", onDemand, key, err)
					}
				}
				if r, _ := c.Record(retried); r.Facts != media.Facts {
					t.Errorf("on demand %v: the new failure is stored as %+v", onDemand, r)
				}
				read[start] = l.bytesRead(mended, retried)
				must(t, c.Close())
			}
			if read[1] != read[0] || l.bytesRead(hopeless) > 0 {
				t.Errorf("on demand %v: a file was read needlessly: %v", onDemand, l.read)
			}
		})
	}
}

// folder is a library that holds the ladder "film", and can list it.
type folder struct{ *library }

func newFolder() folder {
	f := folder{newLibrary()}
	for key, bitrate := range map[string]int{"film/low.ts": 200_000, "film/mid.ts": 400_000, "film/high.ts": 800_000} {
		f.objects[key] = mediatest.Film(mediatest.Options{Duration: 4 * time.Second, Bitrate: bitrate})
	}
	return f
}

func (f folder) ListDir(ctx context.Context, prefix string) (objects []archive.Object, _ error) {
	for o, err := range f.List(ctx) {
		if err != nil {
			return nil, err
		}
		if rest, ok := strings.CutPrefix(o.Key, prefix); ok && !strings.Contains(rest, "/") {
			objects = append(objects, o)
		}
	}
	return objects, nil
}

func TestALadderGainsAFileThatAnEarlierReleaseRefused(t *testing.T) {
	for _, onDemand := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			f, state := newFolder(), t.TempDir()
			high := f.objects["film/high.ts"]
			f.objects["film/high.ts"] = make([]byte, len(high))
			c := open(t, f, state, onDemand)
			if asset, err := c.Asset(t.Context(), "film"); err != nil || len(asset.Renditions) != 2 {
				t.Fatalf("got %+v and %v", asset, err)
			}
			must(t, c.store.Put(nil, refused(t, f, "film/high.ts", "the video is AV1"+notInTS)))
			must(t, c.Close())

			f.objects["film/high.ts"] = high // under the same ETag
			c = open(t, f, state, onDemand)
			if onDemand {
				_, err := c.Asset(t.Context(), "film")
				must(t, err)
			}
			time.Sleep(time.Minute)
			if r, _ := c.Record("film"); !slices.Contains(r.Summary.Renditions, "film/high.ts") {
				t.Errorf("on demand %v: the ladder is %+v", onDemand, r.Summary)
			}
		})
	}
}
