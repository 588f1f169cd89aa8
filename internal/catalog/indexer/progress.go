package indexer

import (
	"fmt"
	"sync"
	"time"
)

const (
	// The time left goes by the rate of the last rateWindow or two.
	rateWindow = 5 * time.Second
	// shortestRate is the least time over which a rate is trusted.
	shortestRate = 500 * time.Millisecond
)

// Progress is how far a job has got with what it has to read. It is zero until that is known.
type Progress struct {
	Read, Total int64
	Left        time.Duration // zero if there is no estimate
}

// Fraction is from 0 to 1.
func (p Progress) Fraction() float64 { return float64(p.Read) / float64(max(p.Total, 1)) }

func (p Progress) String() string {
	text := fmt.Sprintf("%d%% read", int(100*p.Fraction()))
	if p.Left > 0 {
		text += fmt.Sprintf(", about %v left", max(p.Left.Round(time.Second), time.Second))
	}
	return text
}

// A progressMeter follows the reads of one job.
type progressMeter struct {
	mu           sync.Mutex
	now          Progress
	older, newer mark
}

type mark struct {
	at   time.Time
	read int64
}

// set takes a progress as it stands, and forgets the rate.
func (m *progressMeter) set(p Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.now, m.older, m.newer = p, mark{}, mark{}
}

// opened notes where a read starts. For a job that reads all of its source, that is its progress.
func (m *progressMeter) opened(offset, size int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.now.Total != size {
		return
	}
	if offset < m.now.Read { // a second pass
		m.older, m.newer = mark{}, mark{}
	}
	m.now.Read = offset
}

func (m *progressMeter) add(bytes int, now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.now.Read = min(m.now.Read+int64(bytes), m.now.Total)
	if m.newer.at.IsZero() {
		m.older = mark{now, m.now.Read}
		m.newer = m.older
	} else if now.Sub(m.newer.at) >= rateWindow {
		m.older, m.newer = m.newer, mark{now, m.now.Read}
	}
}

func (m *progressMeter) at(now time.Time) Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.now
	if took, read := now.Sub(m.older.at), p.Read-m.older.read; !m.older.at.IsZero() && took >= shortestRate && read > 0 {
		const longest = 1000 * time.Hour
		p.Left = time.Duration(min(float64(took)*float64(p.Total-p.Read)/float64(read), float64(longest)))
	}
	return p
}

// Progress returns how far the job has got, or the one on another node that it waits for.
func (j *Job) Progress() Progress { return j.progress.at(time.Now()) }

// Follow notes the progress of the node whose index the job waits for.
func (j *Job) Follow(p Progress) { j.progress.set(p) }
