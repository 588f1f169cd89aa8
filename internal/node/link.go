package node

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"log/slog"
	"math"
	"sync"
	"time"

	"origin/internal/clock"
	"origin/internal/sched"
	"origin/internal/statefile"
)

const (
	linkFile = "link.v1.json"
	// linkSaveEvery is the pause between writes while viewers are playing.
	linkSaveEvery = 5 * time.Second
	// longestOutage is how long players go on trying an origin that is down.
	longestOutage = time.Minute
)

// linkRecord is the content of linkFile.
type linkRecord struct {
	Archive   string    `json:"archive"` // a hash of its address
	Saved     time.Time `json:"saved"`
	Bandwidth float64   `json:"bandwidth"` // in bytes a second, like the next
	Playing   float64   `json:"playing"`
	// Bases are the rate and the need of each sched.Base, by a hash of the viewer's id.
	Bases map[uint64][2]float64 `json:"bases,omitempty"`
}

// linkMemo keeps what is known of the archive's link across a restart.
type linkMemo struct {
	path, archive string
	log           *slog.Logger
}

func (m linkMemo) archiveHash() string {
	sum := sha256.Sum256([]byte(m.archive))
	return hex.EncodeToString(sum[:8])
}

// load returns nothing if the file is missing, damaged or about another archive.
// The link is then learned again.
func (m linkMemo) load(now time.Time) (k sched.Knowledge) {
	var r linkRecord
	if statefile.ReadJSON(m.path, &r) != nil || r.Archive != m.archiveHash() {
		return k
	}
	if r.Bandwidth >= 1 {
		k.Bandwidth = r.Bandwidth
	}
	if now.Sub(r.Saved).Abs() < longestOutage {
		k.Playing = max(r.Playing, 0)
		for name, base := range r.Bases {
			if k.Bases == nil {
				k.Bases = map[uint64]sched.Base{}
			}
			k.Bases[name] = sched.Base{Rate: max(base[0], 0), Need: max(base[1], 0)}
		}
	}
	return k
}

// keep saves what is known from time to time, and once more when stop is called.
// An idle origin writes nothing.
func (m linkMemo) keep(known func() sched.Knowledge) (stop func() error) {
	last, failed := known(), false
	save := func() {
		k := known()
		if k.Playing == 0 && last.Playing == 0 && math.Abs(k.Bandwidth-last.Bandwidth) <= last.Bandwidth/20 {
			return
		}
		r := linkRecord{Archive: m.archiveHash(), Saved: time.Now(), Bandwidth: k.Bandwidth, Playing: k.Playing, Bases: map[uint64][2]float64{}}
		for name, base := range k.Bases {
			r.Bases[name] = [2]float64{base.Rate, base.Need}
		}
		data, err := json.Marshal(r)
		if err == nil {
			err = statefile.Write(m.path, data)
		}
		if err == nil {
			last = k
		} else if !failed {
			m.log.Warn("cannot store what is known of the archive's link; a restart will learn it again", "err", err)
		}
		failed = err != nil
	}
	ctx, cancel := context.WithCancel(context.Background())
	var saving sync.WaitGroup
	saving.Go(func() { clock.Every(ctx, linkSaveEvery, save) })
	return func() error {
		cancel()
		saving.Wait()
		save()
		return nil
	}
}
