package sampletable

import (
	"cmp"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/display"
)

// maxConfigBytes bounds the Descriptions that in-band headers add.
const maxConfigBytes = 4 << 20

// An inspection is what a Track keeps while its frames are looked into. A description's
// number stands for a SampleDescription and a Config, so either may be listed twice.
type inspection struct {
	declarations []codec.Declaration // of the first Descriptions
	inspector    codec.Inspector
	inspected    int // the declaration that inspector is for
	previous     int // the description of the frame before
	numbers      map[variant]int
}

type variant struct {
	description codec.SampleDescription
	config      codec.Config
}

// Declare adds a description that the container lists. All come before any frame.
func (t *Track) Declare(d codec.Declaration) {
	t.declarations = append(t.declarations, d)
	t.Descriptions, t.Configs = append(t.Descriptions, d.SampleDescription), append(t.Configs, nil)
}

// NeedsFrame reports whether a frame can add to a description that the container lists.
func (t *Track) NeedsFrame(description int) bool { return t.declarations[description].NeedsFrame() }

func (t *Track) newInspector(description int) codec.Inspector {
	d := t.declarations[description]
	d.Stripped = t.Descriptions[description].Stripped
	d.Colour, d.PixelAspect = display.ColourOf(&t.Display), t.Display.PixelAspect
	return codec.NewInspector(d)
}

// Inspect corrects what a container says of a frame by what the frame says, and
// learns the track's Format and Configs.
func (t *Track) Inspect(f *media.Frame, data []byte) error {
	if t.inspector == nil || t.inspected != f.Description {
		t.inspector, t.inspected, t.previous = t.newInspector(f.Description), f.Description, f.Description
	}
	facts := t.inspector.Inspect(data, f.Sync == codec.Key)
	if t.Format.Name == "" || facts.Format.Width*facts.Format.Height > t.Format.Width*t.Format.Height {
		t.Format = facts.Format
	}
	t.Captions, t.Slices = t.Captions || facts.Captions, max(t.Slices, facts.Slices)
	f.Sync, f.Growth, f.Duration = facts.Sync, facts.Growth, cmp.Or(facts.Duration, f.Duration)

	if t.Configs[f.Description] == nil {
		t.Configs[f.Description] = facts.Config
	}
	// Only a sync sample is given its description's headers, so any other may share one.
	described := facts.Sync == codec.NonSync || facts.Description == t.Descriptions[t.previous]
	var err error
	if !described || facts.Config != t.Configs[t.previous] {
		t.previous, err = t.number(&facts, f.Description)
	}
	f.Description = t.previous
	return err
}

// number finds or adds the description of a frame that the container lists under another.
func (t *Track) number(facts *codec.Facts, listed int) (int, error) {
	v, declared := variant{description: facts.Description}, variant{description: t.Descriptions[listed]}
	if facts.Config != nil {
		v.config, declared.config = *facts.Config, *t.Configs[listed]
	}
	i, known := t.numbers[v]
	switch {
	case v == declared:
		i = listed
	case !known:
		const overhead = 16 // so that descriptions without headers are bounded too
		if t.file.configBytes += max(len(v.description.Config), len(v.config.Record), overhead); t.file.configBytes > maxConfigBytes {
			return 0, Errorf("the %s's parameter sets come to over %d MiB", t.Kind, maxConfigBytes>>20)
		}
		if i = len(t.Descriptions); t.numbers == nil {
			t.numbers = map[variant]int{}
		}
		t.numbers[v], t.Descriptions, t.Configs = i, append(t.Descriptions, v.description), append(t.Configs, nil)
	}
	if facts.Config != nil {
		t.Configs[i] = facts.Config // an equal one, which the next frame will be told by its address
	}
	return i, nil
}

// CompleteConfigs settles what single frames could not, once all are listed. A
// description that no frame has shown gets the Config that is declared, or else the
// track's first.
func (t *Track) CompleteConfigs() {
	for i := range t.declarations {
		if t.Configs[i] == nil {
			t.Configs[i] = t.newInspector(i).Inspect(nil, false).Config
		}
	}
	t.inspection = inspection{}
	first := cmp.Or(t.Configs...)
	if first == nil {
		return
	}
	rate := t.meanFrameRate()
	for i, c := range t.Configs {
		c = cmp.Or(c, first)
		if t.Configs[i] = c.WithLevel(rate); c.Format == t.Format {
			t.Format = t.Configs[i].Format
		}
	}
}

func (t *Track) meanFrameRate() float64 {
	r := media.NewTableReader(t.Frames.Encoding())
	r.Next()
	span := t.Frames.Last().DTS - r.DTS
	if span <= 0 {
		return 0
	}
	return float64(t.Frames.Len()-1) * float64(codec.Second) / float64(span)
}
