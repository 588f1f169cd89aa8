// Package capacity works out the disks and the RAM that an audience needs, from
// the rules by which the server admits viewers and places titles.
//
// It counts on no help from windows or from the archive, so it errs on the safe side.
package capacity

import (
	"errors"
	"fmt"
	"time"
)

// Question is an audience, and the hardware on offer.
type Question struct {
	Viewers, Titles int
	Rates           []float64 // in bytes a second; every title is kept in each
	Length          time.Duration
	Zipf            float64
	Refusal         float64 // the share of viewers that may be refused
	Memory          int64
	Disk            Disk
}

// Disk is one disk, in bytes and seconds.
type Disk struct {
	Size      int64   `json:"size"`
	Bandwidth float64 `json:"bandwidth"`
	Seek      float64 `json:"seek"`
}

// Check returns what is out of range, by the names of the flags.
func (q Question) Check() (err error) {
	within := func(flag string, value, least, most float64) {
		if !(value >= least && value <= most) {
			err = errors.Join(err, fmt.Errorf("%s is %.10g; it must be from %.10g to %.10g", flag, value, least, most))
		}
	}
	within("--viewers", float64(q.Viewers), 1, 100_000)
	within("--titles", float64(q.Titles), 1, 1_000_000)
	within("the number of --rates", float64(len(q.Rates)), 1, 16)
	for _, rate := range q.Rates {
		within("a rate, in Mb/s,", rate*8/1e6, 0.032, 1000)
	}
	within("--length, in seconds,", q.Length.Seconds(), 6, 86_400)
	within("--zipf", q.Zipf, 0, 5)
	within("--refusal", q.Refusal, 1e-6, 0.5)
	within("--size, in GB,", float64(q.Disk.Size)/1e9, 1, 1e6)
	within("--bandwidth, in MB/s,", q.Disk.Bandwidth/1e6, 1, 100_000)
	within("--seek, in ms,", q.Disk.Seek*1e3, 0.001, 1000)
	return err
}

// rate returns what the mean viewer plays.
func (q Question) rate() float64 { return q.allRates() / float64(len(q.Rates)) }

func (q Question) titleSize() int64 { return int64(q.allRates() * q.Length.Seconds()) }

func (q Question) allRates() (sum float64) {
	for _, rate := range q.Rates {
		sum += rate
	}
	return sum
}
