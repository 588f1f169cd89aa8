package upload

import (
	"errors"
	"fmt"
	"slices"

	"origin/internal/ladder"
)

// warn notes something about a file or a folder, once.
func (f *folder) warn(key, warning string) {
	if line := fmt.Sprintf("%q: %s", key, warning); !slices.Contains(f.warnings, line) {
		f.warnings = append(f.warnings, line)
	}
}

// warnOfLadder notes what will disturb the viewers of a folder that is one title.
func (f *folder) warnOfLadder(parts ladder.Composition) {
	first := f.media[parts.Renditions[0]].profile
	for _, key := range parts.Renditions[1:] {
		for _, warning := range first.Compare(f.media[key].profile) {
			f.warn(key, warning)
		}
	}
	f.warnOfOmissions(parts.Omitted)
}

func (f *folder) warnOfOmissions(omitted []ladder.Omission) {
	for _, o := range omitted {
		f.warn(o.Key, "it is left out: "+o.Reason)
	}
}

// warnOfNoLadder is for a folder that seems meant to be one title.
func (f *folder) warnOfNoLadder(reason error) {
	if errors.Is(reason, ladder.ErrDeclined) {
		return
	}
	why := reason.Error()
	if m, ok := errors.AsType[*ladder.MismatchError](reason); ok {
		why += ": " + m.Detail
	}
	f.warn(f.name, "this folder is not one title: "+why)
}
