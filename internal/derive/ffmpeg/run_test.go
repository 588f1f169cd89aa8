package ffmpeg

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
)

var (
	copyAll = []string{"-map", "0:v", "-c", "copy", "-f", "framecrc", "pipe:1"}
	urgent  = Limits{Urgent: true} // so that a busy machine does not starve a test
)

// A watchedSource calls a function before each read, which may refuse it.
type watchedSource struct {
	media.Bytes
	before func(offset, length int64) error
}

func (s watchedSource) Open(offset, length int64) (io.ReadCloser, error) {
	if err := s.before(offset, length); err != nil {
		return nil, err
	}
	return s.Bytes.Open(offset, length)
}

func TestProbeAndPackets(t *testing.T) {
	t.Parallel()
	film, err := os.ReadFile(mediatest.Encode(t, "a.mkv", strings.Fields(
		"-f lavfi -i color=s=16x16:d=4 -f lavfi -i sine=d=1 -c:v libx264 -g 50 -c:a flac -metadata:s:a language=fra")...))
	if err != nil {
		t.Fatal(err)
	}
	src := media.Bytes(film)
	p, err := installed(t).Probe(t.Context(), src, urgent)
	if err != nil {
		t.Fatal(err)
	}
	if v, a := p.Streams[0], p.Streams[1]; v.Codec != "h264" || v.Width == 0 || a.SampleRate != 44100 || a.Tag("LANGUAGE") != "fra" {
		t.Errorf("got %+v", p)
	}
	var keys []time.Duration
	err = installed(t).Packets(t.Context(), src, urgent, 0, func(p Packet) {
		if p.Stream == 0 && p.Key {
			keys = append(keys, p.Time)
		}
	})
	if err != nil || len(keys) != 2 || keys[1]-keys[0] != 2*time.Second {
		t.Errorf("key frames are at %v: %v", keys, err)
	}
}

func TestABadlyInterleavedSourceIsReadAboutOnce(t *testing.T) {
	t.Parallel()
	film := mediatest.MP4{Turn: 6 * time.Second}.Film(mediatest.Options{Duration: 30 * time.Second, Bitrate: 3e6})
	var requests, read atomic.Int64
	src := watchedSource{film, func(_, length int64) error {
		requests.Add(1)
		read.Add(length)
		return nil
	}}
	var last Progress
	var out bytes.Buffer
	c := Command{Source: src, Output: copyAll, Stdout: &out, Limits: urgent, Progress: func(p Progress) { last = p }}
	if err := installed(t).Run(t.Context(), c); err != nil {
		t.Fatal(err)
	}
	if frames := strings.Count(out.String(), "\n0,"); frames != 30*mediatest.FrameRate || last.Time < 29*time.Second {
		t.Errorf("ffmpeg read %d frames, and its progress was %+v", frames, last)
	}
	if read.Load() > src.Size() || requests.Load() > src.Size()/minSpan+10 {
		t.Errorf("%d requests read %d bytes of %d", requests.Load(), read.Load(), src.Size())
	}
}

func TestStandardInput(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	film := bytes.NewReader(mediatest.Film(mediatest.Options{Duration: time.Second}))
	err := installed(t).Run(t.Context(), Command{Stdin: film, Format: "mpegts", Output: copyAll, Stdout: &out, Limits: urgent})
	if frames := strings.Count(out.String(), "\n0,"); err != nil || frames != mediatest.FrameRate {
		t.Errorf("got %d frames and %v", frames, err)
	}
}

// By itself, ffmpeg would take the failure for the end of the file, and report success.
func TestAFailureOfTheSourceIsNotFFmpegs(t *testing.T) {
	t.Parallel()
	replaced := errors.New("the object was replaced")
	src := watchedSource{mediatest.Film(mediatest.Options{Duration: time.Minute}), func(offset, length int64) error {
		if middle := int64(2 << 20); offset <= middle && middle < offset+length {
			return replaced
		}
		return nil
	}}
	err := installed(t).Run(t.Context(), Command{Source: src, Output: copyAll, Limits: urgent})
	if _, ok := errors.AsType[*SourceError](err); !ok || !errors.Is(err, replaced) {
		t.Errorf("got %T %v", err, err)
	}
}

