package picture

import (
	"cmp"
	"fmt"
	"strings"

	"origin/internal/derive/ffmpeg"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/display"
	"origin/internal/packager"
)

// matrices has the scale filter's names for the matrix coefficients of ITU-T H.273.
var matrices = map[uint8]string{1: "bt709", 4: "fcc", 5: "bt601", 6: "bt601", 7: "smpte240m", 9: "bt2020"}

var transfers = map[string]string{"PQ": ffmpeg.PQ, "HLG": ffmpeg.HLG}

// filters returns the graph that gives a still its final size, colours and orientation. A
// bitstream lacks what its container said, so the graph states that.
func (d *decoder) filters(s *packager.Still, shown *media.Display, width, height int) string {
	graph := []string{fmt.Sprintf(`select=gte(n\,%d)`, len(s.Frames)-1), "setpts=N/TB", "yadif=deint=interlaced"}
	if shown.Sideways() {
		width, height = height, width
	}
	stated := display.ColourOf(shown)
	matrix, levels := matrixOf(s, stated), "auto"
	if stated.FullRange {
		levels = "pc"
	}
	if transfer := transfers[cmp.Or(shown.Range, s.Range)]; transfer != "" {
		toneMap := d.tool.ToneMap(transfer)
		// Tone mapping is slow, and takes only even sizes.
		graph = append(graph, fmt.Sprintf("scale=%d:%d:in_range=%s:out_range=tv", width+width%2, height+height%2, levels), toneMap)
		matrix, levels = "bt709", "tv"
	}
	scale := fmt.Sprintf("scale=%d:%d:flags=bicubic+accurate_rnd+full_chroma_int:in_color_matrix=%s:in_range=%s", width, height, matrix, levels)
	return strings.Join(append(append(graph, scale, "format=rgba"), turns(shown)...), ",")
}

// matrixOf returns the matrix that a player would use. ffmpeg takes BT.601 wherever none is
// stated, but players take BT.709 for high definition.
func matrixOf(s *packager.Still, stated codec.Colour) string {
	const highDefinition = 720
	switch name := cmp.Or(matrices[stated.Matrix], matrices[s.Colour.Matrix]); {
	case name != "":
		return name
	case (s.Codec == codec.H264 || s.Codec == codec.HEVC) && min(s.Width, s.Height) >= highDefinition:
		return "bt709"
	default:
		return "auto"
	}
}

// turns returns the filters that apply a display's matrix, to the nearest quarter turn.
func turns(shown *media.Display) (filters []string) {
	across, down := shown.Matrix[0], shown.Matrix[3]
	if shown.Sideways() {
		filters, across, down = []string{"transpose=cclock_flip"}, shown.Matrix[2], shown.Matrix[1] // which swaps x and y
	}
	if across < 0 {
		filters = append(filters, "hflip")
	}
	if down < 0 {
		filters = append(filters, "vflip")
	}
	return filters
}
