package catalog

import (
	"strings"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/catalog/store"
	"origin/internal/ladder"
	"origin/internal/titlefile"
)

// Titles are composed from records and never from indexes, so that a listing and the API
// come to the same result as a request, from the store alone.

// compose makes one title of the records of a folder's media files.
func compose(records []Record, g store.Group) (ladder.Composition, error) {
	var stated *titlefile.File
	if g.TitleFile != nil {
		stated = &g.TitleFile.File
	}
	return ladder.Compose(rungsOf(records...), sidecarKeys(g), stated)
}

// dubsOf returns the dubs among the files that are named for a single video.
func dubsOf(video Record, files []Record, g store.Group) ([]ladder.Dub, []ladder.Omission) {
	dubs, omitted := ladder.Dubs(rungsOf(video), rungsOf(files...), g.Stated())
	for _, r := range files {
		if r.State == Failed && ladder.HasAudioExtension(r.Key) {
			omitted = append(omitted, ladder.Omission{Key: r.Key, Reason: r.Error})
		}
	}
	return dubs, omitted
}

// rungsOf describes the records that are ready or failed.
func rungsOf(records ...Record) (rungs []ladder.Rung) {
	for _, r := range records {
		if r.State == Failed {
			rungs = append(rungs, ladder.Rung{Key: r.Key, Fault: r.Error})
		}
		s := r.Summary
		if s == nil {
			continue
		}
		rung := ladder.Rung{
			Key: r.Key, Duration: time.Duration(s.Duration * float64(time.Second)),
			Width: s.Width, Height: s.Height, Bandwidth: s.Bandwidth,
			AudioCodec: s.Codecs, Language: s.Language, AudioTracks: s.AudioTracks, TextTracks: s.TextTracks,
		}
		if s.Height > 0 {
			_, rung.AudioCodec, _ = strings.Cut(s.Codecs, ",")
		}
		if r.Facts == 0 && s.AudioTracks+s.TextTracks == 0 || r.Refusal != "" {
			rung.AudioTracks, rung.TextTracks = ladder.Uncounted, ladder.Uncounted
		}
		rungs = append(rungs, rung)
	}
	return rungs
}

func sidecarKeys(g store.Group) (keys []string) {
	for _, s := range g.Sidecars {
		keys = append(keys, s.Key)
	}
	return keys
}

// A storedFolder is what the store holds about a folder's files.
type storedFolder struct {
	store.Group
	members  []string
	noLadder error // why their names or the title file rule out a ladder
}

func readFolder(s *store.Store, folder string) storedFolder {
	f := storedFolder{Group: s.Outline(discover.FolderKey(folder))}
	limit := discover.MaxMembers + 1
	if f.TitleFile != nil {
		limit = archive.MaxListDir
	}
	f.members, f.noLadder = discover.Members(discover.StoredMedia(s, folder, limit), f.Group)
	return f
}

// storedRecords returns those of some keys, and whether any of them is yet to be indexed.
func storedRecords(s *store.Store, keys []string) (records []Record, pending bool) {
	for _, key := range keys {
		if r, ok := s.Record(key); ok {
			records, pending = append(records, r), pending || r.State == Pending
		}
	}
	return sharingSound(s, records), pending
}
