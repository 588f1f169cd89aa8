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
	Stream  Kind = ""  // stream N of MPEG-TS, or track N of CMAF
	Audio   Kind = "a" // track N of CMAF, played beside video
	Packed  Kind = "p" // the same as packed audio, which only HLS has
	IFrames Kind = "i" // the key frames of N
	Text    Kind = "t" // the index's text N
	Sidecar Kind = "s" // the subtitle file whose id is N
)

// A File is a media playlist or media in the folder of a title's version. The
// version and the name decide every byte, so its URL can be cached forever:
//
//	{kind}{n}[_m{revision}][_e{length}][_d{target}][_c{start}-{end}][_j{break}-…][_u].m3u8
//	{kind}{n}[_b{first}-{end}].ts
//	{kind}{n}_m{revision}_p{period}.mp4
//	{kind}{n}_m{revision}[_e{length}]_s{segment}.m4s, or _b{first}-{end}.m4s; packed audio is .mp3
//	{kind}{n}[_m{revision}]_b{first}-{end}.vtt, or all of a clip: {kind}{n}_m{revision}[_c{start}-{end}].vtt
//	{kind}{n}_m{revision}[_c{start}-{end}]_s1.m4s, for those subtitles in MP4
//
// Times are in milliseconds, but the target is in seconds. Encrypted video and audio, and
// their playlists, have _k{fingerprint} before any other option.
type File struct {
	Kind     Kind
	N        int64
	Playlist bool
	// CMAF is the revision of that muxer, or zero for MPEG-TS. Subtitles follow the
	// timeline and the segments of either.
	CMAF int
	// Length is what audio from another object than the video is cut or padded to.
	Length time.Duration
	// Fingerprint names the key that encrypts it, or is zero. A File that has been parsed
	// must be put Under that key before it is used with an index.
	Fingerprint uint64
	key         *Key

	// Target is a playlist's target duration, if that is not the stream's own.
	Target time.Duration
	Clip   Clip
	// Breaks are where other tracks have a discontinuity and this one has none. Players
	// need them in all. They are written out, so that a File is comparable.
	Breaks string
	// SegmentURLs gives each segment a URL, in place of a byte range.
	SegmentURLs bool

	// Media is blocks [First, End) of its stream, or all if End is zero. CMAF may instead
	// name a Segment, or the initialization segment of a Period. Those count from one.
	First, End      int
	Segment, Period int
}

// Spec returns the output, but for its key, that holds a file's media. Subtitles have none.
func (f File) Spec() packager.Spec {
	if f.CMAF > 0 {
		return packager.Spec{Format: packager.CMAF, Revision: f.CMAF, Stream: int(f.N)}
	}
	return packager.TSSpec(int(f.N))
}

// IsBesideVideo reports whether a file is of audio that a player gets beside CMAF video.
func (f File) IsBesideVideo() bool { return f.Kind == Audio || f.Kind == Packed }

// IsSubtitles reports whether a file is WebVTT or its playlist.
func (f File) IsSubtitles() bool { return f.Kind == Text || f.Kind == Sidecar }

func (f File) String() string { return string(f.AppendName(make([]byte, 0, 64))) }

// Template returns the name of a track's segments, with a placeholder for their number.
func (f File) Template(number string) string {
	f.Segment = 1
	return strings.TrimSuffix(f.String(), "1.m4s") + number + ".m4s"
}

// AppendName appends the file's name to b.
func (f File) AppendName(b []byte) []byte {
	b = strconv.AppendInt(append(b, f.Kind...), f.N, 10)
	if f.Fingerprint != 0 && !f.IsSubtitles() {
		b = strconv.AppendUint(append(b, "_k"...), f.Fingerprint, 16)
	}
	b = appendOption(b, "_m", int64(f.CMAF))
	if f.IsBesideVideo() && f.Period == 0 {
		b = appendOption(b, "_e", f.Length.Milliseconds())
	}
	switch {
	case f.Playlist:
		b = f.Clip.appendOption(appendOption(b, "_d", int64(f.Target/time.Second)))
		if f.Breaks != "" && f.CMAF > 0 {
			b = append(append(b, "_j"...), f.Breaks...)
		}
		if f.SegmentURLs {
			b = append(b, "_u"...)
		}
		return append(b, ".m3u8"...)
	case f.End > 0:
		b = appendPair(append(b, "_b"...), int64(f.First), int64(f.End))
	case f.CMAF == 0:
	case f.Period > 0:
		return append(appendOption(b, "_p", int64(f.Period)), ".mp4"...)
	case f.IsSubtitles() && f.Segment > 0:
		return append(f.Clip.appendOption(b), "_s1.m4s"...)
	case f.IsSubtitles():
		b = f.Clip.appendOption(b)
	default:
		b = appendOption(b, "_s", int64(f.Segment))
	}
	switch {
	case f.IsSubtitles():
		return append(b, ".vtt"...)
	case f.Kind == Packed:
		return append(b, ".mp3"...)
	case f.CMAF > 0:
		return append(b, ".m4s"...)
	default:
		return append(b, ".ts"...)
	}
}

func appendOption(b []byte, name string, value int64) []byte {
	if value <= 0 {
		return b
	}
	return strconv.AppendInt(append(b, name...), value, 10)
}

func (c Clip) appendOption(b []byte) []byte {
	if c == (Clip{}) {
		return b
	}
	return appendPair(append(b, "_c"...), c.Start.Milliseconds(), c.End.Milliseconds())
}

func appendPair(b []byte, first, second int64) []byte {
	return strconv.AppendInt(append(strconv.AppendInt(b, first, 10), '-'), second, 10)
}

// ParseFile accepts exactly the names that String gives.
func ParseFile(name string) (f File, ok bool) {
	stem, extension, _ := strings.Cut(name, ".")
	head, options, _ := strings.Cut(stem, "_")
	if kind := Kind(head[:min(len(head), 1)]); kind == Audio || kind == Packed || kind == IFrames || kind == Text || kind == Sidecar {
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
		case 'k':
			f.Fingerprint, _ = strconv.ParseUint(first, 16, 64)
		case 'm':
			f.CMAF = int(a)
		case 'e':
			f.Length = time.Duration(a) * time.Millisecond
		case 'j':
			f.Breaks = writeBreaks(readBreaks(option[1:]))
		case 's':
			f.Segment = int(a)
		case 'p':
			f.Period = int(a)
		case 'u':
			f.SegmentURLs = true
		case 'b':
			f.First, f.End = int(a), int(b)
		}
	}
	var buffer [64]byte
	return f, string(f.AppendName(buffer[:0])) == name
}

// maxBreaks keeps a name short. A title with more has its formats change in some
// objects and not in others, time and again, and is better converted.
const maxBreaks = 64

func writeBreaks(times []time.Duration) string {
	var b []byte
	for _, at := range times[:min(len(times), maxBreaks)] {
		b = strconv.AppendInt(append(b, '-'), at.Milliseconds(), 10)
	}
	return strings.TrimPrefix(string(b), "-")
}

func readBreaks(list string) (times []time.Duration) {
	for field := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == '-' }) {
		times = append(times, time.Duration(number(field, 31))*time.Millisecond)
	}
	return times
}

// number ignores errors: ParseFile finds them by writing the name again.
func number(digits string, bits int) int64 {
	n, _ := strconv.ParseUint(digits, 10, bits)
	return int64(n)
}
