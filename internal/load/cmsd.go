package load

import (
	"net/http"
	"regexp"
	"strconv"
	"strings"
)

var (
	quotedString = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	mbParameter  = regexp.MustCompile(`; *mb=(\d{1,15})\s*(?:[;,]|$)`)
)

// suggestedBitrate reads the maximum suggested bitrate, mb, from Common Media
// Server Data (CTA-5006). Each server on the path may give one, and the lowest
// counts. It is in bits a second, and zero if the header gives none. Without the
// header, ok is false.
func suggestedBitrate(h http.Header) (bitrate int64, ok bool) {
	values := h.Values("CMSD-Dynamic")
	members := quotedString.ReplaceAllString(strings.Join(values, ","), `""`)
	for _, match := range mbParameter.FindAllStringSubmatch(members, -1) {
		kilobits, _ := strconv.ParseInt(match[1], 10, 64) // the pattern admits only what fits
		if suggested := max(1, kilobits*1000); bitrate == 0 || suggested < bitrate {
			bitrate = suggested
		}
	}
	return bitrate, len(values) > 0
}
