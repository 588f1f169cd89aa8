package load_test

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"

	"origin/internal/load"
)

func TestRedirectedAndCompressedPlaylistOfWholeSegments(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.files["/v1/init.mp4"], s.files["/v1/a.m4s"], s.files["/b.m4s"] = "..init", "a", "b"
		s.before = func(w http.ResponseWriter, r *http.Request) bool {
			switch {
			case r.URL.Path == "/master.m3u8":
				http.Redirect(w, r, "/v1/list.m3u8?k=1", http.StatusFound)
			case r.Header.Get("Accept-Encoding") == "gzip":
				w.Header().Set("Content-Encoding", "gzip")
				z := gzip.NewWriter(w)
				defer z.Close()
				_, _ = io.WriteString(z, mediaPlaylist(`#EXT-X-MAP:URI="init.mp4",BYTERANGE="4@2"`+
					"\n#EXTINF:2,\na.m4s?k=%2F\n#EXT-X-GAP\n#EXTINF:2,\nlost.m4s\n#EXTINF:2,\n../b.m4s\n"))
			default:
				return false
			}
			return true
		}
		var pieces []string
		o := s.options()
		o.Verify = func(p load.Piece) error {
			pieces = append(pieces, fmt.Sprintf("%s %d %s", p.URL.Path, p.Offset, p.Data))
			return nil
		}
		r := run(t, o)
		s.wantLog(t, "0s /master.m3u8", "0s /v1/list.m3u8?k=1", "0s /v1/init.mp4 bytes=2-5", "0s /v1/a.m4s?k=%2F", "0s /b.m4s")
		if r.Smooth != 1 || r.Elapsed != 6 || !slices.Equal(pieces, []string{"/v1/init.mp4 2 init", "/v1/a.m4s 0 a", "/b.m4s 0 b"}) {
			t.Errorf("got %+v from %q", r, pieces)
		}
	})
}

func TestAlternateAudioIsNeededToPlay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		s.files["/master.m3u8"] = `#EXTM3U
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="other",NAME="x",DEFAULT=YES,URI="absent.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="fr",URI="absent.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",DEFAULT=YES,URI="audio.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="a"
film.m3u8
`
		s.files["/audio.m3u8"] = mediaPlaylist("#EXTINF:2,\nen.aac\n#EXTINF:2,\nen.aac\n") // it ends long before the video
		s.files["/en.aac"] = "sound"
		s.delay(func(r *http.Request) time.Duration {
			if r.URL.Path == "/en.aac" {
				return 3 * time.Second
			}
			return 0
		})
		if r := run(t, s.options()); r.Startup.Worst != 3 || r.Stalls != 1 || r.StallTime != 1 || r.Elapsed != 64 || r.Bytes != 110 {
			t.Errorf("got %+v", r)
		}
	})
}

func TestCMCDTellsTheSessionAndTheBuffer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite()
		var sent []string
		s.delay(func(r *http.Request) time.Duration {
			sent = append(sent, r.URL.Query().Get("k")+r.URL.Query().Get("CMCD"))
			return 1030 * time.Millisecond
		})
		o := s.options()
		o.URLs, o.CMCD = []string{host + "/film.m3u8?k=kept:"}, true
		run(t, o)
		sid := strings.TrimPrefix(sent[0], "kept:")
		want := []string{"kept:" + sid, "bl=0,dl=0," + sid, "bl=6000,dl=6000," + sid, "bl=11000,dl=11000," + sid}
		if !strings.HasPrefix(sid, `sid="`) || !slices.Equal(sent[:4], want) {
			t.Errorf("got %q, want %q", sent[:4], want)
		}
	})
}

func TestFailedSegment(t *testing.T) {
	status := func(code int) func(http.ResponseWriter) {
		return func(w http.ResponseWriter) { w.WriteHeader(code) }
	}
	partial := func(body string) func(http.ResponseWriter) {
		return func(w http.ResponseWriter) {
			w.Header().Set("Content-Range", "bytes 10-19/100")
			w.WriteHeader(http.StatusPartialContent)
			_, _ = io.WriteString(w, body)
		}
	}
	for name, c := range map[string]struct {
		answer  func(http.ResponseWriter)
		times   int
		cause   string
		count   int
		stalled load.Seconds
	}{
		"503 is retried, and no refusal": {status(503), 3, "segment: HTTP 503", 3, 1},
		"retries run out":                {status(500), 99, "segment: HTTP 500", 7, 94},
		"404 is final":                   {status(404), 1, "segment: HTTP 404", 1, 94},
		"the range is ignored":           {status(200), 1, "segment: wrong range", 1, 94},
		"the range is short":             {partial("01234"), 1, "segment: wrong range", 1, 94},
		"the bytes are wrong":            {partial("xxxxxxxxxx"), 1, "segment: wrong bytes", 1, 94},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newSite()
				s.before = func(w http.ResponseWriter, r *http.Request) bool {
					if !isSegment(r, 1) || c.times == 0 {
						return false
					}
					c.times--
					c.answer(w)
					return true
				}
				o := s.options()
				o.Verify = func(p load.Piece) error {
					if !strings.HasPrefix(s.files[p.URL.Path][p.Offset:], string(p.Data)) {
						return errors.New("not the film")
					}
					return nil
				}
				r := run(t, o)
				if len(r.Errors) != 1 || r.Errors[0].Cause != c.cause || r.Errors[0].Count != c.count || r.StallTime != c.stalled || r.Refused > 0 {
					t.Errorf("got %+v", r)
				}
			})
		})
	}
}

func TestUnplayablePlaylistIsExplainedInPlainText(t *testing.T) {
	for want, text := range map[string]string{
		"does not begin":    "<html>",
		"neither variants":  "#EXTM3U\n",
		"it is live":        "#EXTM3U\n#EXT-X-TARGETDURATION:6\n#EXTINF:6,\na.ts\n",
		"over the limit":    mediaPlaylist(strings.Repeat("\n", load.MaxPlaylist)),
		"lists variants":    "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nfilm.m3u8\n",
		"lasts -6s":         mediaPlaylist("#EXTINF:-6,\na.ts\n"),
		"0@0 is impossible": mediaPlaylist("#EXTINF:6,\n#EXT-X-BYTERANGE:0\na.ts\n"),
		`\x1b[2J\u009b`:     mediaPlaylist("#EXT-X-PLAYLIST-TYPE:\x1b[2J\u009b\n#EXTINF:6,\na.ts\n"),
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite()
			s.files["/film.m3u8"] = text
			r := run(t, s.options())
			var out strings.Builder
			if err := r.WriteText(&out); err != nil {
				t.Fatal(err)
			}
			control := strings.ContainsFunc(out.String(), func(r rune) bool { return r != '\n' && unicode.IsControl(r) })
			if r.NeverStarted != 1 || r.Elapsed != 0 || control || !strings.Contains(out.String(), want) {
				t.Errorf("got %q, want it to say %q", &out, want)
			}
		})
	}
}
