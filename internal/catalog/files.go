package catalog

import (
	"context"
	"slices"
	"strings"

	"origin/internal/catalog/store"
	"origin/internal/media/advice"
	"origin/internal/media/players"
)

// Files describes the media files of a ready title that Record or Search has given. It reads
// only records, so of a file that the first release indexed it knows just the main codecs.
func (c *Catalog) Files(title Record) players.Title {
	own, renditions, dubs := storedFiles(c.store, title)
	t := players.Title{Renditions: filesOf(renditions), Dubs: filesOf(dubs)}
	derived := func(r Record) bool { return isDerived(r.Key) }
	if slices.ContainsFunc(slices.Concat(renditions, dubs), derived) {
		t.Uploaded = &players.Title{Renditions: filesOf(slices.DeleteFunc(own, derived)), Dubs: filesOf(slices.DeleteFunc(dubs, derived))}
	}
	return t
}

// IndexedAsset returns the renditions and dubs of such a title, but for those that have just
// been replaced. It starts no indexing.
func (c *Catalog) IndexedAsset(ctx context.Context, title Record) *Asset {
	load := func(records []Record) (titles []*Title) {
		for _, r := range records {
			if e := c.entries.known(r.Key); e == nil || e.State != Ready || e.Version != r.Version {
				continue
			}
			if e, _ := c.entries.loadIndex(ctx, r.Key); e != nil && e.title != nil {
				titles = append(titles, e.title)
			}
		}
		return titles
	}
	own, renditions, dubs := storedFiles(c.store, title)
	return &Asset{Key: title.Key, Renditions: load(renditions), Dubs: load(dubs), uploaded: load(own)}
}

// dropHeededAdvice ends the warnings of a ready title before any advice that its derived tracks
// have made needless.
func dropHeededAdvice(s *store.Store, title Record) {
	for i, warning := range title.Summary.Warnings {
		cause, _, ofAudio := strings.Cut(warning, "; "+advice.AddsAAC)
		cause, _, ofVideo := strings.Cut(cause, "; "+advice.AddsH264)
		if !ofAudio && !ofVideo {
			continue
		}
		_, renditions, dubs := storedFiles(s, title)
		mends := func(r Record) bool { return inStore(r.Key) && (hasVideo(r) && ofVideo || audioOnly(r) && ofAudio) }
		if slices.ContainsFunc(slices.Concat(renditions, dubs), mends) {
			title.Summary.Warnings[i] = cause + "; the title has a derived track for that"
		}
	}
}

// storedFiles composes a title as Asset does, from records alone. own is as Asset.ownRenditions.
func storedFiles(s *store.Store, title Record) (own, renditions, dubs []Record) {
	uploads, _ := storedRecords(s, title.Summary.Renditions)
	if len(uploads) == 0 {
		uploads = []Record{title}
	}
	own, tracks := playedAs(s, uploads)
	if len(own) == 0 {
		return nil, nil, nil
	}
	if !isDerived(own[0].Key) && (players.Title{Renditions: filesOf(own)}).PlaysInBrowsers() {
		tracks = tracks[:1]
	}
	renditions, audio := withTracks(own, tracks)
	uploads, _ = storedRecords(s, title.Summary.AudioFiles)
	dubs, _ = playedAs(s, uploads)
	return own, renditions, slices.Concat(audio, dubs)
}

// playedAs returns, for each upload that is ready, its record or its stand-in's, and its tracks.
func playedAs(s *store.Store, uploads []Record) (played []Record, tracks [][]Record) {
	for _, r := range uploads {
		own, silent := storedTracks(s, r)
		if r.Refusal != "" && silent.State == Ready {
			r = silent
		} else if r.Refusal != "" {
			r, _ = storedStandIn(s, asIndexed(r))
		}
		if r.Summary != nil {
			played, tracks = append(played, r), append(tracks, own)
		}
	}
	return played, tracks
}

func filesOf(records []Record) (files []players.File) {
	for _, r := range records {
		files = append(files, fileOf(r))
	}
	return files
}
