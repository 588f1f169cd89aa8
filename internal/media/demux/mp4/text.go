package mp4

import (
	"bytes"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
	"golang.org/x/text/encoding/unicode"

	"origin/internal/media"
	"origin/internal/media/demux/sampletable"
	"origin/internal/media/subtitle"
)

const (
	// Cues lie far apart among the pictures, so each takes a request. That many
	// are made at once.
	cueRequests = 16
	// cueBatch is how many cues are held unparsed, and cueGap how near they must
	// lie to share a request.
	cueBatch = 256
	cueGap   = 1 << 10
	// maxCues bounds the requests for one track.
	maxCues = 1 << 16
)

// readCues fetches and converts the samples of a text track.
func (t *track) readCues(src media.Source) error {
	emptySize := 2
	if t.webVTT {
		emptySize = 8
	}
	var frames []media.Frame
	for f := range t.Rewind().All() {
		switch {
		case f.Size <= emptySize:
		case f.Size > sampletable.MaxCue || len(frames) == maxCues:
			t.Oversized++
		default:
			frames = append(frames, f)
		}
	}

	for batch := range slices.Chunk(frames, cueBatch) {
		samples, err := fetch(src, batch)
		if err != nil {
			return err
		}
		for i, f := range batch {
			t.addCues(f, samples[i])
		}
	}
	return nil
}

func fetch(src media.Source, frames []media.Frame) ([]box, error) {
	samples := make([]box, len(frames))
	requests, failed := errgroup.WithContext(context.Background())
	requests.SetLimit(cueRequests)
	near := func(i int) bool {
		gap := frames[i].Offset - frames[i-1].End()
		return gap >= 0 && gap <= cueGap
	}
	for next := 0; next < len(frames) && failed.Err() == nil; {
		first, end := next, next+1
		for end < len(frames) && near(end) {
			end++
		}
		next = end
		requests.Go(func() (err error) {
			in := sampletable.NewCursor(src)
			defer in.Close()
			for i := first; i < end && err == nil; i++ {
				samples[i], err = in.Keep(frames[i].Offset, frames[i].Size, frames[end-1].End())
			}
			return err
		})
	}
	return samples, requests.Wait()
}

// addCues reads a sample of WebVTT (ISO/IEC 14496-30, 7.6) or of timed text
// (3GPP TS 26.245, 5.17).
func (t *track) addCues(f media.Frame, sample box) {
	if t.webVTT {
		for name, cue := range sample.children() {
			if name == "vttc" {
				t.AddCue(f.PTS, f.Duration, subtitle.FromWebVTT(string(cue.find("payl"))))
			}
		}
		return
	}
	text := sample.readText()
	t.AddCue(f.PTS, f.Duration, subtitle.FromStyled(text, readStyles(sample.find("styl"))))
}

// readText reads the string that opens a sample of timed text.
func (b *box) readText() string { return decodeText(b.take(int(b.number(2)))) }

// decodeText converts UTF-16, which has a byte-order mark, and takes all else for UTF-8.
func decodeText(text []byte) string {
	if bytes.HasPrefix(text, []byte("\xFE\xFF")) || bytes.HasPrefix(text, []byte("\xFF\xFE")) {
		// With a byte-order mark to go by, it replaces what is malformed.
		text, _ = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(text)
	}
	return string(text)
}

// readStyles reads the records of 3GPP TS 26.245, 5.17.1.1.
func readStyles(styl box) (styles []subtitle.Style) {
	const bold, italic, underline = 1, 2, 4
	for records := styl.from(2); len(records) > 0; records.take(5) {
		start, end, _, face := records.number(2), records.number(2), records.take(2), records.number(1)
		styles = append(styles, subtitle.Style{
			Start: int(start), End: int(end), Bold: face&bold != 0, Italic: face&italic != 0, Underline: face&underline != 0,
		})
	}
	return styles
}
