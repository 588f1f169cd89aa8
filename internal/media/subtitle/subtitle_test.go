package subtitle

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

func fromPlain(text string) string { return FromStyled(text, nil) }

var conversions = []struct {
	convert    func(string) string
	text, want string
}{
	{fromPlain, "a <i> & b --> c", "a &lt;i&gt; &amp; b --&gt; c"},
	{fromPlain, "\uFEFF\r\none \r\n\r\n two\x00\x1B\xFF\n", "one\ntwo\uFFFD"},
	{FromSubRip, `{\an8}<font color="red"><I>so</i></font> 1 < 2 <script>`, "<i>so</i> 1 &lt; 2 &lt;script&gt;"},
	{FromSubRip, "<b>one <i>two</b> three", "<b>one <i>two</i></b> <i>three</i>"},
	{FromSubRip, "<i> </i>", ""},
	{FromWebVTT, "<v Ann><i.loud>Tom</i> &amp; <00:01.000>Jerry&#10;&#10;!", "<i>Tom</i> &amp; Jerry\n!"},
	{FromASS, `{\pos(1,2)\i1\bord2}one{\r}\Ntwo{a comment}`, "<i>one</i>\ntwo"},
	{FromASS, `{\p1}m 0 0 l 1 1{\p0}sign`, "sign"},
}

func TestConversions(t *testing.T) {
	for _, c := range conversions {
		if got := c.convert(c.text); got != c.want {
			t.Errorf("%q gives %q, want %q", c.text, got, c.want)
		}
	}
}

func FuzzCueTextIsSafe(f *testing.F) {
	for _, c := range conversions {
		f.Add(c.text)
	}
	allowed := regexp.MustCompile(`</?[biu]>|&(amp|lt|gt);`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, got := range []string{fromPlain(text), FromSubRip(text), FromWebVTT(text), FromASS(text)} {
			blankLine := got != "" && strings.Contains("\n"+got+"\n", "\n\n")
			if !utf8.ValidString(got) || blankLine || strings.ContainsAny(allowed.ReplaceAllString(got, ""), "<>&\r\x00") {
				t.Fatalf("%q gives %q", text, got)
			}
		}
	})
}
