package config

import (
	"testing"

	"pgregory.net/rapid"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]Size{
		"0": 0, "010": 10, "1048576": MiB, "12B": 12, "10GiB": 10 * GiB, "500MB": 500e6,
		"1.5 TB": 1.5e12, "8.2MB": 8_200_000, "2kb": 2000, " 1\u00a0mib ": MiB, "0.1KiB": 102,
	} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("ParseSize(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestParseSizeRefusesToGuess(t *testing.T) {
	for text, want := range map[string]string{
		"":        `"" is not a size`,
		"-1GB":    `"-1GB" is not a size`,
		"1,5GB":   `"1,5GB" is not a size`,
		"1.5":     `"1.5" is not a whole number of bytes`,
		"10g":     `"10g" has an unclear unit; write 10GiB (powers of 1024) or 10GB (powers of 1000)`,
		"10 lots": `"10 lots" has an unknown unit`,
		"8192PiB": `"8192PiB" is too large`,
	} {
		_, err := ParseSize(text)
		wantError(t, err, want)
	}
}

func TestSizeString(t *testing.T) {
	for size, want := range map[Size]string{0: "0B", 1023: "1023B", 1536 * MiB: "1536MiB", 500e6: "500MB"} {
		if got := size.String(); got != want {
			t.Errorf("Size(%d) = %s, want %s", size, got, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		size := Size(rapid.Int64Min(0).Draw(t, "size"))
		if back, err := ParseSize(size.String()); back != size || err != nil {
			t.Fatalf("%d prints as %s, which reads as %d, %v", size, size, back, err)
		}
	})
}
