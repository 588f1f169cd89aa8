package hls

import (
	"fmt"
	"time"

	"origin/internal/manifest"
)

// These tags are not in RFC 8216, but in Roku's Image Media Playlist, version 0.4. Players
// that do not know them pass over them.

// imageStream lists the storyboard, if there is one.
func (p *multivariant) imageStream() {
	if b := p.Storyboard.Of(p.Clip); b != nil {
		p.printf("#EXT-X-IMAGE-STREAM-INF:BANDWIDTH=%d,CODECS=\"jpeg\",RESOLUTION=%dx%d,URI=%s\n",
			b.Bitrate(), b.Width, b.Height, quote(p.location.Folder+b.Version+"/"+b.File(0).String()+p.location.Query))
	}
}

// Images returns the media playlist of a storyboard's sheets. The query ends each URI.
func Images(b *manifest.Storyboard, query string) []byte {
	each := b.SheetDuration()
	text := fmt.Appendf(nil, "#EXTM3U\n#EXT-X-VERSION:7\n#EXT-X-TARGETDURATION:%d\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXT-X-IMAGES-ONLY\n", each/time.Second)
	for n := range b.Sheets() {
		text = appendSeconds(append(text, "#EXTINF:"...), min(each, b.Duration-time.Duration(n)*each))
		text = fmt.Appendf(text, ",\n#EXT-X-TILES:RESOLUTION=%dx%d,LAYOUT=%dx%d,DURATION=%.3f\n%s%s\n",
			b.Width, b.Height, b.Columns, b.Rows, b.Interval.Seconds(), b.File(n+1), query)
	}
	return append(text, "#EXT-X-ENDLIST\n"...)
}
