package volume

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

// File has the system calls on a chunk's file. Any may hang, so make them through
// Call, Read or Modify. The exceptions are the two that a hit makes on a file that
// is already open: Unchanged and Resident.
type File struct {
	Name
	root string
}

// File returns the file of a name on this volume, whether or not it exists.
func (v *Volume) File(n Name) File { return File{n, v.Root} }

// Path returns where the file is.
func (n File) Path() string { return filepath.Join(n.root, n.Shard(), n.String()) }

// Stamp stands for a file's modification time. It is never 0.
type Stamp uint32

// Create writes the file under a temporary name, and then renames it.
func (n File) Create(pieces [][]byte) (Stamp, error) {
	path := n.Path()
	// Only the shard is made: if the root has gone, Check must find it missing.
	if err := os.Mkdir(filepath.Dir(path), 0o750); err != nil && !errors.Is(err, fs.ErrExist) {
		return 0, err
	}
	f, err := os.Create(path + partSuffix)
	if err != nil {
		return 0, err
	}
	var written Stamp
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

// OpenAsIs opens the file without verifying it.
func (n File) OpenAsIs() (*os.File, error) { return os.Open(n.Path()) }

// Open opens the chunk, verifies it unless that has been done, and returns its stamp.
func (n File) Open(verified Stamp) (*os.File, Stamp, error) {
	f, err := n.OpenAsIs()
	if err != nil {
		return nil, 0, err
	}
	if verified != 0 {
		err = n.Unchanged(f, verified)
	} else if verified, _, err = stat(f); err == nil { // first, so that a write during the check changes it
		err = n.verify(f, io.Discard)
	}
	if err != nil {
		return nil, 0, errors.Join(err, f.Close())
	}
	return f, verified, nil
}

func stat(f *os.File) (modified Stamp, size int64, err error) {
	var info unix.Stat_t // each hit comes here, and f.Stat would allocate
	for err = unix.EINTR; errors.Is(err, unix.EINTR); {
		err = unix.Fstat(int(f.Fd()), &info)
	}
	if err != nil {
		return 0, 0, &fs.PathError{Op: "stat", Path: f.Name(), Err: err}
	}
	at := info.Mtim.Nano()
	return max(Stamp(at^at>>32), 1), info.Size, nil
}

// Unchanged fails if a file has been written to since it was verified.
func (n Name) Unchanged(f *os.File, verified Stamp) error {
	modified, size, err := stat(f)
	if err == nil && (size != n.Size || modified != verified) {
		err = errors.New("another program has changed it")
	}
	return err
}

// ReadAll returns the chunk's bytes, verified.
func (n File) ReadAll() ([]byte, error) {
	data := bytes.NewBuffer(make([]byte, 0, n.Size))
	err := n.VerifyTo(data)
	return data.Bytes(), err
}

// VerifyTo checks the size and checksum, and copies the bytes to w on the way.
func (n File) VerifyTo(w io.Writer) error {
	f, err := n.OpenAsIs()
	if err != nil {
		return err
	}
	defer f.Close()
	return n.verify(f, w)
}

func (n File) verify(f *os.File, w io.Writer) error {
	sum := crcWriter(Checksum(n.ID))
	size, err := io.Copy(io.MultiWriter(&sum, w), io.NewSectionReader(f, 0, n.Size+1))
	switch {
	case err != nil:
		return err
	case size != n.Size:
		return fmt.Errorf("its size is not %d bytes", n.Size)
	case uint32(sum) != n.Sum:
		return errors.New("its checksum does not match")
	}
	return nil
}

type crcWriter uint32

func (w *crcWriter) Write(p []byte) (int, error) {
	*w = crcWriter(crc32.Update(uint32(*w), castagnoli, p))
	return len(p), nil
}

// Unlink removes the file, if it exists.
func (n File) Unlink() error {
	if err := os.Remove(n.Path()); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
