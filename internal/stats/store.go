package stats

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"origin/internal/clock"
)

const (
	// The oldest days go when there are more than maxDays, or when all together take more
	// than maxBytes of memory. No day takes much more than maxDayBytes.
	maxDays     = 400
	maxBytes    = 48 << 20
	maxDayBytes = 4 << 20
	// rowBytes is the memory that a row takes beside its key.
	rowBytes = 280

	// saveEvery is the least time between saves. A large day is saved less often, so that
	// no more than saveRate bytes of rows are written in a second.
	saveEvery = 2 * time.Second
	saveRate  = 512 << 10
)

// Store holds one node's rows in memory, and saves each day as a file. It is safe for
// concurrent use.
type Store struct {
	folder  folder
	log     *slog.Logger
	stop    context.CancelFunc
	saving  sync.WaitGroup
	failing bool // the last save did; only the saver uses it

	mu      sync.Mutex
	days    map[string]*day // by date
	bytes   int
	unsaved map[string]bool // dates that have changed or gone
}

type day struct {
	titles map[string]*Counts
	bytes  int
}

// Open reads what a state folder holds. Statistics are not worth a failure to start, so
// a file that cannot be read is only logged.
func Open(state string, log *slog.Logger) *Store {
	ctx, stop := context.WithCancel(context.Background())
	s := &Store{folder: folderIn(state), log: log, stop: stop, days: map[string]*day{}, unsaved: map[string]bool{}}
	for _, date := range s.folder.dates() {
		rows, err := s.folder.read(date)
		if err != nil {
			log.Warn("a day's statistics cannot be read, and are left out", "file", s.folder.path(date), "err", err)
			continue
		}
		for _, row := range rows {
			s.add(row)
		}
		delete(s.unsaved, date)
	}
	s.saving.Go(func() {
		for pause := saveEvery; clock.Sleep(ctx, pause) == nil; {
			pause = max(saveEvery, time.Duration(s.save())*time.Second/saveRate)
		}
	})
	return s
}

// Close saves what has changed.
func (s *Store) Close() error {
	s.stop()
	s.saving.Wait()
	s.save()
	return nil
}

// Add adds to a title's counts for the day that a time falls in.
func (s *Store) Add(key string, at time.Time, c Counts) {
	if c != (Counts{}) {
		s.add(Row{Key: key, Date: at.UTC().Format(time.DateOnly), Counts: c})
	}
}

func (s *Store) add(row Row) {
	s.mu.Lock()
	defer s.mu.Unlock()
	d := s.days[row.Date]
	if d == nil {
		d = &day{titles: map[string]*Counts{}}
		s.days[row.Date] = d
	}
	if d.titles[row.Key] == nil && d.bytes >= maxDayBytes {
		row.Key = ""
	}
	if d.titles[row.Key] == nil {
		d.titles[strings.Clone(row.Key)] = new(Counts) // the key may be part of a request
		d.bytes += rowBytes + len(row.Key)
		s.bytes += rowBytes + len(row.Key)
	}
	d.titles[row.Key].Add(row.Counts)
	s.unsaved[row.Date] = true

	for len(s.days) > maxDays || s.bytes > maxBytes {
		oldest := slices.Min(slices.Collect(maps.Keys(s.days)))
		s.bytes -= s.days[oldest].bytes
		delete(s.days, oldest)
		s.unsaved[oldest] = true
	}
}

// Rows returns the rows that a query chooses, in no order.
func (s *Store) Rows(q Query) (rows []Row) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for date, d := range s.days {
		switch {
		case !q.covers(date):
		case q.Key == "":
			for key, c := range d.titles {
				rows = append(rows, Row{key, date, *c})
			}
		case d.titles[q.Key] != nil:
			rows = append(rows, Row{q.Key, date, *d.titles[q.Key]})
		}
	}
	return rows
}

// save writes the days that have changed, and returns about how many bytes that took. A
// day that fails is tried again the next time.
func (s *Store) save() (bytes int) {
	var failure error
	for _, date := range s.takeUnsaved(s.folder.isMissing()) {
		rows := s.Rows(Query{From: date, To: date})
		bytes += len(rows) * rowBytes
		if err := s.folder.write(date, rows); err != nil {
			failure = err
			s.mu.Lock()
			s.unsaved[date] = true
			s.mu.Unlock()
		}
	}
	if failure != nil && !s.failing {
		s.log.Warn("cannot save the statistics; they are kept in memory until that works", "err", failure)
	}
	s.failing = failure != nil
	return bytes
}

// takeUnsaved returns the dates to save, oldest first: those that have changed, or all.
func (s *Store) takeUnsaved(all bool) (dates []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if all {
		for date := range s.days {
			s.unsaved[date] = true
		}
	}
	dates = slices.Sorted(maps.Keys(s.unsaved))
	clear(s.unsaved)
	return dates
}
