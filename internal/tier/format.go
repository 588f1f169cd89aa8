package tier

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"origin/internal/runs"
)

// Format 1. A run's file holds its bytes and nothing else. All that is known
// about it is in its path, as hexadecimal numbers:
//
//	v1/<top byte of title>/<title>-<source>-<rendition>-<runs>-<n>-<size>-<checksum>
//
// The checksum is the CRC-32C of the ID followed by the bytes. A file is written
// under another name and then renamed, so a killed process leaves no short run.
// It is not synced: what a power cut damages fails its checksum.
//
// Files are never changed, only unlinked. sendfile leaves references to their
// pages in socket buffers, so reusing a file could alter bytes already "sent".
const (
	formatFolder = "v1"
	partSuffix   = ".part"
	// allocationUnit is what common file systems round a file's size up to.
	allocationUnit = 4096
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// name is what a file's name says about it.
type name struct {
	id   runs.ID
	size int64
	sum  uint32
}

func (n name) String() string {
	return fmt.Sprintf("%016x-%016x-%x-%x-%x-%x-%08x",
		n.id.Title, n.id.Source, n.id.Rendition, n.id.Runs, n.id.N, n.size, n.sum)
}

func (n name) shard() string { return fmt.Sprintf("%02x", uint8(n.id.Title>>56)) }

// footprint is what the run counts against a budget.
func (n name) footprint() int64 {
	return (n.size + allocationUnit - 1) / allocationUnit * allocationUnit
}

func parseName(s string) (name, bool) {
	var v [7]uint64
	rest := s
	for i := range v {
		var field string
		var err error
		field, rest, _ = strings.Cut(rest, "-")
		if v[i], err = strconv.ParseUint(field, 16, 64); err != nil {
			return name{}, false
		}
	}
	stream := runs.Stream{
		Title: runs.Title(v[0]), Source: runs.Source(v[1]), Rendition: runs.Rendition(v[2]), Runs: uint32(v[3]),
	}
	n := name{id: stream.Run(int(v[4])), size: int64(uint32(v[5])), sum: uint32(v[6])}
	return n, n.id.N < n.id.Runs && n.size > 0 && n.String() == s
}

func checksum(id runs.ID, pieces ...[]byte) uint32 {
	head := binary.BigEndian.AppendUint64(nil, uint64(id.Title))
	head = binary.BigEndian.AppendUint64(head, uint64(id.Source))
	for _, v := range []uint32{uint32(id.Rendition), id.Runs, id.N} {
		head = binary.BigEndian.AppendUint32(head, v)
	}
	sum := crc32.Checksum(head, castagnoli)
	for _, p := range pieces {
		sum = crc32.Update(sum, castagnoli, p)
	}
	return sum
}

func (e *entry) path() string { return filepath.Join(e.disk.root, e.shard(), e.String()) }

func (e *entry) create(pieces [][]byte) error {
	path := e.path()
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	f, err := os.Create(path + partSuffix)
	if err != nil {
		return err
	}
	if err = errors.Join(writeAll(f, pieces), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name()) // failing that, the next start removes it
	}
	return err
}

// writeAll writes in one system call where it can. The kernel then caches the
// file in large folios, which sendfile handles far more cheaply than pages.
func writeAll(f *os.File, pieces [][]byte) error {
	const maxPieces = 1024 // IOV_MAX
	n, err := unix.Writev(int(f.Fd()), pieces[:min(len(pieces), maxPieces)])
	if err != nil {
		n = 0 // the plain writes meet the error again, and name the file in it
	}
	for _, p := range pieces {
		if n < len(p) {
			if _, err := f.Write(p[n:]); err != nil {
				return err
			}
		}
		n = max(n-len(p), 0)
	}
	return nil
}

// open opens the run, and verifies it the first time. Calls do not overlap, as
// an entry has one File at a time.
func (e *entry) open() (*os.File, error) {
	f, err := os.Open(e.path())
	if err != nil || e.verified {
		return f, err
	}
	if err := e.verify(f); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	e.verified = true
	return f, nil
}

func (e *entry) verify(f *os.File) error {
	sum := crcWriter(checksum(e.id))
	size, err := io.Copy(&sum, io.NewSectionReader(f, 0, e.size+1))
	switch {
	case err != nil:
		return err
	case size != e.size:
		return fmt.Errorf("its size is not %d bytes", e.size)
	case uint32(sum) != e.sum:
		return errors.New("its checksum does not match")
	}
	return nil
}

type crcWriter uint32

func (w *crcWriter) Write(p []byte) (int, error) {
	*w = crcWriter(crc32.Update(uint32(*w), castagnoli, p))
	return len(p), nil
}

func (e *entry) exists() bool {
	_, err := os.Stat(e.path())
	return !errors.Is(err, fs.ErrNotExist)
}

func (e *entry) unlink() error {
	if err := os.Remove(e.path()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
