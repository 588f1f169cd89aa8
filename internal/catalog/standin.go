package catalog

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"origin/internal/catalog/store"
	"origin/internal/media"
)

// An upload that cannot be served as it is may have a stand-in, which takes its place as a
// rendition or a dub: its own picture if only its audio was refused, or else a derived track.
// Its entry stays Failed, and its stored record is Ready with a Refusal, so that listings,
// counts and ladders take it for a title that plays.

// derivedAAC is the codec of the sound that a silent stand-in is played with.
const derivedAAC = "mp4a.40.2"

func hasVideo(r Record) bool { return r.Summary.Height > 0 }

func audioOnly(r Record) bool { return !hasVideo(r) }

func isForAudio(refusal string) bool { return (&media.UnplayableError{Reason: refusal}).IsForAudio() }

// byQuality puts the best video first, and audio last.
func byQuality(a, b Record) int {
	return cmp.Or(b.Summary.Height-a.Summary.Height, cmp.Compare(b.Summary.Bandwidth, a.Summary.Bandwidth), cmp.Compare(a.Key, b.Key))
}

// bestTrack returns the ready track that stands in for an upload whose picture is not served.
func bestTrack(refusal string, tracks []Record) (Record, bool) {
	if len(tracks) == 0 {
		return Record{}, false
	}
	best := slices.MinFunc(tracks, byQuality)
	return best, hasVideo(best) || !(&media.UnplayableError{Reason: refusal}).IsForVideo()
}

// standingIn returns the record of a refused upload that has a stand-in.
func standingIn(refused, standIn Record) Record {
	r, summary := refused, *standIn.Summary
	r.State, r.Error, r.Refusal, r.Summary, r.Media = Ready, "", refused.Error, &summary, standIn.Media
	cause, _, _ := strings.Cut(r.Refusal, "; ") // advice follows
	summary.Warnings = []string{"it plays only with derived tracks, as " + cause}
	if isSilent(standIn.Key) {
		summary.Codecs += "," + derivedAAC
	}
	return r
}

// asIndexed undoes standingIn.
func asIndexed(r Record) Record {
	if r.Refusal != "" {
		r.State, r.Error, r.Refusal, r.Summary, r.Media = Failed, r.Refusal, "", nil, nil
	}
	return r
}

// storedTracks returns the ready records of what has been derived from an upload. The silent
// one has no State if there is none.
func storedTracks(s *store.Store, original Record) (tracks []Record, silent Record) {
	for _, r := range s.Derived(derivedPrefix(objectOf(original.Object()))) {
		switch {
		case isSilent(r.Key):
			silent = r
		case r.State == Ready:
			tracks = append(tracks, r)
		}
	}
	return tracks, silent
}

// storedStandIn is derivations.standIn from records alone.
func storedStandIn(s *store.Store, refused Record) (Record, bool) {
	tracks, silent := storedTracks(s, refused)
	if isForAudio(refused.Error) && slices.ContainsFunc(tracks, audioOnly) {
		if silent.State != Failed {
			return silent, silent.State == Ready
		}
		if !isForAudio(silent.Error) {
			tracks = slices.DeleteFunc(tracks, audioOnly) // it has a picture, which is of no use
		}
	}
	return bestTrack(refused.Error, tracks)
}

// sharingSound lets the files of a folder that were refused for their audio be renditions, if
// one of them is played with derived sound.
func sharingSound(s *store.Store, records []Record) []Record {
	if !slices.ContainsFunc(records, func(r Record) bool { return isForAudio(r.Refusal) }) {
		return records
	}
	for i, r := range records {
		if r.State != Failed {
			continue
		}
		if _, silent := storedTracks(s, r); silent.State == Ready {
			records[i] = standingIn(r, silent)
		}
	}
	return records
}

// restate stores a refused upload's record as ready or failed, after a change to its tracks.
func (es *entries) restate(key string) {
	defer es.locks.lock(key)()
	e := es.loadLocked(key)
	if e == nil || e.State != Failed {
		return
	}
	r := e.Record
	if standIn, ok := storedStandIn(es.store, r); ok {
		r = standingIn(r, standIn)
	} else if stored, _ := es.store.Header(key); stored.State != Ready {
		return
	}
	if err := es.store.Put(nil, r); err != nil {
		es.log.Error("cannot store a title's record", "key", key, "err", err)
	}
}

// refused returns an upload's entry if err is its refusal, and derived tracks may mend that.
func (ds *derivations) refused(key string, err error) *entry {
	if _, unplayable := errors.AsType[*media.UnplayableError](err); !unplayable || ds.tracks.Store == nil {
		return nil
	}
	if e := ds.entries.known(key); e != nil && e.State == Failed {
		return e
	}
	return nil
}

// titleOrStandIn is like Title, but gives the stand-in of an upload that has one. needed says
// that a request has nothing else to play.
func (ds *derivations) titleOrStandIn(ctx context.Context, key string, needed bool) (*Title, error) {
	t, err := ds.titles.latest(ctx, key)
	if e := ds.refused(key, err); e != nil {
		return ds.standIn(ctx, e, ds.tracks.current(ctx, e.object, needed || len(ds.tracks.known(e.object).keys) > 0))
	}
	return t, err
}

// titleOrSilent is like titleOrStandIn, for a file that can do with another's sound.
func (ds *derivations) titleOrSilent(ctx context.Context, key string) (*Title, error) {
	t, err := ds.titleOrStandIn(ctx, key, false)
	if e := ds.refused(key, err); e != nil && isForAudio(e.Error) {
		return ds.silent(ctx, e)
	}
	return t, err
}

// standIn returns that of a refused upload, or else its refusal.
func (ds *derivations) standIn(ctx context.Context, refused *entry, set *trackSet) (*Title, error) {
	tracks := ds.gatherTracks(ctx, set, nil)
	if tracks.err != nil {
		return nil, tracks.err
	}
	ready := tracks.ready()
	if isForAudio(refused.Error) && slices.ContainsFunc(ready, audioOnly) {
		t, err := ds.silent(ctx, refused)
		unplayable, failed := errors.AsType[*media.UnplayableError](err)
		if !failed {
			return t, err
		}
		if !unplayable.IsForAudio() {
			ready = slices.DeleteFunc(ready, audioOnly) // it has a picture, which is of no use
		}
	}
	if best, ok := bestTrack(refused.Error, ready); ok {
		return tracks.titles[best.Key], nil
	}
	return nil, &media.UnplayableError{Reason: refused.Error}
}

// silent returns an upload as it is indexed without its audio. It has the upload's version.
func (ds *derivations) silent(ctx context.Context, refused *entry) (*Title, error) {
	o := refused.object.Object
	o.Key = derivedPrefix(refused.object) + silentName
	e := ds.entries.known(o.Key)
	if e == nil {
		e = ds.tracks.adopt(ctx, o, time.Now())
	}
	return ds.titles.await(ctx, e)
}
