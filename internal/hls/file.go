package hls

import (
	"strconv"
	"strings"
	"time"

	"origin/internal/media"
)

// A Kind is the letter that a file's name starts with.
type Kind string

// What a file is made from.
const (
	Stream  Kind = ""  // stream N
	IFrames Kind = "i" // the key pictures of stream N
	Text    Kind = "t" // the index's text N
	Sidecar Kind = "s" // the subtitle file whose id is N
)

// A File is a playlist, or media that one names, below a version of a title.
// Its name holds all else that decides its content, so that a URL never changes
// its meaning:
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
	// SegmentURLs gives each segment a file, in place of a byte range.
	SegmentURLs bool

	// Media is blocks [First, End) of its stream, or all if End is zero.
	// Subtitles go by the blocks of the main stream.
	First, End int
}

// IsSubtitles reports whether a file is WebVTT or its playlist.
func (f File) IsSubtitles() bool { return f.Kind == Text || f.Kind == Sidecar }

func (f File) String() string { return string(f.appendName(make([]byte, 0, 64))) }

func (f File) appendName(b []byte) []byte {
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

// ParseFile takes exactly the names that String gives.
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
	return f, string(f.appendName(buffer[:0])) == name
}

// number's failures show when the name is written again.
func number(digits string, bits int) int64 {
	n, _ := strconv.ParseUint(digits, 10, bits)
	return int64(n)
}

// In reports whether an index has what a file is made from, sidecars apart. The
// functions that take both require it.
func (f File) In(x *media.Index) bool {
	if f.Kind == Text && f.N >= int64(len(x.Texts)) || !f.IsSubtitles() && f.N >= int64(len(x.Streams)) {
		return false
	}
	s := f.stream(x)
	switch {
	case f.Playlist:
		return f.Clip == Clip{} || f.Clip.Start < f.Clip.End
	case f.End == 0:
		return !f.IsSubtitles()
	case f.First >= f.End || f.End > len(s.Blocks):
		return false
	default:
		return f.Kind != IFrames || f.End == f.First+1 && s.Blocks[f.First].KeySize > 0
	}
}

// Bytes returns the part of its stream that a .ts file is.
func (f File) Bytes(x *media.Index) (offset, size int64) {
	s := f.stream(x)
	switch {
	case f.End == 0:
		return 0, s.Size
	case f.Kind == IFrames:
		return s.Blocks[f.First].Offset, s.Blocks[f.First].KeySize
	default:
		span := spanOf(s, f.First, f.End)
		return span.Offset, span.Size
	}
}

func (f File) stream(x *media.Index) *media.Stream {
	if f.IsSubtitles() {
		return &x.Streams[0]
	}
	return &x.Streams[f.N]
}
