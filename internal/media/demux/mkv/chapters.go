package mkv

import (
	"time"

	"origin/internal/media/subtitle"
)

// maxChapterBytes bounds a Chapters element. A chapter takes about 50 bytes for each language.
const maxChapterBytes = 1 << 20

// readChapters reads the top level of the default edition in a Chapters element
// (5.1.7). A chapter's title is in the first of its languages.
func readChapters(e element) (chapters []subtitle.Cue) {
	edition := e.find(idEditionEntry)
	for other := range e.all(idEditionEntry) {
		if other.find(idEditionFlagDefault).number(0) != 0 {
			edition = other
			break
		}
	}
	for atom := range edition.all(idChapterAtom) {
		hidden, enabled := atom.find(idChapterFlagHidden).number(0) != 0, atom.find(idChapterFlagEnabled).number(1) != 0
		if elsewhere := atom.find(idChapterSegmentUUID) != nil; hidden || !enabled || elsewhere {
			continue
		}
		chapters = append(chapters, subtitle.Cue{
			Start: time.Duration(atom.find(idChapterTimeStart).number(0)),
			End:   time.Duration(atom.find(idChapterTimeEnd).number(0)),
			Text:  atom.find(idChapterDisplay, idChapString).text(),
		})
	}
	return chapters
}
