package packager_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

var record = flag.Bool("record", false, "write the fixtures that the current Revision lacks")

// fingerprint hashes all that a version stands for: bytes, spans and cues.
func fingerprint(x title) string {
	h := sha256.New()
	for i, s := range x.TSStreams() {
		h.Write(x.bytes[i])
		for _, span := range slices.Concat(s.Segments, s.Chunks) {
			fmt.Fprintln(h, span.First, span.Offset, span.Duration, span.Discontinuity)
		}
	}
	var texts []string
	for _, t := range x.Texts {
		texts = append(texts, fmt.Sprintf("{%s %s %t %v}", t.Language, t.Name, t.Forced, t.Cues))
	}
	fmt.Fprintln(h, texts)
	return fmt.Sprintf("%x\n", h.Sum(nil))
}

// fixture returns a file in testdata. It is never rewritten, only created.
func fixture(t *testing.T, name string, content []byte) []byte {
	t.Helper()
	path := filepath.Join("testdata", name)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) && *record {
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return readFile(t, path)
}

func goldenSources(t testing.TB) map[string][]byte {
	t.Helper()
	paths, _ := filepath.Glob("testdata/*.source")
	if len(paths) == 0 {
		t.Fatal("testdata has no sources")
	}
	sources := map[string][]byte{}
	for _, path := range paths {
		sources[strings.TrimSuffix(filepath.Base(path), ".source")] = readFile(t, path)
	}
	return sources
}

func TestOutputChangesOnlyWithTheRevision(t *testing.T) {
	for name, source := range goldenSources(t) {
		x := serve(t, source)
		name = fmt.Sprintf("%s.r%d", name, media.Revision)
		stored, _ := x.MarshalBinary()
		if got := fingerprint(x); got != string(fixture(t, name+".sha256", []byte(got))) {
			t.Errorf("%s: the output has changed, so caches would mix old bytes with new; "+
				"undo that, or raise Revision and run this test with -record", name)
		}

		var old media.Index
		if err := old.UnmarshalBinary(fixture(t, name+".index", stored)); err != nil {
			t.Fatal(err)
		}
		if fingerprint(serveIndex(t, &old, source)) != fingerprint(x) {
			t.Errorf("%s: the stored index gives other output than a new one", name)
		}
	}
}

func TestCMAFChangesOnlyWithItsRevision(t *testing.T) {
	for name, source := range goldenSources(t) {
		h := sha256.New()
		for _, r := range serve(t, source).cmaf {
			for period := range r.Periods {
				h.Write(r.file(period))
			}
			fmt.Fprintln(h, r.Extents, r.Segments[len(r.Segments)-1].First)
		}
		name = fmt.Sprintf("%s.cmaf%d.sha256", name, packager.CMAFSpec(0).Revision)
		if got := fmt.Sprintf("%x\n", h.Sum(nil)); got != string(fixture(t, name, []byte(got))) {
			t.Errorf("%s: the output has changed; undo that, or raise cmaf.Revision and run this test with -record", name)
		}
	}
}

// The catalogue and the cluster tell by Facts alone whether an index must be built again.
func TestFactsGrowWithEachMuxersRevision(t *testing.T) {
	if least := packager.TSSpec(0).Revision + packager.CMAFSpec(0).Revision - 1; media.Facts < least {
		t.Errorf("media.Facts is %d, and must be at least %d", media.Facts, least)
	}
}

func TestIndexesOfEveryRevisionOpen(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.index")
	if len(paths) == 0 {
		t.Fatal("testdata has no indexes")
	}
	for _, path := range paths {
		var x media.Index
		if err := x.UnmarshalBinary(readFile(t, path)); err != nil || x.Streams[0].Tracks[0].Name == "" {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func storedIndex(t testing.TB, source []byte) (*media.Index, []byte) {
	t.Helper()
	x, err := packager.Build(media.Bytes(source))
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := x.MarshalBinary()
	return x, stored
}

func TestAnIndexSurvivesStorage(t *testing.T) {
	for name, source := range goldenSources(t) {
		want, stored := storedIndex(t, source)
		got := new(media.Index)
		if err := got.UnmarshalBinary(stored); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v (%v), want %+v", name, got, err, want)
		}
		if _, again := storedIndex(t, source); !bytes.Equal(again, stored) {
			t.Errorf("%s: a second index is stored as other bytes", name)
		}
	}
}

func TestADamagedIndexIsRefused(t *testing.T) {
	_, stored := storedIndex(t, mediatest.Film(options{Duration: time.Second}))
	for i := range stored {
		changed := bytes.Clone(stored)
		changed[i] ^= 0x10
		if new(media.Index).UnmarshalBinary(changed) == nil || new(media.Index).UnmarshalBinary(stored[:i]) == nil {
			t.Errorf("a change or a cut at byte %d went unnoticed", i)
		}
	}
}

func seal(body []byte) []byte {
	return binary.BigEndian.AppendUint32(slices.Clip(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestFieldsFromALaterReleaseAreIgnored(t *testing.T) {
	want, stored := storedIndex(t, mediatest.Film(options{Duration: time.Second}))
	got := new(media.Index)
	err := got.UnmarshalBinary(seal(slices.Concat(stored[:len(stored)-4], []byte("\x06new"))))
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestAnIndexIsSmall(t *testing.T) {
	x, stored := storedIndex(t, mediatest.Film(options{Duration: 5 * time.Minute, Bitrate: 30_000}))
	blocks := len(x.Streams[0].Blocks)
	if n := len(stored) / blocks; n > 130 {
		t.Errorf("%d bytes stored for each block", n)
	}
	if n := x.Footprint() / int64(blocks); n < 100 || n > 400 {
		t.Errorf("a footprint of %d bytes for each block", n)
	}
}
