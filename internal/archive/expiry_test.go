package archive

import (
	"testing"
	"time"
)

func TestCredentialsFetchedUnderAWrongClockAreRenewedInTime(t *testing.T) {
	end := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	for _, wrong := range []time.Duration{0, -240 * time.Hour, 240 * time.Hour} {
		var c credentialChain
		now := end.Add(wrong - 5*time.Hour)
		c.CurrentTime = func() time.Time { return now }
		c.renewBefore(end, now)
		if now = end.Add(-2 * time.Hour); wrong == 0 && c.IsExpired() {
			t.Error("they are renewed with two hours of five left")
		}
		if now = end.Add(time.Second); !c.IsExpired() {
			t.Errorf("fetched with the clock %v off, they are used past their end", wrong)
		}
	}
}
