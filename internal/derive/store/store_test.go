package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

// A rig is a store, and an archive folder of its titles.
type rig struct {
	*Store
	t             *testing.T
	path, library string
	titles        archive.Writable
	ahead         time.Duration // of the store's clock
}

func newRig(t *testing.T, o Options) *rig {
	r := &rig{t: t, library: t.TempDir()}
	o.Location.URL = cmp.Or(o.Location.URL, filepath.Join(t.TempDir(), "derived"))
	o.Log, r.path = slog.New(slog.NewTextHandler(t.Output(), nil)), o.Location.URL
	var err error
	r.Store, err = Open(o)
	must(t, err)
	t.Cleanup(func() { r.Close() })
	r.now = func() time.Time { return time.Now().Add(r.ahead) }
	r.titles, err = archive.Open(archive.Options{URL: r.library})
	must(t, err)
	return r
}

func inFolderAndBucket(t *testing.T, test func(*testing.T, *rig)) {
	t.Run("folder", func(t *testing.T) { test(t, newRig(t, Options{})) })
	t.Run("bucket", func(t *testing.T) {
		archivetest.SetCredentials(t)
		g := archivetest.StartGateway(t)
		test(t, newRig(t, Options{Location: archive.Options{URL: g.URL() + "/derived", Endpoint: g.Endpoint}}))
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func source(key string) archive.Object { return archive.Object{Key: key, Size: 1, ETag: "1"} }

func (r *rig) upload(key, content string) archive.Object {
	r.t.Helper()
	must(r.t, os.WriteFile(filepath.Join(r.library, key), []byte(content), 0o600))
	o, err := r.titles.Stat(r.t.Context(), key)
	must(r.t, err)
	return o
}

func (r *rig) put(source archive.Object, profile string, size int) error {
	return r.PutTrack(r.t.Context(), source, profile, bytes.NewReader(make([]byte, size)), int64(size))
}

func (r *rig) wantTracks(source archive.Object, want ...string) {
	r.t.Helper()
	tracks, err := r.Tracks(r.t.Context(), source)
	must(r.t, err)
	var got []string
	for _, track := range tracks {
		got = append(got, track.Profile)
	}
	if !slices.Equal(got, want) {
		r.t.Errorf("%s has the tracks %q; want %q", source.Key, got, want)
	}
}

func (r *rig) sweep() error {
	return (&sweeper{store: r.Store, titles: r.titles}).checkAll(r.t.Context())
}

// entries returns the paths of all files and folders in a folder store.
func (r *rig) entries() (paths []string) {
	must(r.t, fs.WalkDir(os.DirFS(r.path), ".", func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}))
	return paths[1:]
}

func wantFull(t *testing.T, err error) {
	t.Helper()
	if _, full := errors.AsType[*FullError](err); !full {
		t.Errorf("got %v; want a full store", err)
	}
}

func TestATrackBelongsToOneVersionAndIsNeverOverwritten(t *testing.T) {
	inFolderAndBucket(t, func(t *testing.T, r *rig) {
		film := source("a/film.mov")
		r.wantTracks(film)
		must(t, r.put(film, "aac.r1", 10))
		must(t, r.put(film, "aac.r1", 20))
		must(t, r.PutPicture(t.Context(), film, "poster.jpg", []byte("picture")))
		broken := iotest.ErrReader(errors.New("the encoder died"))
		if r.PutTrack(t.Context(), film, "h264.r1", broken, 10) == nil {
			t.Error("half a track was stored")
		}

		r.wantTracks(film, "aac.r1")
		r.wantTracks(archive.Object{Key: film.Key, Size: 1, ETag: "2"})
		if o, err := r.Objects().Stat(t.Context(), TrackKey(film, "aac.r1")); o.Size != 10 {
			t.Errorf("the track has %d bytes, %v; want the first 10", o.Size, err)
		}
		if data, err := r.Picture(t.Context(), film, "poster.jpg"); string(data) != "picture" {
			t.Errorf("the picture is %q, %v", data, err)
		}
		if u := r.Usage(); u.Tracks != 10 || u.Pictures != 7 || u.Budget < 1<<20 {
			t.Errorf("the usage is %+v", u)
		}
	})
}

func TestNamesCannotLeaveTheirFolder(t *testing.T) {
	r := newRig(t, Options{})
	for _, name := range []string{"", "../x", "a/b", ".hidden", "a b"} {
		if r.put(source("film"), name, 1) == nil || r.PutPicture(t.Context(), source("film"), name, []byte{1}) == nil {
			t.Errorf("the name %q was taken", name)
		}
	}
}

// The sample is what version 1 of the format holds. It must never be changed.
func TestStoredFormatStillOpens(t *testing.T) {
	r, film := newRig(t, Options{}), archive.Object{Key: "film.mov", Size: 5, ETag: "abc"}
	const folder = "v1/b65343512a073eb3214f28d1c03bdc10/0d69934928996ed1/"
	for name, content := range map[string]string{
		"source.json":               `{"key":"film.mov","size":5,"etag":"abc"}`,
		"aac.r1.mp4":                "track",
		"compatibility.result.json": `{"profiles":["aac.r1"]}`,
		"ladder.3.claim.json":       `{"node":"a","progress":0.5}`,
		"watched.json":              `{"plays":4,"at":"2026-01-01T00:00:00Z","until":"2026-01-01T03:00:00Z"}`,
	} {
		must(t, os.MkdirAll(filepath.Join(r.path, folder), 0o750))
		must(t, os.WriteFile(filepath.Join(r.path, folder, name), []byte(content), 0o600))
	}
	compatibility, _ := r.Work(t.Context(), film, Compatibility)
	ladder, _ := r.Work(t.Context(), film, Ladder)
	labelled, _, _ := r.sourceOf(t.Context(), folder)
	holdings, _ := r.survey(t.Context())
	plays, _ := r.watchedIn(t.Context(), []*holding{holdings[folder]})
	w := plays[folder]
	if compatibility.Result == nil || ladder.Worker == nil || *ladder.Worker != (Worker{"a", 0.5}) || labelled != film || w.playsAt(w.At.Add(halfLife)) != 2 {
		t.Errorf("%s was read as %+v, %+v, %+v, %+v", folderOf(film), compatibility, ladder, labelled, w)
	}
}

func TestADeletedFolderIsAnEmptyStore(t *testing.T) {
	r, film := newRig(t, Options{Size: 100}), source("film")
	must(t, r.put(film, "aac.r1", 90))
	tracks, _ := r.Tracks(t.Context(), film)
	must(t, os.RemoveAll(r.path))

	r.wantTracks(film)
	if _, err := r.Objects().Read(t.Context(), tracks[0].Object, 0, 1); !errors.Is(err, archive.ErrNotFound) {
		t.Errorf("reading a track gave %v", err)
	}
	must(t, r.sweep())
	must(t, r.put(film, "aac.r1", 90))
}

func TestOneNodeHoldsAClaimUntilItGoesStale(t *testing.T) {
	inFolderAndBucket(t, func(t *testing.T, r *rig) {
		ctx, film := t.Context(), source("film")
		r.opened = r.opened.Add(-time.Second) // a bucket rounds its times down
		won := make(chan *Claim, 4)
		for _, node := range []string{"a", "b", "c", "d"} {
			go func() {
				c, err := r.Claim(ctx, film, Ladder, node)
				if err != nil && !errors.Is(err, ErrClaimed) {
					t.Error(err)
				}
				won <- c
			}()
		}
		winners := slices.DeleteFunc([]*Claim{<-won, <-won, <-won, <-won}, func(c *Claim) bool { return c == nil })
		if len(winners) != 1 {
			t.Fatalf("%d nodes got the claim", len(winners))
		}
		first := winners[0]
		must(t, first.Renew(ctx, 0.25))
		if w, _ := r.Work(ctx, film, Ladder); w.Worker == nil || *w.Worker != (Worker{first.node, 0.25}) {
			t.Errorf("the worker is %+v", w.Worker)
		}

		if _, err := r.Claim(ctx, film, Ladder, first.node); !errors.Is(err, ErrClaimed) {
			t.Errorf("a namesake got the claim: %v", err)
		}
		r.opened = time.Now().Add(time.Second)
		restarted, err := r.Claim(ctx, film, Ladder, first.node)
		must(t, err)
		r.ahead = 2 * StaleAfter
		heir, err := r.Claim(ctx, film, Ladder, "e")
		must(t, err)
		if err := restarted.Renew(ctx, 0.5); !errors.Is(err, ErrClaimed) {
			t.Errorf("a claim that was taken over was renewed: %v", err)
		}
		r.ahead = 0
		must(t, restarted.Release(ctx))
		if _, err := r.Claim(ctx, film, Ladder, "f"); !errors.Is(err, ErrClaimed) {
			t.Errorf("the loser's release freed the heir's claim: %v", err)
		}
		must(t, heir.Release(ctx))
		if w, _ := r.Work(ctx, film, Ladder); len(w.claims) > 0 {
			t.Errorf("%d claims are left", len(w.claims))
		}
	})
}

func TestAResultCountsOnlyWhileItsTracksAreThere(t *testing.T) {
	r, ctx, film := newRig(t, Options{}), t.Context(), source("film")
	c, err := r.Claim(ctx, film, Compatibility, "a")
	must(t, err)
	must(t, r.put(film, "aac.r1", 1))
	must(t, c.Finish(ctx, Result{Profiles: []string{"aac.r1"}}))
	if w, _ := r.Work(ctx, film, Compatibility); w.Result == nil {
		t.Error("there is no result")
	}
	must(t, os.Remove(filepath.Join(r.path, TrackKey(film, "aac.r1"))))
	if w, _ := r.Work(ctx, film, Compatibility); w.Result != nil {
		t.Error("the result outlived its track")
	}
}

func TestVictims(t *testing.T) {
	now := time.Now()
	held := func(name string, task Task, plays float64, idle time.Duration) candidate {
		return candidate{name, task, 10, plays, now.Add(-idle)}
	}
	all := []candidate{
		held("playing", Ladder, 0, -time.Minute), held("today", Ladder, 3, time.Hour),
		held("hit", Ladder, 9, keptFor), held("flop", Ladder, 1, keptFor),
		held("needed", Compatibility, 0, time.Hour), held("old", Compatibility, 2, keptFor), held("older", Compatibility, 0.1, keptFor),
		held("own", Ladder, 0, keptFor),
	}
	for _, c := range []struct {
		task  Task
		plays float64
		bytes int64
		want  string
	}{
		{Compatibility, 1, 10, "flop"},
		{Compatibility, 1, 50, "flop today hit older old"},
		{Compatibility, 1, 51, ""},
		{Ladder, 2, 10, ""},
		{Ladder, 3, 10, "flop"},
		{Ladder, 100, 20, "flop hit"},
		{Ladder, 100, 21, ""},
	} {
		var got []string
		for _, v := range victims(slices.Clone(all), candidate{folder: "own", task: c.task, plays: c.plays}, c.bytes, now) {
			got = append(got, v.folder)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("for %+v the victims are %q", c, got)
		}
	}
}

func TestEvictionSparesWhatAnyNodeIsPlaying(t *testing.T) {
	var evicted []string
	r := newRig(t, Options{Size: 100, Evicted: func(_ context.Context, key string) { evicted = append(evicted, key) }})
	playing, idle, newcomer := source("playing"), source("idle"), source("new")
	must(t, r.put(playing, "480p.r1", 40))
	must(t, r.put(idle, "480p.r1", 20))
	must(t, r.put(idle, "aac.r1", 20))
	wantFull(t, r.put(newcomer, "h264.r1", 30))

	other := newRig(t, Options{Location: archive.Options{URL: r.path}})
	other.Played(playing, 3*time.Hour)
	must(t, other.savePlays(t.Context()))
	r.ahead = 2 * time.Hour
	wantFull(t, r.put(newcomer, "h264.r1", 40))
	must(t, r.CheckRoom(t.Context(), newcomer, Compatibility, 30))
	r.wantTracks(idle, "480p.r1", "aac.r1")

	must(t, r.put(newcomer, "h264.r1", 30))
	r.wantTracks(idle, "aac.r1")
	r.wantTracks(playing, "480p.r1")
	if u := r.Usage(); u.Tracks != 90 || !slices.Equal(evicted, []string{"idle"}) {
		t.Errorf("the usage is %+v after evicting %q", u, evicted)
	}
}

type countedReads struct {
	archive.Writable
	n atomic.Int64
}

func (c *countedReads) Read(ctx context.Context, o archive.Object, offset, length int64) (io.ReadCloser, error) {
	c.n.Add(1)
	return c.Writable.Read(ctx, o, offset, length)
}

func TestAFullStoreReadsOnlyThePlaysThatHaveChanged(t *testing.T) {
	r := newRig(t, Options{Size: 1000})
	for _, key := range []string{"a", "b", "c"} {
		must(t, r.put(source(key), "aac.r1", 300))
		r.Played(source(key), time.Minute)
	}
	must(t, r.savePlays(t.Context()))
	reads := &countedReads{Writable: r.files}
	r.files = reads
	check := func(wantReads int64) error {
		t.Helper()
		reads.n.Store(0)
		err := r.CheckRoom(t.Context(), source("new"), Compatibility, 900)
		if got := reads.n.Load(); got != wantReads {
			t.Errorf("%d files were read; want %d", got, wantReads)
		}
		return err
	}
	wantFull(t, check(3))
	r.ahead = 2 * keptFor
	must(t, check(0))
	r.Played(source("b"), time.Minute)
	must(t, r.savePlays(t.Context()))
	wantFull(t, check(1))
}

func TestPicturesKeepToTheirShare(t *testing.T) {
	r, ctx := newRig(t, Options{Size: 100 * pictureShare}), t.Context()
	for _, key := range []string{"old", "new"} {
		must(t, r.PutPicture(ctx, source(key), "a.jpg", make([]byte, 45)))
		_, _ = r.Picture(ctx, source(key), "a.jpg") // it waits for the file system's clock to tick
	}
	wantFull(t, r.PutPicture(ctx, source("third"), "a.jpg", make([]byte, 45)))
	<-r.usage.crowded
	must(t, r.trimPictures(ctx))
	must(t, r.PutPicture(ctx, source("third"), "a.jpg", make([]byte, 45)))
	_, errOld := r.Picture(ctx, source("old"), "a.jpg")
	if _, errNew := r.Picture(ctx, source("new"), "a.jpg"); errNew != nil || !errors.Is(errOld, archive.ErrNotFound) {
		t.Errorf("the older picture gives %v, and the newer %v", errOld, errNew)
	}
}

func TestSweepRemovesWhatIsOfNoTitleAndNothingElse(t *testing.T) {
	r := newRig(t, Options{})
	kept, replaced, deleted := r.upload("kept", "1"), r.upload("replaced", "1"), r.upload("deleted", "1")
	foreign := []string{"notes.txt", "v1/film.mp4", folderOf(deleted) + "notes.txt"}
	must(t, r.put(kept, "aac.r1", 1))
	must(t, r.put(deleted, "aac.r1", 1))
	for _, name := range foreign {
		must(t, os.WriteFile(filepath.Join(r.path, name), nil, 0o600))
	}
	want := slices.DeleteFunc(r.entries(), func(path string) bool {
		return strings.HasPrefix(path, folderOf(deleted)) && !slices.Contains(foreign, path)
	})
	must(t, r.put(replaced, "aac.r1", 1))
	must(t, r.PutPicture(t.Context(), replaced, "a.jpg", []byte{1}))
	draft := filepath.Join(r.path, folderOf(kept), ".origin-upload-of-a-killed-process")
	must(t, os.WriteFile(draft, nil, 0o600))
	must(t, os.Chtimes(draft, time.Time{}, r.folder.opened.Add(-time.Second)))
	r.upload("replaced", "22")
	must(t, os.Remove(filepath.Join(r.library, "deleted")))

	must(t, r.sweep())
	if got := r.entries(); !slices.Equal(got, want) {
		t.Errorf("the store holds\n%q; want\n%q", got, want)
	}
}

func TestSweepKeepsAllWhileTheArchiveIsAway(t *testing.T) {
	r := newRig(t, Options{})
	var sources []archive.Object
	for i := range manyTitles {
		sources = append(sources, r.upload(strings.Repeat("f", i+1), "1"))
		must(t, r.put(sources[i], "aac.r1", 1))
	}
	must(t, os.RemoveAll(r.library))
	if r.sweep() == nil {
		t.Error("a missing archive was no error")
	}
	must(t, os.Mkdir(r.library, 0o750))
	if err := r.sweep(); !errors.Is(err, errEmptyArchive) {
		t.Errorf("a bare mount point gave %v", err)
	}
	for _, source := range sources {
		r.wantTracks(source, "aac.r1")
	}

	r.upload("another", "1")
	must(t, r.sweep())
	if got := r.entries(); !slices.Equal(got, []string{"v1"}) {
		t.Errorf("the store holds %q", got)
	}
}
