package stream

import (
	"context"
	"os"
	"time"

	"origin/internal/body"
	"origin/internal/clock"
	"origin/internal/sched"
)

const (
	// fastStart is the buffer that a player gets at full speed, whenever it starts,
	// jumps or has fallen behind.
	fastStart = 10 * time.Second
	// burstTime is how much of the smoothed rate leaves at once.
	burstTime = 50 * time.Millisecond
	// leastBurst keeps a slow title from costing a system call for each packet.
	leastBurst = 16 << 10
)

// paced returns the writer through which a viewer is to get chunk n.
func (r *Reader) paced(ctx context.Context, w body.Writer, viewer *sched.Flow, s *Stream, n int) body.Writer {
	if r.smoothing == 0 || s.isDownload() || r.sched.BufferLevel(viewer, n) < fastStart {
		return w
	}
	// A chunk that is denser than its title still arrives faster than it plays.
	mean := float64(s.Size()) / s.TimeBefore(s.Count()).Seconds()
	rate := r.smoothing * max(mean, float64(s.SizeOf(n))/(s.TimeBefore(n+1)-s.TimeBefore(n)).Seconds())
	return &pacer{Writer: w, ctx: ctx, rate: rate, burst: max(int64(rate*burstTime.Seconds()), leastBurst), due: time.Now()}
}

// pacer passes bytes on in small bursts, at a steady rate.
type pacer struct {
	body.Writer
	ctx   context.Context
	rate  float64 // in bytes a second
	burst int64
	due   time.Time // when the next burst may leave
}

func (s *pacer) Write(p []byte) (int, error) {
	n, err := s.pace(int64(len(p)), func(offset, length int64) (int64, error) {
		n, err := s.Writer.Write(p[offset : offset+length])
		return int64(n), err
	})
	return int(n), err
}

func (s *pacer) WriteFile(f *os.File, start, size int64) (int64, error) {
	return s.pace(size, func(offset, length int64) (int64, error) { return s.Writer.WriteFile(f, start+offset, length) })
}

// pace has send deliver size bytes, until it fails or falls short.
func (s *pacer) pace(size int64, send func(offset, length int64) (int64, error)) (sent int64, err error) {
	for sent < size {
		if err := clock.Sleep(s.ctx, time.Until(s.due)); err != nil {
			return sent, err
		}
		length := min(s.burst, size-sent)
		n, err := send(sent, length)
		if sent += n; err != nil || n < length {
			return sent, err
		}
		// Time lost to the source or the client is not made up with a flood.
		if behind := time.Now().Add(-burstTime); s.due.Before(behind) {
			s.due = behind
		}
		s.due = s.due.Add(time.Duration(float64(n) / s.rate * float64(time.Second)))
	}
	return sent, nil
}
