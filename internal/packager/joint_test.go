package packager_test

import (
	"bytes"
	"io"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

// openCounter counts the requests that are made of a source.
type openCounter struct {
	media.Source
	opens int
}

func (c *openCounter) Open(offset, length int64) (io.ReadCloser, error) {
	c.opens++
	return c.Source.Open(offset, length)
}

var threeLanguages = mediatest.Options{Duration: 30 * time.Second, Languages: []string{"eng", "fra", "deu"}}

func TestOneReadMakesTheMainStreamAndItsAlternateAudio(t *testing.T) {
	for name, film := range map[string]media.Bytes{
		"MPEG-TS":  mediatest.Film(threeLanguages),
		"MP4":      mediatest.MP4{Turn: 500 * time.Millisecond}.Film(threeLanguages),
		"Matroska": mediatest.Matroska{}.Film(threeLanguages),
	} {
		index, err := packager.Build(film)
		if err != nil {
			t.Fatal(err)
		}
		main := packager.OpenTS(index, 0)
		muxer := main.Muxer.(packager.JointMuxer)
		outputs := append([]packager.Output{main}, muxer.Siblings(&main)...)
		if len(outputs) != 3 || len(muxer.Siblings(&outputs[2])) != 2 {
			t.Fatalf("%s: the main stream has %d siblings", name, len(outputs)-1)
		}

		// Some of each stream's chunks may be cached already.
		for _, ranges := range [][3][2]int{{{0, 5}, {0, 5}, {0, 5}}, {{2, 3}, {2, 3}, {2, 3}}, {{2, 3}, {1, 4}, {3, 5}}} {
			var parts []packager.Part
			for i, r := range ranges {
				parts = append(parts, packager.Part{W: new(bytes.Buffer), Output: &outputs[i], First: r[0], End: r[1]})
			}
			source := &openCounter{Source: film}
			if err := muxer.MuxJointly(source, parts); err != nil || source.opens != 1 {
				t.Fatalf("%s, chunks %v: %d requests, and %v", name, ranges, source.opens, err)
			}
			for i, p := range parts {
				var alone bytes.Buffer
				if err := muxer.Mux(&alone, film, p.Output, p.First, p.End); err != nil || !bytes.Equal(p.W.(*bytes.Buffer).Bytes(), alone.Bytes()) {
					t.Errorf("%s, chunks %v: stream %d differs from what it is alone (%v)", name, ranges, i, err)
				}
			}
		}
	}
}

func TestAudioThatLiesApartFromTheVideoIsReadByItself(t *testing.T) {
	index, err := packager.Build(media.Bytes(mediatest.MP4{Turn: time.Hour}.Film(threeLanguages)))
	if err != nil {
		t.Fatal(err)
	}
	for n := range index.Streams {
		if o := packager.OpenTS(index, n); o.Interleaved || len(o.Muxer.(packager.JointMuxer).Siblings(&o)) > 0 {
			t.Errorf("stream %d is read with others", n)
		}
	}
}
