package server

import (
	"cmp"
	"net/http"
	"time"

	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/token"
)

var errBeyondPreview = &refusal{http.StatusForbidden, "the token is for a preview, and this lies outside it"}

func (g *grant) isPreview() bool { return g.Preview != token.Preview{} }

// previewOf returns the clip that the grant opens, given the track that a title is cut by.
// The origin's own tokens hold a clip, and a backend's any times.
func (g *grant) previewOf(main *manifest.Track) (manifest.Clip, error) {
	switch {
	case !g.isPreview(), g.Scope == token.Viewing, g.Scope == token.Segments:
		return manifest.Clip(g.Preview), nil
	case g.Preview.Start >= main.Duration:
		return manifest.Clip{}, errBeyondPreview
	default:
		return manifest.ClipCovering(main, g.Preview.Start, cmp.Or(g.Preview.End, main.Duration)), nil
	}
}

// previewIn is previewOf for the object that a file is of.
func (g *grant) previewIn(x *media.Index, f manifest.File) (manifest.Clip, error) {
	return g.previewOf(new(manifest.File{CMAF: f.CMAF}.Under(f.Key()).Track(x)))
}

// narrow returns the part of a clip that the grant opens.
func (g *grant) narrow(main *manifest.Track, clip manifest.Clip) (manifest.Clip, error) {
	preview, err := g.previewOf(main)
	if whole := (manifest.Clip{}); err != nil || preview == whole || clip == whole {
		return cmp.Or(preview, clip), err
	}
	clip = manifest.Clip{Start: max(clip.Start, preview.Start), End: min(clip.End, preview.End)}
	if clip.End-clip.Start <= time.Millisecond { // by which clips that only touch overlap
		return clip, errBeyondPreview
	}
	return clip, nil
}

// checkPreview refuses a file that the grant's preview does not hold.
func (g *grant) checkPreview(x *media.Index, f manifest.File) error {
	if !g.isPreview() {
		return nil
	}
	if clip, err := g.previewIn(x, f); err != nil || !clip.Holds(x, f) {
		return errBeyondPreview
	}
	return nil
}
