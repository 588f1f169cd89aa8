package mkv

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/demux/sampletable"
)

// readRoles reads what a TrackEntry's flags say that the track is for.
func (t *track) readRoles(entry element) {
	set := func(flag int64) bool { return entry.find(flag).number(0) != 0 }
	switch {
	case t.Kind == sampletable.Text:
		t.SDH = set(idFlagHearingImpaired) || entry.find(idCodecID).text() == "D_WEBVTT/CAPTIONS"
	case t.Kind == codec.Audio && set(idFlagVisualImpaired):
		t.Purpose = media.Description
	case t.Kind == codec.Audio && set(idFlagCommentary):
		t.Purpose = media.Commentary
	}
}
