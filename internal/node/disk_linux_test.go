package node_test

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOnlyHitsThatMissThePageCacheTakeTheDisksTime(t *testing.T) {
	t.Parallel()
	o, bucket, want := withFilm(t)
	o.Play("film.ts").All()
	o.Settle()
	bucket.ResetCounts()
	const seek = `origin_device_seek_seconds{device="disk`

	o = o.Restart()
	sameBytes(t, o.Play("film.ts").All(), want)
	if got := o.Metric(seek); got != 0 {
		t.Errorf("the disk was read, in %v s, though the files had just been written", got)
	}

	o = o.Restart()
	for _, path := range filesUnder(t, o.Config.Cache.Disks[0].Path) {
		f, err := os.Open(path)
		must(t, err)
		var fs unix.Statfs_t
		must(t, unix.Fstatfs(int(f.Fd()), &fs))
		if fs.Type == unix.TMPFS_MAGIC || fs.Type == unix.OVERLAYFS_SUPER_MAGIC {
			t.Skip("the temporary folder is not directly on a disk")
		}
		must(t, f.Sync())
		must(t, unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED))
		must(t, f.Close())
	}
	sameBytes(t, o.Play("film.ts").All(), want)
	if o.Metric(seek) == 0 {
		t.Error("no read of the disk was timed")
	}
	wantReads(t, bucket, 0)
}
