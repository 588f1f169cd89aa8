package cachesim

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
)

// The plot's edges within the picture.
const (
	width, height            = 760, 440
	left, right, top, bottom = 64, 610, 56, 384
)

// colours are Okabe and Ito's, which colour-blind readers can tell apart. They
// are in the order of Policies.
var colours = []string{"#d55e00", "#e69f00", "#0072b2", "#56b4e9", "#cc79a7", "#009e73", "#000000"}

// WriteSVG draws the miss curve: the share of bytes read from the archive, by
// capacity on a logarithmic scale. The results must be in order of capacity.
func (r Report) WriteSVG(w io.Writer) error {
	p := plot{
		Report: r, out: bufio.NewWriter(w),
		least: r.Results[0].Capacity, most: r.Results[len(r.Results)-1].Capacity,
	}
	for _, result := range r.Results {
		p.ceiling = max(p.ceiling, math.Ceil(10*result.archiveShare())/10)
	}
	p.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="13">`, width, height)
	p.printf(`<title>Miss curve</title><rect width="100%%" height="100%%" fill="#fff"/>`)
	p.printf(`<text x="%d" y="22" font-size="16" font-weight="bold">Share of bytes read from the archive</text>`, left)
	p.printf(`<text x="%d" y="41" fill="#555">%s</text>`, left, r.subject())
	p.axes()
	row := 0
	for i, name := range Policies {
		if slices.ContainsFunc(r.Results, func(r Result) bool { return r.Policy == name }) {
			p.curve(name, colours[i], row)
			row++
		}
	}
	p.printf(`</svg>`)
	return p.out.Flush()
}

func (r Result) archiveShare() float64 { return float64(r.ArchiveBytes) / float64(r.RequestedBytes) }

type plot struct {
	Report
	out         *bufio.Writer // keeps the first error for Flush
	least, most int64
	ceiling     float64
}

func (p *plot) printf(format string, args ...any) { fmt.Fprintf(p.out, format+"\n", args...) }

func (p *plot) x(capacity int64) float64 {
	if p.least == p.most {
		return (left + right) / 2
	}
	return left + (right-left)*math.Log(float64(capacity)/float64(p.least))/math.Log(float64(p.most)/float64(p.least))
}

func (p *plot) y(share float64) float64 { return bottom - (bottom-top)*share/p.ceiling }

func (p *plot) axes() {
	for i := range 6 {
		share := p.ceiling * float64(i) / 5
		p.printf(`<path d="M%d %.1fH%d" stroke="#ddd"/>`, left, p.y(share), right)
		p.printf(`<text x="%d" y="%.1f" text-anchor="end">%.0f%%</text>`, left-8, p.y(share)+4, 100*share)
	}
	const labelWidth = 64
	labelled := math.Inf(-1)
	for _, result := range p.Results {
		if x := p.x(result.Capacity); x-labelled >= labelWidth {
			labelled = x
			p.printf(`<path d="M%.1f %dV%d" stroke="#ddd"/>`, x, top, bottom+5)
			p.printf(`<text x="%.1f" y="%d" text-anchor="middle">%s</text>`, x, bottom+20, p.amount(result.Capacity))
		}
	}
	p.printf(`<text x="%d" y="%d" text-anchor="middle" fill="#555">Capacity</text>`, (left+right)/2, height-12)
}

// curve draws one policy's results, and its row of the legend.
func (p *plot) curve(name, colour string, row int) {
	var points []byte
	p.printf(`<g fill="%s">`, colour)
	for _, result := range p.Results {
		if result.Policy == name {
			x, y := p.x(result.Capacity), p.y(result.archiveShare())
			points = fmt.Appendf(points, "%.1f,%.1f ", x, y)
			p.printf(`<circle cx="%.1f" cy="%.1f" r="3"><title>%s at %s: %.1f%%</title></circle>`,
				x, y, name, p.amount(result.Capacity), 100*result.archiveShare())
		}
	}
	p.printf(`<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`, points, colour)
	y := top + 22*row
	p.printf(`<rect x="%d" y="%d" width="18" height="4"/><text x="%d" y="%d" fill="#000">%s</text></g>`,
		right+24, y, right+50, y+6, name)
}
