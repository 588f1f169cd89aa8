package ffmpeg

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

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
	// Programs are those of MPEG-TS.
	Programs []struct {
		Streams []Stream `json:"streams"`
	} `json:"programs"`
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
	Layout     string `json:"channel_layout"`

	Disposition map[string]int    `json:"disposition"`
	Tags        map[string]string `json:"tags"`
	SideData    []struct {
		Rotation    Number `json:"rotation"`
		DolbyVision Number `json:"dv_profile"`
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

const maxProbeOutput = 4 << 20

// Probe describes a source, given any input options. Its errors are those of Run.
func (t *Tool) Probe(ctx context.Context, src media.Source, limits Limits, options ...string) (*Probe, error) {
	var out boundedBuffer
	args := append([]string{"-of", "json=compact=1", "-show_format", "-show_streams", "-show_programs"}, options...)
	switch err := t.probe(ctx, src, limits, &out, args...); {
	case out.full:
		return nil, &Error{Reason: fmt.Sprintf("ffprobe has more than %d MiB to say of the file", maxProbeOutput>>20)}
	case err != nil:
		return nil, err
	}
	p := new(Probe)
	if err := json.Unmarshal(out.buffer.Bytes(), p); err != nil {
		return nil, &Error{Reason: "ffprobe's answer cannot be read: " + err.Error()}
	}
	return p, nil
}

func (t *Tool) probe(ctx context.Context, src media.Source, limits Limits, out io.Writer, args ...string) error {
	in, err := listen(src)
	if err != nil {
		return err
	}
	defer in.close()
	c := child{path: t.ffprobe, args: slices.Concat([]string{"-v", "error"}, args, in.args()), input: in, stdout: out, limits: limits}
	return c.run(ctx)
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
