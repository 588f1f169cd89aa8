// Package clocktest makes the times that a process sees when its wall clock is stepped.
package clocktest

import (
	"testing"
	"time"
	"unsafe"
)

// Stepped returns at as time.Now would have given it after a step: with another
// wall reading, and the same monotonic one. In a synctest bubble no time has that.
func Stepped(t testing.TB, at time.Time, by time.Duration) time.Time {
	t.Helper()
	// Package time offers no way to move one reading alone.
	type readings struct {
		wall      uint64
		monotonic int64
	}
	stepped := at.Add(by)
	(*readings)(unsafe.Pointer(&stepped)).monotonic = (*readings)(unsafe.Pointer(&at)).monotonic
	if !stepped.Equal(at) || stepped.Round(0).Sub(at) != by {
		t.Fatalf("cannot step %v by %v: it has no monotonic reading, or time.Time has changed", at, by)
	}
	return stepped
}
