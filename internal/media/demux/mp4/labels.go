package mp4

import (
	"cmp"
	"regexp"
	"strings"
	"unicode/utf8"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// A role is a scheme and a value of a kind box (8.10.4), or one of Apple's media
// characteristics, which have no scheme.
type role struct{ scheme, value string }

const (
	dashRoles = "urn:mpeg:dash:role:2011"
	htmlKinds = "about:html-kind"
	tvaRoles  = "urn:tva:metadata:cs:AudioPurposeCS:2007"
)

var purposes = map[role]media.Purpose{
	{dashRoles, "description"}:                   media.Description,
	{htmlKinds, "descriptions"}:                  media.Description,
	{htmlKinds, "main-desc"}:                     media.Description,
	{tvaRoles, "1"}:                              media.Description,
	{"", "public.accessibility.describes-video"}: media.Description,
	{dashRoles, "commentary"}:                    media.Commentary,
	{htmlKinds, "commentary"}:                    media.Commentary,
}

var captionRoles = map[role]bool{
	{dashRoles, "caption"}:                                 true,
	{htmlKinds, "captions"}:                                true,
	{"", "public.accessibility.describes-music-and-sound"}: true,
}

// readRoles reads what a track's udta box says that it is for.
func (t *track) readRoles(udta box) {
	for name, content := range udta.children() {
		var r role
		switch name {
		case "kind":
			scheme, rest, _ := strings.Cut(string(content.from(4)), "\x00")
			r = role{scheme, untilNull(rest)}
		case "tagc":
			r.value = untilNull(string(content))
		}
		if t.Kind == codec.Audio && t.Purpose != media.Description {
			t.Purpose = cmp.Or(purposes[r], t.Purpose)
		}
		t.SDH = t.SDH || t.Kind == sampletable.Text && captionRoles[r]
	}
}

func untilNull(s string) string {
	s, _, _ = strings.Cut(s, "\x00")
	return s
}

// boilerplate matches the names that muxers give every handler of a kind. It errs on
// the side of matching, since a track without a title is named for its language.
var boilerplate = regexp.MustCompile(`(?i)handle|\bmedia\b|produced by|created (by|on|with)|imported|` +
	`gpac|l-smash|bento4|mp4|mpeg|\biso|lavf|libav|apple|google|mainconcept|gopro|\bdji\b|ambarella|vimeo|twitter|\busp\b|` +
	`[#@\\]|\.\w{2,4}$|\d\.\d+\.\d|^(aac|audio|sound?|mono|stereo|surround|track|stream|und|\PL)*$`)

// audioTitle returns the title of an audio track whose udta box has no name: that of
// 3GPP TS 26.244, 8.2, or else the name in its hdlr box (8.4.3), if a person chose it.
func audioTitle(trak box) string {
	if title := untilNull(decodeText(trak.find("udta", "titl").from(6))); title != "" {
		return title
	}
	name := trak.find("mdia", "hdlr").from(24)
	if len(name) > 0 && (int(name[0]) == len(name)-1 || name[0] < ' ') { // QuickTime counts its strings
		name = name.from(1)[:min(int(name[0]), len(name)-1)]
	}
	const longest = 64
	if title := untilNull(string(name)); len(title) <= longest && utf8.ValidString(title) && !boilerplate.MatchString(title) {
		return title
	}
	return ""
}
