package ffmpeg

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"origin/internal/media"
)

// A Probe is what ffprobe says of a source. What it does not know is zero.
type Probe struct {
	Format struct {
		Name     string  `json:"format_name"` // of the demuxer, such as "avi" or "matroska,webm"
		Start    Seconds `json:"start_time"`
		Duration Seconds `json:"duration"`
		Bitrate  Number  `json:"bit_rate"`
	} `json:"format"`
	Streams []Stream `json:"streams"`
}

// A Stream is a track of a source, in ffprobe's words.
type Stream struct {
	Index    int     `json:"index"`
	Type     string  `json:"codec_type"` // "video", "audio", "subtitle" and others
	Codec    string  `json:"codec_name"`
	Profile  string  `json:"profile"`
	TimeBase string  `json:"time_base"`
	Start    Seconds `json:"start_time"`
	Duration Seconds `json:"duration"`
	Bitrate  Number  `json:"bit_rate"`
	Frames   Number  `json:"nb_frames"`

	Width       int    `json:"width"`
	Height      int    `json:"height"`
	PixelAspect Number `json:"sample_aspect_ratio"`
	PixelFormat string `json:"pix_fmt"`
	FieldOrder  string `json:"field_order"`
	FrameRate   Number `json:"avg_frame_rate"`
	BaseRate    Number `json:"r_frame_rate"` // the lowest rate that all timestamps fit
	Reordering  int    `json:"has_b_frames"`
	Matrix      string `json:"color_space"`
	Transfer    string `json:"color_transfer"`
	Primaries   string `json:"color_primaries"`

	SampleRate Number `json:"sample_rate"`
	Channels   int    `json:"channels"`

	Disposition map[string]int    `json:"disposition"`
	Tags        map[string]string `json:"tags"`
	SideData    []struct {
		Rotation Number `json:"rotation"`
	} `json:"side_data_list"`
}

// Is reports whether the stream has a disposition, such as "default".
func (s *Stream) Is(disposition string) bool { return s.Disposition[disposition] != 0 }

// Tag returns a tag's value. Containers differ in the case of its name.
func (s *Stream) Tag(name string) string {
	for key, value := range s.Tags {
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return ""
}

// Sideways reports whether width and height swap when ffmpeg turns the picture upright.
func (s *Stream) Sideways() bool {
	for _, d := range s.SideData {
		if math.Abs(math.Abs(math.Mod(float64(d.Rotation), 180))-90) < 1 {
			return true
		}
	}
	return false
}

// A Number is one that ffprobe may write in quotes, or as a ratio such as "30000/1001" or "4:3".
type Number float64

// UnmarshalJSON takes all else, such as "N/A" and "0/0", for zero.
func (n *Number) UnmarshalJSON(b []byte) error {
	above, below, isRatio := strings.Cut(strings.ReplaceAll(strings.Trim(string(b), `"`), ":", "/"), "/")
	value, _ := strconv.ParseFloat(above, 64)
	if isRatio {
		divisor, _ := strconv.ParseFloat(below, 64)
		value /= divisor
	}
	if *n = 0; math.Abs(value) < math.MaxInt64 { // which NaN is not
		*n = Number(value)
	}
	return nil
}

// Seconds is a time that ffprobe writes as a Number of seconds.
type Seconds struct{ time.Duration }

// UnmarshalJSON takes a time of over a century for zero.
func (s *Seconds) UnmarshalJSON(b []byte) error {
	const century = 100 * 365 * 24 * 3600
	var n Number
	err := n.UnmarshalJSON(b)
	if s.Duration = 0; -century < n && n < century {
		s.Duration = time.Duration(math.Round(float64(n)*1e6)) * time.Microsecond
	}
	return err
}

const (
	maxProbeOutput = 4 << 20
)

// Probe describes a source. Its errors are those of Run.
func (t *Tool) Probe(ctx context.Context, src media.Source, limits Limits) (*Probe, error) {
	p := new(Probe)
	return p, t.probe(ctx, src, limits, p, "-show_format", "-show_streams")
}

func (t *Tool) probe(ctx context.Context, src media.Source, limits Limits, result any, args ...string) error {
	in, err := listen(src)
	if err != nil {
		return err
	}
	defer in.close()
	var out boundedBuffer
	c := child{path: t.ffprobe, input: in, stdout: &out, limits: limits}
	c.args = slices.Concat([]string{"-v", "error", "-of", "json=compact=1"}, args, in.args())
	switch err := c.run(ctx); {
	case out.full:
		return c.failure("has more than %d MiB to say of the file", maxProbeOutput>>20)
	case err != nil:
		return err
	}
	if err := json.Unmarshal(out.buffer.Bytes(), result); err != nil {
		return c.failure("gave an answer that cannot be read: %v", err)
	}
	return nil
}

// A boundedBuffer takes up to maxProbeOutput bytes. A file's tags can be of any length.
type boundedBuffer struct {
	buffer bytes.Buffer
	full   bool
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	if b.full = b.full || b.buffer.Len()+len(p) > maxProbeOutput; b.full {
		return 0, errors.New("too much output")
	}
	return b.buffer.Write(p)
}
