package packaged

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"origin/internal/archive"
)

const mpd = `<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011"><BaseURL>./</BaseURL><Period>
<AdaptationSet><SegmentTemplate media="$RepresentationID$/s$Number%05d$.mp4" initialization="$RepresentationID$/init.mp4"/>
 <Representation id="hd"/><Representation id="sd" bandwidth="9"><SegmentTemplate media="b$Bandwidth$-$Time$.webm"/></Representation></AdaptationSet>
<AdaptationSet><BaseURL>audio/</BaseURL><Representation><BaseURL>en.mp4</BaseURL></Representation>
 <Representation><SegmentList><Initialization sourceURL="i.m4a"/><SegmentURL media="1.m4a"/></SegmentList></Representation>
 <Representation><BaseURL>https://example.com/</BaseURL><SegmentTemplate media="far$Number$.mp4"/></Representation></AdaptationSet>
</Period></MPD>`

const playlist = "#EXTM3U\r\n# made from URI=\"video.mp4\"\r\n#EXT-X-KEY:METHOD=AES-128,URI=\"a.key\"\r\n#EXT-X-MAP:URI=\"init.mp4\"\r\n" +
	"#EXTINF:6,\r\nseg0.ts?x=1\r\n#EXTINF:6,\r\nsub/a%20b.ts\r\n#EXTINF:6,\r\n100%.ts\r\n#EXTINF:6,\r\n/abs.ts\r\n"

func TestOnlyWhatAPlayerNeedsPlays(t *testing.T) {
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := z.Write([]byte(playlist)); errors.Join(err, z.Close()) != nil {
		t.Fatal(err)
	}
	files := map[string]string{
		"hls/any.m3u8": playlist, "zip/any.m3u8": zipped.String(), "dash/any.mpd": mpd, "whole/film1.ts.m3u8": "film1.ts\n",
		"big/master.m3u8": "odd.m3u8\n", "big/odd.m3u8": "x1.ts\n", "big/720p.m3u8": "720p_001.ts\n",
	}
	for n := range archive.MaxListDir {
		files[fmt.Sprint("big/filler", n)] = ""
	}
	root := t.TempDir()
	for key, text := range files {
		name := filepath.Join(root, key)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	a, err := archive.Open(archive.Options{URL: root})
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()

	folders := New(a)
	for want, keys := range map[bool]string{
		true: "hls/any.m3u8,hls/seg0.ts,hls/init.mp4,hls/a.key,hls/sub/a b.ts,hls/100%.ts,zip/seg0.ts,other/sprite.JPG,other/1.m4s," +
			"dash/hd/s00012.mp4,dash/hd/init.mp4,dash/sd/init.mp4,dash/b9-900.webm,dash/audio/en.mp4,dash/audio/i.m4a,dash/audio/1.m4a," +
			"big/x1.ts,big/720p_001.ts",
		false: "hls/video.mp4,hls/seg1.ts,hls/b.key,hls/abs.ts,abs.ts,other/seg0.ts,other/title.yaml,whole/film1.ts,big/x2.ts," +
			"dash/hd/s.mp4,dash/hd/source1.mp4,dash/sd/s1.mp4,dash/b8-900.webm,dash/en.mp4,dash/audio/far1.mp4",
	} {
		for key := range strings.SplitSeq(keys, ",") {
			if got, err := folders.Plays(t.Context(), key); got != want || err != nil {
				t.Errorf("%s gives %v and %v", key, got, err)
			}
		}
	}
}

func TestTheCacheIsBoundedAndOutlastsAFailure(t *testing.T) {
	c := newCache[int](time.Nanosecond)
	for n := range 10 {
		_, _ = c.get(t.Context(), fmt.Sprint(n), func() (int, int, error) { return n, cacheSize / 4, nil })
	}
	fail := func() (int, int, error) { return 0, 0, errors.New("down") }
	if got, err := c.get(t.Context(), "9", fail); got != 9 || err != nil || len(c.entries) != 3 {
		t.Errorf("got %d and %v, with %d entries", got, err, len(c.entries))
	}
	if _, err := c.get(t.Context(), "new", fail); err == nil {
		t.Error("a failure with nothing cached is lost")
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(mpd))
	f.Add([]byte(playlist))
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, key := range []string{"a/b.mpd", "a/b.m3u8"} {
			if parse(key, text).has("a/master.mov") && !bytes.ContainsAny(text, "m%&\x1f") {
				t.Errorf("%s names a file that is not in it", key)
			}
		}
	})
}
