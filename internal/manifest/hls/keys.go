package hls

import (
	"fmt"

	"origin/internal/manifest"
	"origin/internal/media/crypt"
)

// keyTags returns the EXT-X-KEY tags (4.3.2.4) of a media playlist. They go before
// EXT-X-MAP, since AES-128 encrypts the initialization segment too.
func keyTags(key *manifest.Key, query string) (tags string) {
	if key == nil {
		return ""
	}
	uri := quote(key.FileName() + query)
	switch {
	case key.Scheme == crypt.AES128:
		return fmt.Sprintf("#EXT-X-KEY:METHOD=AES-128,URI=%s,IV=0x%X\n", uri, key.IV)
	case len(key.DRM) == 0:
		// Shaka Player knows ClearKey only as "identity", and takes such a tag wherever it
		// is. hls.js knows only the other format, and stalls while an identity key is in
		// force, so NONE ends that one. ffmpeg heeds the last tag, whatever its format.
		return fmt.Sprintf(`#EXT-X-KEY:METHOD=SAMPLE-AES,URI=%[1]s,KEYFORMAT="identity"
#EXT-X-KEY:METHOD=NONE
#EXT-X-KEY:METHOD=SAMPLE-AES,URI=%[1]s,KEYID=0x%[2]X,KEYFORMAT="org.w3.clearkey",KEYFORMATVERSIONS="1"
`, uri, key.ID)
	}
	for _, system := range key.DRM {
		tags += "#EXT-X-KEY:" + system.Key + "\n"
	}
	return tags
}

// sessionKeys lets a player ask for its DRM licences before it has a media playlist
// (4.3.4.5). The origin's own keys come quickly enough without that.
func (p *multivariant) sessionKeys() {
	if key := p.Tracks[0].File.Key(); key != nil {
		for _, system := range key.DRM {
			if system.SessionKey != "" {
				p.printf("#EXT-X-SESSION-KEY:%s\n", system.SessionKey)
			}
		}
	}
}