func TestWaitingForTheSourceCountsTowardsNoLimit(t *testing.T) {
	t.Parallel()
	c := child{input: new(input), limits: Limits{Memory: DefaultMemory, Stall: watchInterval / 2, Time: watchInterval / 2}}
	c.written.Store(new(Progress))
	c.input.reading.Add(1)
	ctx, cancel := context.WithTimeout(t.Context(), 3*watchInterval)
	defer cancel()
	if err := c.watch(ctx, os.Getpid()); err != nil {
		t.Error(err)
	}
}

func TestTheInputNeedsItsPath(t *testing.T) {
	t.Parallel()
	in, err := listen(media.Bytes("film"))
	if err != nil {
		t.Fatal(err)
	}
	defer in.close()
	in.serve(func(err error) { t.Error(err) })
	for url, want := range map[string]int{in.url: http.StatusOK, strings.TrimSuffix(in.url, in.path): http.StatusNotFound} {
		resp, err := http.Get(url)
		if err != nil {
			t.Fatal(err)
		}
		if resp.Body.Close(); resp.StatusCode != want {
			t.Errorf("%s gives %s", url, resp.Status)
		}
	}
}

func TestAnUploadOpensNothingElse(t *testing.T) {
	t.Parallel()
	private := filepath.Join(t.TempDir(), "private.ts")
	if err := os.WriteFile(private, mediatest.Film(mediatest.Options{Duration: time.Second}), 0o600); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("ffmpeg requested %s", r.URL)
		http.ServeFile(w, r, private)
	}))
	t.Cleanup(server.Close)

	for place, target := range map[string]string{"file": private, "server": server.URL + "/private.ts"} {
		for kind, upload := range map[string]string{
			"playlist": "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:1,\n" + target + "\n#EXT-X-ENDLIST\n",
			"concat":   "ffconcat version 1.0\nfile '" + target + "'\n",
			"MPD": `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" type="static">` +
				`<Period><AdaptationSet mimeType="video/mp2t"><Representation id="0"><BaseURL>` + target + `</BaseURL></Representation></AdaptationSet></Period></MPD>`,
			"MOV": referringTo(t, target),
		} {
			t.Run(kind+" naming a "+place, func(t *testing.T) {
				t.Parallel()
				var out bytes.Buffer
				err := installed(t).Run(t.Context(), Command{Source: media.Bytes(upload), Output: copyAll, Stdout: &out, Limits: urgent})
				if strings.Contains(out.String(), "\n0,") {
					t.Errorf("ffmpeg read frames: %.200s", &out)
				}
				if kind != "MOV" { // which is opened, and has no frames
					wantReason(t, err, "ffmpeg failed: ")
				}
			})
		}
	}
}

// referringTo returns a QuickTime file whose data reference is an alias of another file.
func referringTo(t *testing.T, target string) string {
	const fixedPart, absolutePath = 150, 2
	if len(target)%2 != 0 {
		target += "\x00"
	}
	alias := slices.Concat([]byte("\x00\x00\x00\x00alis"), make([]byte, 4+fixedPart), []byte{0, absolutePath, 0, byte(len(target))}, []byte(target), []byte{0xFF, 0xFF, 0, 0})
	binary.BigEndian.PutUint32(alias, uint32(len(alias)))

	film, err := os.ReadFile(mediatest.Encode(t, "a.mov", "-f", "lavfi", "-i", "color=s=16x16:d=0.2", "-c:v", "mpeg4"))
	if err != nil {
		t.Fatal(err)
	}
	const selfReference = "\x00\x00\x00\x0Curl \x00\x00\x00\x01"
	at := bytes.Index(film, []byte(selfReference))
	for _, parent := range []string{"moov", "trak", "mdia", "minf", "dinf", "dref"} {
		size := film[bytes.LastIndex(film[:at], []byte(parent))-4:]
		binary.BigEndian.PutUint32(size, binary.BigEndian.Uint32(size)+uint32(len(alias)-len(selfReference)))
	}
	return string(slices.Replace(film, at, at+len(selfReference), alias...))
}
