package node_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"

	"origin/internal/media/mediatest"
	"origin/internal/server"
	"origin/internal/tooltest"
)

// onDemandMPD has one file, whose index lists its segments (ISO/IEC 23009-1, 8.3).
const onDemandMPD = `<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-on-demand:2011" type="static" mediaPresentationDuration="PT4S" minBufferTime="PT2S">
 <Period><AdaptationSet mimeType="video/mp4"><Representation id="v" bandwidth="200000" codecs="avc1.42c00b">
  <BaseURL>video/160%%20p.mp4</BaseURL>
  <SegmentBase indexRange="%d-%d"><Initialization range="0-%d"/></SegmentBase>
 </Representation></AdaptationSet></Period>
</MPD>`

func TestASingleFileDASHFolderPlaysWithAPrefixInThePath(t *testing.T) {
	t.Parallel()
	ffmpeg := tooltest.Tool(t, "ffmpeg")
	file := mediatest.Encode(t, "video.mp4", strings.Fields(
		"-f lavfi -i testsrc2=size=160x96:rate=25 -t 4 -c:v libx264 -preset ultrafast -g 25 -pix_fmt yuv420p -movflags dash+frag_keyframe+global_sidx")...)
	video, err := os.ReadFile(file)
	must(t, err)
	const sizeField = 4 // before a box's type
	index, media := strings.Index(string(video), "sidx")-sizeField, strings.Index(string(video), "moof")-sizeField
	o, _ := onBucket(t, map[string][]byte{
		"show/ep1/play.mpd": fmt.Appendf(nil, onDemandMPD, index, media-1, index-1), "show/ep1/video/160 p.mp4": video, "show/ep1/master.mp4": video,
	}, signing, onDemand)
	folder := o.Public + server.BelowToken(hs256(t, "key", nil, "prefix", "show/ep1/"), server.RawPath("show/ep1/"))

	for _, part := range [][2]int{{0, index}, {index, media}, {media, len(video)}} {
		got := get(t, folder+"video/160%20p.mp4", "Range", fmt.Sprintf("bytes=%d-%d", part[0], part[1]-1))
		sameBytes(t, got.Want(t, http.StatusPartialContent).Body, video[part[0]:part[1]])
	}
	pictures := func(input string) []byte {
		sum, err := exec.CommandContext(t.Context(), ffmpeg, "-nostdin", "-v", "error", "-xerror", "-i", input, "-f", "md5", "-").Output()
		must(t, err)
		return sum
	}
	sameBytes(t, pictures(folder+"play.mpd"), pictures(file))

	get(t, folder+"master.mp4", "Range", "bytes=0-99").Want(t, http.StatusForbidden)
	get(t, o.Public+server.RawPath("show/ep1/video/160 p.mp4"), "Range", "bytes=0-99").Want(t, http.StatusForbidden)
}
