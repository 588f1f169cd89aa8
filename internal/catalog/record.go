package catalog

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"

	"origin/internal/archive"
	"origin/internal/catalog/indexer"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/ladder"
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/players"
	"origin/internal/packager"
)

type (
	// State is how far a title is from playing.
	State = store.State
	// Record is what is stored about a title, apart from its index.
	Record = store.Record
	// Summary describes a ready title without its index.
	Summary = store.Summary
	// Counts says how many titles are in each state.
	Counts = store.Counts
	// Query picks titles for Search.
	Query = store.Query
	// Progress is how far the indexing of a title has got.
	Progress = indexer.Progress
	// Sidecar is one version of a subtitle file.
	Sidecar = store.Sidecar
)

// The states of a title.
const (
	Pending  = store.Pending
	Indexing = store.Indexing
	Ready    = store.Ready
	Failed   = store.Failed
)

func recordOf(o archive.Object, state State) Record {
	return Record{Key: o.Key, Size: o.Size, ETag: o.ETag, Modified: o.Modified, Version: versionOf(o), State: state, VersionID: o.VersionID}
}

func readyRecord(o archive.Object, x *media.Index) Record {
	r := recordOf(o, Ready)
	r.Facts, r.Summary = x.Facts, summarize(x)
	r.Media = new(players.FileOf(x, packager.FaultsOfTS(x)))
	return r
}

// RungOf describes an indexed file as the catalogue does when it composes titles.
func RungOf(key string, x *media.Index) ladder.Rung {
	return rungsOf(readyRecord(archive.Object{Key: key}, x))[0]
}

func fileOf(r Record) players.File {
	if r.Media == nil {
		return players.FileOfCodecs(r.Summary.Codecs)
	}
	return *r.Media
}

// versionOf hashes all that decides a title's bytes. Every node therefore
// gives the same version, with or without stored state.
func versionOf(o archive.Object) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", media.Revision, o.Size, o.ETag))
	return hex.EncodeToString(sum[:8])
}

func summarize(x *media.Index) *Summary {
	main := &x.Streams[0]
	s := &Summary{Duration: main.Duration.Seconds(), Bandwidth: main.AverageBitrate(), Warnings: x.Warnings}
	if len(packager.FaultsOfTS(x)) > 0 {
		s.Duration = x.Duration().Seconds() // as CMAF has it
	}
	var codecs []string
	if video := main.Track(codec.Video); video != nil {
		s.Width, s.Height = video.Width, video.Height
		codecs = append(codecs, video.RFC6381)
	}
	if audio := main.Track(codec.Audio); audio != nil {
		codecs, s.Language = append(codecs, audio.RFC6381), audio.Language
	}
	s.AudioTracks, s.TextTracks = len(audioTracks(x)), len(x.Texts)
	s.Codecs = strings.Join(codecs, ",")
	return s
}

func sidecarID(o archive.Object) int64 {
	return int64(chunks.SourceOf(o.Key+" "+versionOf(o), o.Size)>>16) + 1
}
