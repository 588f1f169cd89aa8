package derive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/clock"
	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/profile"
	"origin/internal/derive/store"
	"origin/internal/media"
	"origin/internal/sched"
)

const (
	// A run of ffmpeg may take timeAllowance, and timeFactor times the title's length, up to
	// maxTime. The length of a file with no index is guessed from lowBitrate.
	timeAllowance, timeFactor, maxTime = time.Hour, 20, 72 * time.Hour
	lowBitrate                         = 250_000
	// stallLimit is how long it may go without reading or writing.
	stallLimit = 2 * time.Minute
	// A track is hardly ever smaller than its source by more than maxShrink. A store without
	// even that much room is found full before any CPU is spent.
	maxShrink = 200
	// A rung hardly ever has less than one part in rungShare of the bitrate that it may.
	rungShare = 4
	// unflushed is more than ffmpeg counts as written before it is in the file.
	unflushed = 1 << 20
	// putAttempts, with pauses that double, keep an encoded track through four minutes of an
	// outage of the store.
	putAttempts = 9
)

// An encoder makes the tracks of a task, and puts them into the store.
type encoder struct {
	tool      *ffmpeg.Tool
	stall     *atomic.Int64
	scratch   scratch
	store     *store.Store
	catalog   *catalog.Catalog
	archive   archive.Archive
	scheduler *sched.Scheduler
	link      *sched.Device
	made      func(source archive.Object, task Task, profile string) // may be nil
	metrics   *metrics
}

// An order is a job as the encoder sees it.
type order struct {
	id   jobID
	work store.Work // what is there already
	// needs is the room that an earlier attempt lacked, and lacked is told this one's.
	needs    int64
	lacked   func(bytes int64)
	progress func(share float64)
}

// make returns the profiles of all the task's tracks. An *ffmpeg.Error means that trying
// again is useless.
func (e *encoder) make(ctx context.Context, o order) (names []string, _ error) {
	source := o.id.source()
	index, err := e.indexOf(ctx, source)
	if err != nil {
		return nil, err
	}
	room, err := e.checkRoom(ctx, o)
	if err != nil {
		return nil, err
	}
	limits := ffmpeg.Limits{Time: timeLimit(source, index), Stall: time.Duration(e.stall.Load()), Output: room + unflushed}
	probed, err := profile.Open(ctx, e.tool, backgroundSource{ctx, e, source}, index, limits)
	if err != nil {
		return nil, err
	}

	profiles := profilesOf(probed, o.id.task)
	for i, p := range profiles {
		if names = append(names, p.Name); o.work.Has(p.Name) {
			continue
		}
		if p.Kind == profile.Rung && index != nil {
			least := int64(float64(p.MaxBitrate) / 8 * index.Duration().Seconds() / rungShare)
			if err := e.store.CheckRoom(ctx, source, Ladder, least); err != nil {
				return nil, err
			}
		}
		each := o
		each.progress = func(share float64) { o.progress((float64(i) + share) / float64(len(profiles))) }
		if err := e.makeTrack(ctx, each, probed, p, room); err != nil {
			return nil, err
		}
	}
	return names, nil
}

func profilesOf(s *profile.Source, task Task) []profile.Profile {
	if task == Ladder {
		return s.Ladder()
	}
	if p, needed := s.Compatible(); needed {
		return []profile.Profile{p}
	}
	return nil
}

// indexOf returns nil for a source that cannot be served as it is.
func (e *encoder) indexOf(ctx context.Context, source archive.Object) (*media.Index, error) {
	for {
		switch t, err := e.catalog.Title(ctx, source.Key); {
		case isRefusal(err):
			return nil, nil
		case errors.Is(err, catalog.ErrIndexing) && clock.Sleep(ctx, firstPause) == nil:
		case err != nil:
			return nil, err
		case !isVersion(t.Object.Object, source):
			return nil, errOutdated
		default:
			return t.Index, nil
		}
	}
}

