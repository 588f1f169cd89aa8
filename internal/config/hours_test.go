package config

import (
	"testing"
	"time"
)

func TestHours(t *testing.T) {
	// One letter for each third hour from midnight: y if it is within.
	for text, want := range map[string]string{
		"always": "yyyyyyyy", "Never": "........", "off": "........",
		"01:00-06:00": ".y......", "21:00 – 3:01": "yy.....y", "18:00-24:00": "......yy", "00:00-24:00": "yyyyyyyy",
		"": "", "1-6": "", "02:00": "", "02:00-02:00": "", "01:00-25:00": "",
	} {
		var h Hours
		var got []byte
		if h.UnmarshalText([]byte(text)) == nil {
			for hour := 0; hour < 24; hour += 3 {
				got = append(got, '.')
				if h.Contains(time.Date(2026, 3, 1, hour, 0, 0, 0, time.UTC)) {
					got[len(got)-1] = 'y'
				}
			}
		}
		if string(got) != want {
			t.Errorf("%q covers %q; want %q", text, got, want)
		}
	}
}
