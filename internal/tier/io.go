package tier

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// These are the system calls on a run's file. Any may hang, so the tier makes
// them through call. The exceptions are what a hit asks about a file that is open:
// its fstat, and whether the page cache has it.

func (e entry) path() string { return filepath.Join(e.disk.root, e.shard(), e.String()) }

// stamp stands for a file's modification time. It is never 0.
type stamp uint32

func (e entry) create(pieces [][]byte) (stamp, error) {
	path := e.path()
	// Only the shard is made: a folder that has gone is the watcher's business.
	if err := os.Mkdir(filepath.Dir(path), 0o750); err != nil && !errors.Is(err, fs.ErrExist) {
		return 0, err
	}
	f, err := os.Create(path + partSuffix)
	if err != nil {
		return 0, err
	}
	var written stamp
	if err = writeAll(f, pieces); err == nil {
		written, _, err = stat(f)
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		_ = os.Remove(f.Name()) // failing that, the next start removes it
	}
	return written, err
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

func (e entry) openAsIs() (*os.File, error) { return os.Open(e.path()) }

// open opens the run, verifies it unless that has been done, and returns its stamp.
func (e entry) open(verified stamp) (*os.File, stamp, error) {
	f, err := e.openAsIs()
	if err != nil {
		return nil, 0, err
	}
	if verified != 0 {
		err = e.unchanged(f, verified)
	} else if verified, _, err = stat(f); err == nil { // first, so that a write during the check changes it
		err = e.verify(f, io.Discard)
	}
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	return f, verified, nil
}

func stat(f *os.File) (modified stamp, size int64, err error) {
	var info unix.Stat_t // each hit comes here, and f.Stat would allocate
	for err = unix.EINTR; errors.Is(err, unix.EINTR); {
		err = unix.Fstat(int(f.Fd()), &info)
	}
	if err != nil {
		return 0, 0, &fs.PathError{Op: "stat", Path: f.Name(), Err: err}
	}
	at := info.Mtim.Nano()
	return max(stamp(at^at>>32), 1), info.Size, nil
}

// unchanged fails if a file has been written to since it was verified.
func (e entry) unchanged(f *os.File, verified stamp) error {
	modified, size, err := stat(f)
	if err == nil && (size != e.size || modified != verified) {
		err = errors.New("another program has changed it")
	}
	return err
}

// readAll returns the run's bytes, verified.
func (e entry) readAll() ([]byte, error) {
	data := bytes.NewBuffer(make([]byte, 0, e.size))
	err := e.verifyTo(data)
	return data.Bytes(), err
}

func (e entry) verifyTo(w io.Writer) error {
	f, err := e.openAsIs()
	if err != nil {
		return err
	}
	defer f.Close()
	return e.verify(f, w)
}

// verify reads the file, and copies it to w on the way.
func (e entry) verify(f *os.File, w io.Writer) error {
	sum := crcWriter(checksum(e.id))
	size, err := io.Copy(io.MultiWriter(&sum, w), io.NewSectionReader(f, 0, e.size+1))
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

func (e entry) unlink() error {
	if err := os.Remove(e.path()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