func timeLimit(source archive.Object, index *media.Index) time.Duration {
	seconds := float64(source.Size) * 8 / lowBitrate
	if index != nil {
		seconds = index.Duration().Seconds()
	}
	return time.Duration(min(timeAllowance.Seconds()+timeFactor*seconds, maxTime.Seconds())) * time.Second
}

// checkRoom returns the most that a track may take, or a *store.FullError.
func (e *encoder) checkRoom(ctx context.Context, o order) (room int64, _ error) {
	needs := max(o.needs, o.id.size/maxShrink, 1)
	if err := e.store.CheckRoom(ctx, o.id.source(), o.id.task, needs); err != nil {
		return 0, err
	}
	if room = e.scratch.room(); room < needs {
		return 0, errScratchFull
	}
	return min(room, e.store.Usage().Budget), nil
}

// makeTrack encodes into a scratch file, and stores that once it has been checked.
func (e *encoder) makeTrack(ctx context.Context, o order, from *profile.Source, p profile.Profile, room int64) error {
	path, remove, err := e.scratch.newFile()
	if err != nil {
		return err
	}
	defer remove()
	began := time.Now()
	err = from.Make(ctx, p, path, o.progress)
	e.metrics.encoding.WithLabelValues(string(o.id.task)).Add(time.Since(began).Seconds())
	if err != nil {
		return e.explain(ctx, o, path, room, err)
	}

	// A source that is changed in place after its last read would go unnoticed otherwise.
	source := o.id.source()
	_ = e.catalog.Recheck(ctx, source.Key) // it logs its own failure
	if err := checkSource(ctx, e.catalog, source); errors.Is(err, errOutdated) {
		return err
	}
	if err := e.put(ctx, o, p.Name, path); err != nil {
		return err
	}
	if e.publish(ctx, source.Key); e.made != nil {
		e.made(source, o.id.task, p.Name)
	}
	return nil
}

// explain tells the failures of ffmpeg that are this machine's from those of the title.
func (e *encoder) explain(ctx context.Context, o order, path string, room int64, err error) error {
	outOfSpace := errors.Is(err, syscall.ENOSPC)
	if _, failed := errors.AsType[*ffmpeg.Error](err); !failed && !outOfSpace {
		return err
	}
	switch written, intact := e.scratch.inspect(path); {
	case !intact:
		return errors.New("the state folder was deleted while ffmpeg was writing to it")
	case written > room || outOfSpace:
		o.needs = 2 * written // so that each attempt gets further than the last
		o.lacked(o.needs)
		if err := e.store.CheckRoom(ctx, o.id.source(), o.id.task, o.needs); err != nil {
			return err
		}
		return errScratchFull
	}
	return err
}

func (e *encoder) put(ctx context.Context, o order, name, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	for attempt := 0; ; attempt++ {
		err := e.store.PutTrack(ctx, o.id.source(), name, io.NewSectionReader(file, 0, info.Size()), info.Size())
		if _, full := errors.AsType[*store.FullError](err); full {
			o.lacked(info.Size())
			return err
		}
		if err == nil {
			return nil
		}
		if attempt == putAttempts-1 || clock.Sleep(ctx, firstPause<<attempt) != nil {
			return fmt.Errorf("store the track %s: %w", name, err)
		}
	}
}

// publish waits until players get what the store holds for a key. If that fails, the
// catalogue finds it at the title's next request.
func (e *encoder) publish(ctx context.Context, key string) { _ = e.catalog.Derived(ctx, key) }

// A backgroundSource reads one version of an object in the time that viewers leave.
type backgroundSource struct {
	ctx    context.Context
	from   *encoder
	object archive.Object
}

func (s backgroundSource) Size() int64 { return s.object.Size }

func (s backgroundSource) Open(offset, length int64) (io.ReadCloser, error) {
	return s.from.scheduler.OpenBackground(s.ctx, s.from.link, length, s, func(from, length int64) (io.ReadCloser, error) {
		return s.from.archive.Read(s.ctx, s.object, offset+from, length)
	})
}

// Next makes it a sched.Job. Even a job that a viewer waits for gives way to those who are playing.
func (backgroundSource) Next(context.Context, int64) (awaited bool, err error) { return false, nil }
