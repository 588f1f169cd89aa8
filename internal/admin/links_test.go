package admin_test

import (
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"origin/internal/config"
	"origin/internal/media/mediatest"
	"origin/internal/media/players"
	"origin/internal/origintest"
)

type linked struct {
	players.Assessment
	Key       string
	Links     map[string]string
	Timelines []struct{ Disk []struct{ To float64 } }
	Verdict   struct{ Code string }
}

func TestATitlesLinksAndTimelinesAreThoseThatPlayersGet(t *testing.T) {
	t.Parallel()
	metadata := filepath.Join(t.TempDir(), "chapters.txt")
	must(t, os.WriteFile(metadata, []byte(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=2\ntitle=One\n"), 0o600))
	vp9, err := os.ReadFile(mediatest.Encode(t, "vp9.mkv", "-f", "lavfi", "-i", "testsrc2=size=128x96:duration=2",
		"-i", metadata, "-map_chapters", "1", "-c:v", "libvpx-vp9", "-deadline", "realtime"))
	must(t, err)

	type want struct {
		container, links string
		firefox          players.Support
		timelines        int
	}
	const all, noTS = "cmaf dash hls ts", "chapters cmaf dash hls"
	for setting, titles := range map[string]map[string]want{
		"auto": {"two.ts": {"ts", all, "yes", 2}, "vp9.mkv": {"cmaf", noTS, "yes", 1}, "dubbed.ts": {"cmaf", all, "yes", 2}},
		"cmaf": {"two.ts": {"cmaf", all, "yes", 1}},
		"ts":   {"dubbed.ts": {"ts", all, "yes", 1}, "vp9.mkv": {"ts", noTS, "no", 1}},
	} {
		t.Run(setting, func(t *testing.T) {
			t.Parallel()
			o := origintest.Start(t, func(c *config.Config) {
				c.HLS.Container, c.Signing.Keys = setting, []string{strings.Repeat("k", 32)}
			})
			add(t, o, "two.ts", mediatest.Film(mediatest.Options{Languages: []string{"eng", "fra"}}))
			add(t, o, "vp9.mkv", vp9)
			add(t, o, "dubbed.ts", film(1))
			add(t, o, "dubbed.es.m4a", mediatest.MP4{}.Film(mediatest.Options{Duration: 30 * time.Second, NoVideo: true}))

			for key, want := range titles {
				listed := getJSON[struct{ Titles []linked }](t, o.Admin+"/api/v1/titles?prefix="+key).Titles[0]
				links := strings.Join(slices.Sorted(maps.Keys(listed.Links)), " ")
				if listed.Container != want.container || links != want.links || listed.Players[1].Support != want.firefox {
					t.Errorf("%s is listed as %+v, want %+v", key, listed, want)
				}
				for name, link := range listed.Links {
					if name == "hls" && want.firefox == players.No {
						origintest.Get(t, o.Public+link).Want(t, http.StatusUnprocessableEntity)
						continue
					}
					body := string(origintest.Get(t, o.Public+link).Want(t, http.StatusOK).Body)
					if name == "hls" {
						same := string(origintest.Get(t, o.Public+listed.Links[want.container]).Body)
						if unsigned(body) != unsigned(same) {
							t.Errorf("%s: master.m3u8 is not %s:\n%s\n%s", key, want.container, body, same)
						}
					}
				}
				if want.firefox == players.No {
					continue
				}
				o.Ask(http.MethodPut, "/api/v1/pins/"+key).Want(t, http.StatusAccepted)
				origintest.Eventually(t, key+" to be on disk in each timeline", func() bool {
					d := getJSON[linked](t, titleURL(o, key))
					if len(d.Timelines) != want.timelines {
						t.Fatalf("%s has %d timelines, want %d", key, len(d.Timelines), want.timelines)
					}
					return d.Verdict.Code == "pinned" && len(d.Timelines[0].Disk) == 1 && len(d.Timelines[want.timelines-1].Disk) == 1
				})
			}
		})
	}
}

// unsigned returns the first variant of a playlist, without its query.
func unsigned(playlist string) string {
	_, variant, _ := strings.Cut(playlist, "#EXT-X-STREAM-INF")
	variant, _, _ = strings.Cut(variant, "?")
	return variant
}
