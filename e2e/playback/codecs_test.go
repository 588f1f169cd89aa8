package playback

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// With -v, this prints what each browser says that it takes in MP4.
func TestBrowsersTakeTheCodecsThatTheyJudge(t *testing.T) {
	const (
		common = "avc1.64001e av01.0.04M.08 vp09.00.10.08 mp4a.40.2 opus flac"
		others = "hvc1.1.6.L93.B0 hev1.1.6.L93.B0 mp4a.40.5 mp4a.40.34 mp4a.6B mp4a.69 mp3 Opus fLaC ac-3 ec-3"
	)
	for name, needed := range map[string]string{chromium: common, firefox: common + " hvc1.1.6.L93.B0"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			asked := []string{"audio/mpeg"}
			for codec := range strings.FieldsSeq(common + " " + others) {
				asked = append(asked, mimeType(codec))
			}
			var supported []string
			newBrowser(t, name).run(t, job{Types: asked}, &supported)
			for _, kind := range asked {
				t.Logf("%-40s %v", kind, slices.Contains(supported, kind))
			}
			for codec := range strings.FieldsSeq(needed) {
				if !slices.Contains(supported, mimeType(codec)) {
					t.Errorf("%s does not take %s, so it cannot judge titles that have it", name, codec)
				}
			}
		})
	}
}

func mimeType(codec string) string {
	if id, _, _ := strings.Cut(codec, "."); slices.Contains([]string{"avc1", "hvc1", "hev1", "av01", "vp09"}, id) {
		return fmt.Sprintf("video/mp4; codecs=%q", codec)
	}
	return fmt.Sprintf("audio/mp4; codecs=%q", codec)
}
