package capacity

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"time"
)

const (
	piece     = 4 << 20
	page      = 4096
	seekTries = 200
)

// Measure sets Bandwidth and Seek from reads of a temporary file in a folder.
// The head only travels within that file, so a larger one gives a truer Seek.
func (d *Disk) Measure(ctx context.Context, folder string, size int64) error {
	if size < 4*piece || size > 1<<40 {
		return fmt.Errorf("--measure-size is %s; it must be from 16 MiB to 1 TiB", binary(size))
	}
	f, err := os.CreateTemp(folder, "origin-measure-")
	if err != nil {
		return fmt.Errorf("measure the disk: %w", err)
	}
	defer f.Close()
	// With no name, the file goes however the process ends.
	if err = os.Remove(f.Name()); err == nil {
		err = d.measure(ctx, f, size/piece)
	}
	if err != nil {
		return fmt.Errorf("measure the disk: %w", err)
	}
	return nil
}

func (d *Disk) measure(ctx context.Context, f *os.File, pieces int64) error {
	buffer := make([]byte, piece)
	timed := func(times int64, op func(i int64) (int, error)) (each float64, err error) {
		if err := uncache(f); err != nil {
			return 0, err
		}
		began := time.Now()
		for i := int64(0); i < times && err == nil; i++ {
			if _, err = op(i); err == nil {
				err = ctx.Err()
			}
		}
		return time.Since(began).Seconds() / float64(times), err
	}

	noise := rand.NewChaCha8([32]byte{}) // which no file system can compress
	if _, err := timed(pieces, func(int64) (int, error) {
		_, _ = noise.Read(buffer) // it cannot fail
		return f.Write(buffer)
	}); err != nil {
		return err
	}
	transfer, err := timed(pieces, func(i int64) (int, error) { return f.ReadAt(buffer, i*piece) })
	if err != nil {
		return err
	}
	seek, err := timed(seekTries, func(int64) (int, error) { return f.ReadAt(buffer[:page], rand.Int64N(pieces*piece/page)*page) })
	d.Bandwidth, d.Seek = piece/transfer, max(seek, 1e-6)
	return err
}
