//go:build linux

package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"origin/internal/archive/archivetest"
	"origin/internal/catalog/store"
	"origin/internal/chunks"
	"origin/internal/tier"
	"origin/internal/tier/policy"
)

const chunksPerTitle = 10

// A library is a bucket of many tiny titles and the film, with the folders of an
// origin that has indexed, served and cached them all.
type library struct {
	*stage
	dir, addr string
	clip      []byte // behind every tiny title
	titles    int
	film      title
}

func (s *stage) newLibrary(ctx context.Context) (l *library, err error) {
	l = &library{stage: s, dir: filepath.Join(s.dir, "library")}
	if l.addr, err = archivetest.FreeAddress(); err != nil {
		return nil, err
	}
	path := filepath.Join(s.dir, "clip.ts")
	if err := errors.Join(os.Mkdir(l.dir, 0o750), makeThinFilm(ctx, path, 2), s.bucket.PutFile("film.ts", s.film.path)); err != nil {
		return nil, err
	}
	if l.clip, err = os.ReadFile(path); err != nil {
		return nil, err
	}
	s.bucket.Put(libraryKey(0), l.clip)
	return l, l.index(ctx)
}

// makeThinFilm writes a film of a very low bit rate, with as many pictures, audio
// frames and GOPs in a second as any other.
func makeThinFilm(ctx context.Context, path string, seconds int) error {
	args := strings.Fields(`-v error -nostdin
		-f lavfi -i testsrc2=size=64x36:rate=25 -f lavfi -i sine=frequency=440:sample_rate=48000
		-c:v libx264 -preset ultrafast -g 50 -sc_threshold 0 -b:v 16k -c:a aac -b:a 16k`)
	_, err := output(ctx, "ffmpeg", append(args, "-t", strconv.Itoa(seconds), path)...)
	return err
}

func libraryKey(n int) string {
	return fmt.Sprintf("series-%04d/episode-%c%c.ts", n/100, 'a'+n/10%10, 'a'+n%10)
}

func libraryStream(n int) chunks.Stream {
	return chunks.Stream{Title: chunks.TitleOf(libraryKey(n)), OutputID: chunks.Packaged(1, 0), Chunks: chunksPerTitle}
}

// grow adds titles until there are so many.
func (l *library) grow(ctx context.Context, titles int) error {
	from, began := l.titles, time.Now()
	var keys []string
	for ; l.titles < titles; l.titles++ {
		keys = append(keys, libraryKey(l.titles))
		l.bucket.Put(libraryKey(l.titles), l.clip)
	}
	if err := errors.Join(l.clone(keys), l.view(from), l.stock(ctx, from)); err != nil {
		return err
	}
	syscall.Sync() // or the start would wait for the writing of all this
	l.report.note("%d titles added in %.0f s", len(keys), time.Since(began).Seconds())
	return nil
}

// clone stores the first title's record and index under further keys, which takes
// seconds where indexing them would take long. No origin may be running.
func (l *library) clone(keys []string) error {
	s, err := store.Open(filepath.Join(l.dir, "state"), slog.Default())
	if err != nil {
		return err
	}
	defer s.Close()
	r, _ := s.Record(libraryKey(0))
	index, err := s.Index(r.Key)
	if err != nil {
		return fmt.Errorf("read the index of %q: %w", r.Key, err)
	}
	for batch := range slices.Chunk(keys, 1000) {
		var records []store.Record
		for _, r.Key = range batch {
			records = append(records, r)
		}
		err = errors.Join(err, s.Put(index, records...))
	}
	return err
}

// index has an origin index the first title, and cache the film.
func (l *library) index(ctx context.Context) error {
	o, err := l.launch(l.dir, l.addr)
	if err != nil {
		return err
	}
	defer o.stop()
	if err := o.poll(ctx, 100*time.Millisecond, o.hasIndexed(2)); err != nil {
		return err
	}
	if l.film, err = followPlaylists(ctx, "http://"+l.addr+"/hls/film.ts/master.m3u8"); err != nil {
		return err
	}
	l.film.check = checkPackets
	if err := l.film.verify(ctx, l.film.segments); err != nil {
		return err
	}
	return o.poll(ctx, 100*time.Millisecond, o.reaches("origin_cache_runs", len(l.film.segments)))
}

// view adds a viewing of each new title to the demand history.
func (l *library) view(from int) error {
	t, err := tier.Open(tier.Options{
		Disks: []tier.Disk{{Path: filepath.Join(l.dir, "unused")}}, Policy: policy.PFP, Period: time.Hour,
		State: filepath.Join(l.dir, "state"), Log: slog.Default(),
	})
	if err != nil {
		return err
	}
	for n := from; n < l.titles; n++ {
		t.Viewed(libraryStream(n))
	}
	return t.Close()
}

// stock gives each new title its chunks. They are links to a few tiny files, so that
// they take no room.
func (l *library) stock(ctx context.Context, from int) error {
	var original string
	content := make([]byte, packetSize)
	for n := from; n < l.titles && ctx.Err() == nil; n++ {
		s := libraryStream(n)
		shard := filepath.Join(l.dir, "cache", "v1", fmt.Sprintf("%02x", uint8(s.Title>>56)))
		err := os.MkdirAll(shard, 0o750)
		if (n-from)%1000 == 0 {
			original = filepath.Join(l.dir, fmt.Sprint("run-", n))
			err = errors.Join(err, os.WriteFile(original, content, 0o600))
		}
		for run := range chunksPerTitle {
			err = errors.Join(err, os.Link(original, filepath.Join(shard, runName(s.Chunk(run), content))))
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// runName follows format 1 of the cache. The scrub would drop a file with a wrong checksum.
func runName(id chunks.ID, content []byte) string {
	summed, _ := binary.Append(nil, binary.BigEndian, id) // it is of a fixed size
	sum := crc32.Checksum(append(summed, content...), crc32.MakeTable(crc32.Castagnoli))
	return fmt.Sprintf("%016x-%016x-%x-%x-%x-%x-%08x", id.Title, id.Source, id.OutputID, id.Chunks, id.N, len(content), sum)
}
