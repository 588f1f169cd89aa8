package mp4

import (
	"math"

	"origin/internal/media/advice"
	"origin/internal/media/demux/display"
)

// displayBoxes are the boxes of a visual sample entry that are passed on as they
// are, with the least content that each has.
var displayBoxes = map[string]int{"mdcv": 24, "clli": 4, "amve": 8, "SmDm": 28, "CoLL": 8, "st3d": 5, "sv3d": 8}

// readMatrix reads the matrix of a tkhd or mvhd box (6.2.2). Some muxers leave it zero.
func (b *box) readMatrix() display.Matrix {
	var m [9]float64
	for i := range m {
		m[i] = float64(b.signed(4)) / (1 << 16)
	}
	if m[0]*m[4] == m[1]*m[3] {
		return display.Matrix{1, 0, 0, 1}
	}
	return display.Matrix{m[0], m[1], m[3], m[4]}
}

// readDisplay reads how a video track is to be shown. Of its sample
// entries (12.1.3), the first counts.
func (t *track) readDisplay(trak, mvhd box, warnings *advice.Warnings) {
	b := t.DisplayBuilder(warnings)

	tkhd := trak.find("tkhd")
	timeSize, _ := tkhd.version()
	tkhd.take(3*timeSize + 24)
	timeSize, _ = mvhd.version()
	mvhd.take(3*timeSize + 20)
	stretch := b.Transform(tkhd.readMatrix().Then(mvhd.readMatrix()))

	var entry box
	for _, first := range trak.find("mdia", "minf", "stbl", "stsd").from(8).children() {
		entry = first
		break
	}
	t.readPixelAspect(entry, tkhd, stretch)
	for name, content := range entry.from(visualEntrySize).children() {
		switch least, kept := displayBoxes[name]; {
		case name == "colr":
			readColour(&b, content)
		case name == "dvcC", name == "dvvC", name == "dvwC":
			b.AddDolbyVision(content)
		case kept && len(content) >= least:
			b.AddBox(name, content)
		}
	}
}

// visualEntrySize is how much of a visual sample entry comes before its boxes.
const visualEntrySize = 78

// readPixelAspect goes by a pasp box (12.1.4). Without one it goes by the size
// that ends the tkhd box, and by what the matrix stretches.
func (t *track) readPixelAspect(entry, shown box, stretch float64) {
	pasp := entry.from(visualEntrySize).find("pasp")
	if width, height := pasp.number(4), pasp.number(4); width > 0 && height > 0 {
		t.Display.PixelAspect = float64(width) / float64(height)
		return
	}

	coded := entry.from(24)
	width, height := float64(coded.number(2)), float64(coded.number(2))
	shownWidth, shownHeight := float64(shown.number(4))/(1<<16), float64(shown.number(4))/(1<<16)
	switch {
	case min(width, height, shownWidth, shownHeight) == 0:
	case entry.from(visualEntrySize).find("clap") != nil: // the size is that of a part of the picture
	case t.Display.Sideways() && shownWidth == height && shownHeight == width: // it is the size once turned
	default:
		stretch *= shownWidth / shownHeight * height / width
	}
	// Muxers repeat the coded size when they know no better, so that says nothing.
	const rounding = 0.01
	if math.Abs(stretch-1) > rounding {
		t.Display.PixelAspect = stretch
	}
}

// readColour reads a colr box (12.1.5). QuickTime's nclc is nclx without the range.
func readColour(b *display.Builder, colr box) {
	fields := colr
	switch kind := string(fields.take(4)); {
	case kind == "prof", kind == "rICC":
		b.AddProfile(colr)
	case (kind == "nclx" || kind == "nclc") && len(fields) >= 6:
		c := display.Colour{Primaries: uint16(fields.number(2)), Transfer: uint16(fields.number(2)), Matrix: uint16(fields.number(2))}
		if kind == "nclx" && len(fields) > 0 {
			c.Full = fields[0]&0x80 != 0
			c.Limited = !c.Full
		}
		b.AddColour(c)
	}
}
