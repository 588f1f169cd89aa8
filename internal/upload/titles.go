package upload

import (
	"cmp"
	"context"
	"maps"
	"path"
	"slices"

	"origin/internal/archive"
	"origin/internal/catalog/discover"
	"origin/internal/ladder"
	"origin/internal/media/players"
	"origin/internal/sidecar"
	"origin/internal/titlefile"
)

// A Title is something to play that uploaded files are part of.
type Title struct {
	Key string
	// Files is empty if they are not known.
	Files players.Title
	// InLadder marks a video whose folder is among the titles too.
	InLadder bool
	// Renditions are the keys of a folder's videos, the highest bitrate first.
	Renditions []string
}

// An Outcome is what some files make in the archive.
type Outcome struct {
	// Titles has, for each folder, the title of each file in turn, and last the folder
	// if that is one. A dub has no title of its own.
	Titles []Title
	// Warnings are about the files together. Each names its folder or file.
	Warnings []string
}

// Assess returns what some files make, once they are in the archive, with those that it
// held before. An error says why the result may lack something.
func Assess(ctx context.Context, a archive.Archive, files []File) (Outcome, error) {
	byFolder := map[string][]File{}
	for _, file := range files {
		if file.media != nil || file.Unservable != "" || titlefile.Is(file.Key) {
			byFolder[path.Dir(file.Key)] = append(byFolder[path.Dir(file.Key)], file)
		}
	}
	var o Outcome
	var doubt error
	for _, name := range slices.Sorted(maps.Keys(byFolder)) {
		f := openFolder(ctx, a, byFolder[name])
		o.Titles = append(o.Titles, f.titles(ctx, byFolder[name])...)
		o.Warnings, doubt = append(o.Warnings, f.warnings...), cmp.Or(f.doubt, doubt)
	}
	return o, doubt
}

func (f *folder) titles(ctx context.Context, sent []File) []Title {
	whole, parts := f.compose(ctx)

	var titles []Title
	for _, file := range sent {
		key := file.Key
		switch {
		case file.Unservable != "":
			key = cmp.Or(f.namedFor(ctx, key), key)
		case file.media == nil || hasDub(parts.Dubs, key):
			continue
		case file.media.Height == 0:
			key = cmp.Or(f.videoOf(ctx, key), key)
		}
		if !slices.ContainsFunc(titles, func(t Title) bool { return t.Key == key }) {
			titles = append(titles, Title{Key: key, Files: f.filesOf(ctx, []string{key}, f.dubsOf(ctx, key)), InLadder: slices.Contains(parts.Renditions, key)})
		}
	}
	if whole {
		titles = append(titles, Title{Key: f.name, Renditions: parts.Renditions, Files: f.filesOf(ctx, parts.Renditions, parts.Dubs)})
	}
	return titles
}

func hasDub(dubs []ladder.Dub, key string) bool {
	return slices.ContainsFunc(dubs, func(d ladder.Dub) bool { return d.Key == key })
}

// compose reports whether the folder is one title, and how.
func (f *folder) compose(ctx context.Context) (bool, ladder.Composition) {
	if f.name == "." || f.unsure {
		return false, ladder.Composition{}
	}
	keys := f.list(ctx, discover.FolderKey(f.name))
	members, err := ladder.Members(mediaAmong(keys), f.says())
	if err != nil && f.stated != nil {
		f.warnOfNoLadder(err)
	}
	if err != nil || len(members) < 2 && f.stated == nil {
		return false, ladder.Composition{}
	}
	rungs, all := f.rungs(ctx, members)
	if !all {
		return false, ladder.Composition{}
	}
	parts, err := ladder.Compose(rungs, slices.DeleteFunc(keys, func(key string) bool { return !sidecar.Is(key) }), f.stated)
	switch {
	case err == nil:
		f.warnOfLadder(parts)
	case f.stated != nil, ladder.Nearly(rungs):
		f.warnOfNoLadder(err)
	}
	return err == nil, parts
}

// videoOf returns the key of the video that has an audio file as a dub, or "".
func (f *folder) videoOf(ctx context.Context, audio string) string {
	video := f.namedFor(ctx, audio)
	if video == "" || f.describe(ctx, video) != nil && !hasDub(f.dubsOf(ctx, video), audio) {
		return ""
	}
	return video // one that cannot be read is taken at its name
}

// namedFor returns the video with the longest stem that a file's name begins with, or "".
func (f *folder) namedFor(ctx context.Context, key string) string {
	if !ladder.MayBeDub(key) || f.says().Excludes(key) {
		return ""
	}
	for stem := key; path.Ext(stem) != ""; {
		stem = sidecar.Stem(stem)
		for _, other := range mediaAmong(f.list(ctx, stem+".")) {
			if other == key || sidecar.Stem(other) != stem || ladder.HasAudioExtension(other) {
				continue
			}
			if m := f.describe(ctx, other); m == nil || m.Height > 0 {
				return other
			}
		}
	}
	return ""
}

// dubsOf returns those of a single video.
func (f *folder) dubsOf(ctx context.Context, video string) []ladder.Dub {
	m := f.describe(ctx, video)
	if m == nil || m.Height == 0 {
		return nil
	}
	named := slices.DeleteFunc(mediaAmong(f.list(ctx, sidecar.Stem(video)+".")), func(key string) bool { return f.namedFor(ctx, key) != video })
	rungs, _ := f.rungs(ctx, named)
	dubs, omitted := ladder.Dubs([]ladder.Rung{m.Rung}, rungs, f.says())
	f.warnOfOmissions(omitted)
	return dubs
}

func (f *folder) filesOf(ctx context.Context, renditions []string, dubs []ladder.Dub) (t players.Title) {
	for _, key := range renditions {
		if m := f.describe(ctx, key); m != nil {
			t.Renditions = append(t.Renditions, m.file)
		}
	}
	for _, dub := range dubs {
		t.Dubs = append(t.Dubs, f.describe(ctx, dub.Key).file)
	}
	return t
}

func mediaAmong(keys []string) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return !discover.LooksLikeMedia(key) })
}
