package playback

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/origintest"
	"origin/internal/server"
	"origin/internal/token"
	"origin/internal/tooltest"
)

var (
	single = recipe{title{name: "film.mp4"}, encoded(video(short), audio(short), h264, aac)}
	// Its pictures have more slices than a saiz box can describe.
	sliced = recipe{title{name: "sliced.mp4", want: truth{aspect: 160.0 / 1080}}, encoded(bars(short, "160x1080", "5"), audio(short), h264, "-g 10 -vf noise=alls=30:allf=t -slices 68", aac)}
	ladder = recipe{title{name: "ladder", audio: "en"}, split(short)}
)

// A locked is an origin that encrypts and signs.
type locked struct {
	*origintest.Origin
	// forger is a proxy of it that gives wrong keys.
	forger string
}

func newLocked(t *testing.T, scheme string) locked {
	o := origintest.Start(t, func(c *config.Config) {
		c.Encryption.Scheme, c.Encryption.Secret, c.Signing.Keys = scheme, "sixteen characters", []string{"a signing key"}
	})
	target, _ := url.Parse(o.Public)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = func(r *http.Response) error {
		if path := r.Request.URL.Path; r.Request.Method == http.MethodPost || strings.HasSuffix(path, ".key") {
			body, err := io.ReadAll(r.Body)
			if body = regexp.MustCompile(`"k":".{8}`).ReplaceAll(body, []byte(`"k":"AAAAAAAA`)); len(body) == 16 {
				body[0]++
			}
			_ = r.Body.Close()
			r.Body = io.NopCloser(bytes.NewReader(body))
			return err
		}
		return nil
	}
	forger := httptest.NewServer(proxy)
	t.Cleanup(forger.Close)
	return locked{o, forger.URL}
}

func (o locked) path(e *server.Entry, ti title) string {
	return server.Links{Keys: token.Keys(o.Config.Signing.Keys), TTL: time.Hour}.Of(e, ti.key)
}

// wantFailure fails the test if a viewing gets anywhere.
func (j *judge) wantFailure(t *testing.T, ti title, v viewing) {
	t.Helper()
	v.Speed = *speedFlag
	faults := j.play(t, ti, v)
	if !slices.ContainsFunc(faults, func(f fault) bool { return f.kind == "failure" }) {
		t.Errorf("it played with a wrong key; its faults are %v", faults)
	}
}

func TestAES128PlaysInBothContainers(t *testing.T) {
	o, j := newLocked(t, config.SchemeAES128), newJudge(t)
	film, rungs := single.produce(t, o.Origin), ladder.produce(t, o.Origin)
	open := origintest.Start(t, func(c *config.Config) { c.Archive.URL = o.Archive })
	decode := func(t *testing.T, url string) (string, error) {
		out, err := exec.CommandContext(t.Context(), tooltest.Tool(t, "ffmpeg"), "-nostdin", "-v", "error", "-i", url, "-f", "framemd5", "-").Output()
		return string(out), err
	}
	entries := map[string]*server.Entry{"ts": server.TS, "cmaf": server.CMAF}
	sideBySide(t, []string{"ts", "cmaf", "ladder"}, strings.Clone, func(t *testing.T, name string) {
		e, ok := entries[name]
		if !ok {
			j.wantNoFaults(t, rungs, viewing{Player: "hlsjs", URL: o.Public + o.path(server.Master, rungs), Audio: rungs.audio, From: rungs.middle})
			return
		}
		j.wantNoFaults(t, film, viewing{Player: "hlsjs", URL: o.Public + o.path(e, film), From: 5})

		j.wantFailure(t, film, viewing{Player: "hlsjs", URL: o.forger + o.path(e, film)})

		want, err := decode(t, open.Public+e.Path(film.key))
		if got, errLocked := decode(t, o.Public+o.path(e, film)); err != nil || errLocked != nil || got != want {
			t.Errorf("ffmpeg decodes other frames than from the clear title: %v, %v", err, errLocked)
		}
		if _, err := decode(t, o.forger+o.path(e, film)); err == nil {
			t.Error("ffmpeg played it with a wrong key")
		}
	})
}

func TestCBCSPlaysWithClearKey(t *testing.T) {
	o, j := newLocked(t, config.SchemeCBCS), newJudge(t)
	film, rungs := sliced.produce(t, o.Origin), ladder.produce(t, o.Origin)
	// A page cannot see decrypted pictures, but it hears the sound, and a picture that is
	// decrypted wrongly fails to decode.
	film.want.hidden, rungs.want.hidden = true, true
	type scene struct {
		name  string
		entry *server.Entry
		viewing
	}
	scenes := []scene{
		{"hlsjs", server.Master, viewing{Player: "hlsjs", ClearKey: true, From: 5}},
		{"shaka with HLS", server.Master, viewing{Player: "shaka", From: 5}},
		{"shaka with DASH", server.DASH, viewing{Player: "shaka", From: 5}},
		{"dashjs", server.DASH, viewing{Player: "dashjs", From: 5}},
	}
	sideBySide(t, scenes, func(s scene) string { return s.name }, func(t *testing.T, s scene) {
		sideBySide(t, []title{film, rungs}, func(ti title) string { return ti.name }, func(t *testing.T, ti title) {
			v := s.viewing
			if v.URL, v.Audio = o.Public+o.path(s.entry, ti), ti.audio; ti.name == rungs.name {
				v.From, v.SwitchTo = 0, 180
			}
			j.wantNoFaults(t, ti, v)
		})
		s.URL = o.forger + o.path(s.entry, film)
		j.wantFailure(t, film, s.viewing)
	})
}
