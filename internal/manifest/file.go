package manifest

import (
	"strconv"
	"strings"
	"time"

	"origin/internal/packager"
)

// A Kind is the letter that a file's name starts with.
type Kind string

// What a file is made from.
const (
	Stream  Kind = ""  // stream N
	IFrames Kind = "i" // the key frames of stream N
	Text    Kind = "t" // the index's text N
	Sidecar Kind = "s" // the subtitle file whose id is N
)

// A File is a media playlist or media in the folder of a title's version. The
// version and the name decide every byte, so its URL can be cached forever:
//
//	{kind}{n}[_d{target}][_c{start}-{end}][_u].m3u8
//	{kind}{n}[_b{first}-{end}].ts
//	{kind}{n}_b{first}-{end}.vtt
type File struct {
	Kind     Kind
	N        int64
	Playlist bool

	// Target is a playlist's target duration, if that is not the stream's own.
	Target time.Duration
	Clip   Clip
	// SegmentURLs gives each segment a URL, in place of a byte range.
	SegmentURLs bool

	// Media is blocks [First, End) of its stream, or all if End is zero.
	// Subtitles are cut at the blocks of the main stream.
	First, End int
}

// Spec returns the output that holds a file's media. Subtitles have none.
func (f File) Spec() packager.Spec { return packager.TSSpec(int(f.N)) }

// IsSubtitles reports whether a file is WebVTT or its playlist.
func (f File) IsSubtitles() bool { return f.Kind == Text || f.Kind == Sidecar }

func (f File) String() string { return string(f.AppendName(make([]byte, 0, 64))) }

// AppendName appends the file's name to b.
func (f File) AppendName(b []byte) []byte {
	b = strconv.AppendInt(append(b, f.Kind...), f.N, 10)
	if !f.Playlist {
		if f.End > 0 {
			b = appendPair(append(b, "_b"...), int64(f.First), int64(f.End))
		}
		if f.IsSubtitles() {
			return append(b, ".vtt"...)
		}
		return append(b, ".ts"...)
	}
	if f.Target > 0 {
		b = strconv.AppendInt(append(b, "_d"...), int64(f.Target/time.Second), 10)
	}
	if f.Clip != (Clip{}) {
		b = appendPair(append(b, "_c"...), f.Clip.Start.Milliseconds(), f.Clip.End.Milliseconds())
	}
	if f.SegmentURLs {
		b = append(b, "_u"...)
	}
	return append(b, ".m3u8"...)
}

func appendPair(b []byte, first, second int64) []byte {
	return strconv.AppendInt(append(strconv.AppendInt(b, first, 10), '-'), second, 10)
}

// ParseFile accepts exactly the names that String gives.
func ParseFile(name string) (f File, ok bool) {
	stem, extension, _ := strings.Cut(name, ".")
	head, options, _ := strings.Cut(stem, "_")
	if kind := Kind(head[:min(len(head), 1)]); kind == IFrames || kind == Text || kind == Sidecar {
		f.Kind, head = kind, head[1:]
	}
	f.N, f.Playlist = number(head, 63), extension == "m3u8"
	for option := range strings.SplitSeq(options, "_") {
		if option == "" {
			break
		}
		first, second, _ := strings.Cut(option[1:], "-")
		switch a, b := number(first, 31), number(second, 31); option[0] {
		case 'd':
			f.Target = time.Duration(a) * time.Second
		case 'c':
			f.Clip = Clip{time.Duration(a) * time.Millisecond, time.Duration(b) * time.Millisecond}
		case 'u':
			f.SegmentURLs = true
		case 'b':
			f.First, f.End = int(a), int(b)
		}
	}
	var buffer [64]byte
	return f, string(f.AppendName(buffer[:0])) == name
}

// number ignores errors: ParseFile finds them by writing the name again.
func number(digits string, bits int) int64 {
	n, _ := strconv.ParseUint(digits, 10, bits)
	return int64(n)
}
