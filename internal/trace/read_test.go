package trace

import (
	"bytes"
	"compress/gzip"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// format1 is spelled out, as every release must read it.
const format1 = `# origin trace 1
time,title,bytes,watched
2026-03-01T20:15:00.000Z,Amélie.ts,1500000,1.0000
2026-03-01T20:15:30.500Z,"a, b.ts",2000000,0.2500
`

var sample = []Viewing{
	{time.Unix(1772396100, 0), "Amélie.ts", 1_500_000, 1},
	{time.Unix(1772396130, 5e8), "a, b.ts", 2_000_000, 0.25},
}

func same(a, b Viewing) bool {
	return a.Time.Equal(b.Time) && a.Title == b.Title && a.Bytes == b.Bytes && a.Watched == b.Watched
}

func encoded(e encoding.Encoding) string {
	text, _ := e.NewEncoder().String(format1)
	return text
}

func zipped() string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(format1))
	_ = w.Close()
	return b.String()
}

func rows(header, first, second string) string { return header + "\n" + first + "\n" + second }

// forms are all the same sample.
var forms = map[string]string{
	"format 1":         format1,
	"byte-order mark":  "\ufeff" + strings.TrimPrefix(format1, "# origin trace 1\n"),
	"UTF-16":           encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16, unmarked": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-32":           encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"gzip":             zipped(),
	"CRLF":             strings.ReplaceAll(format1, "\n", "\r\n"),
	"CR":               strings.ReplaceAll(format1, "\n", "\r"),
	"title and gaps":   "Viewings, \"March\n,,,\n" + strings.ReplaceAll(format1, "\n", "\n\n , ,,\n"),
	"files end to end": strings.Replace(format1, "1.0000\n", "1.0000\n"+preamble, 1),
	"semicolons": rows("sep=;\nTime;TITLE;Size;Share watched",
		"1772396100;Amélie.ts;1.500.000;1", "1772396130,5;a, b.ts;2 000 000;0,25"),
	"tabs, unsorted": rows("watched\t title \tnote\ttime\tbytes",
		"25 %\ta, b.ts\t\t1772396130500\t2MB", "100%\tAmélie.ts\tx\t1772396100000\t1.5 MB"),
	"zones": rows(`"time", "title", "bytes", "watched",`,
		"2026-03-01 21:15+01:00, Amélie.ts, 1500000.0, 1,", `20260301T144530.5-0530, "a, b.ts", "2,000,000", 2.5e-01,`),
	"no zone": rows("time,title,bytes,watched", "2026/3/1 20:15,Amélie.ts,1500000,1", `2026-03-01 20:15:30.5,"a, b.ts",2000000,.25`),
	"nanoseconds": rows("time,title,bytes,watched",
		"1772396100000000000,Amélie.ts,1.500000e+06,1", `1772396130500000000,"a, b.ts",2000000,0.25`),
}

func TestEveryFormReadsAlike(t *testing.T) {
	for name, text := range forms {
		got, err := Read(iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || !got.Sized || !slices.EqualFunc(got.Viewings, sample, same) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestWithoutSizesEachTitleIsOneByte(t *testing.T) {
	got, err := Read(strings.NewReader("title,time\nb,7\n#1,7\na,5"))
	want := []Viewing{{time.Unix(5, 0), "a", 1, 1}, {time.Unix(7, 0), "b", 1, 1}, {time.Unix(7, 0), "#1", 1, 1}}
	if err != nil || got.Sized || len(got.Notes) > 0 || !slices.EqualFunc(got.Viewings, want, same) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWhatIsAmbiguousIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                                  "the file is empty",
		"PK\x03\x04":                                        "this is a spreadsheet",
		"\n1,a\n2,b":                                        `line 2: "1,a" is not a header`,
		"time,title\n\n":                                    "line 1: no viewings",
		"time,title,Time\n1,a,2":                            "line 1: two columns are called time",
		"log\r\ntime,title\r\n\r\n01/02/2026,a":             `line 4: time "01/02/2026" could start with the day or the month`,
		"time,title\n2026-02-30,a":                          `line 2: time "2026-02-30" is not in the calendar`,
		"time,title\n2026-03-01T10:00+24,a":                 `line 2: time "2026-03-01T10:00+24" is in no time zone`,
		"time,title\n2026-03-01T10:00-0160,a":               `line 2: time "2026-03-01T10:00-0160" is in no time zone`,
		"time,title\n1.77E+09,a":                            `line 2: time "1.77E+09" has lost digits`,
		"time,title\nnoon,a":                                `line 2: time "noon" is not a time`,
		"time,title\n1772396100,a\n1772396100000,a":         `line 3: time "1772396100000" is in milliseconds`,
		"time,title\n2026-03-01T10:00Z,a\n2026-03-01,a":     `line 3: time "2026-03-01" is a date without a time zone`,
		"time,title\n1,\"a\nb\"\n2,":                        "line 4: title is missing",
		"time,title\n1,a, b":                                "line 2: it has 3 cells",
		"time,title\n1,\"a\n2,b":                            "line 2: extraneous or missing",
		"time;title;bytes\n1;a;1.234":                       `line 2: bytes "1.234" could be thousands or a fraction`,
		"time,title,bytes\n1,a,1.5":                         `line 2: bytes "1.5" is not a whole number`,
		"time,title,bytes\n1,a,2G":                          `line 2: bytes "2G" has an unclear unit`,
		"time,title,bytes\n1,a,0":                           `line 2: bytes is "0"`,
		"time,title,bytes\n1,a,\n2,b,5":                     "line 3: bytes is given here but not",
		"time,title,bytes,watched\n1,a,5,1\n2,b,5,45":       `line 3: watched is "45"`,
		"time,title,bytes,watched\n1,a,5,1\n2,b,5,1\n3,c,5": "line 4: watched is missing",
	} {
		if _, err := Read(strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives the error %v; want %s", text, err, want)
		}
	}
}

func TestSurprisesAreNoted(t *testing.T) {
	for text, want := range map[string]string{
		"time,title,seen\n1,a,0.5":        `column "seen" is not used`,
		"time,title,bytes\n1,a,5\n2,a,6":  "1 titles come in more than one size",
		"time,title,watched\n1,a,0.5\n\n": "watched has no effect",
	} {
		if got, err := Read(strings.NewReader(text)); err != nil || len(got.Notes) != 1 || !strings.HasPrefix(got.Notes[0], want) {
			t.Errorf("%q gives %+v, %v; want the note %s", text, got, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		for i, v := range got.Viewings {
			if v.Title == "" || v.Bytes < 1 || !(v.Watched >= 0 && v.Watched <= 1) || v.Time.Before(got.Viewings[max(i-1, 0)].Time) {
				t.Errorf("viewing %d is %+v", i, v)
			}
		}
	})
}

func TestOneTitleIsNotSilentlyTakenForTwo(t *testing.T) {
	read := func(first, second string) *Trace {
		trace, err := Read(strings.NewReader("time,title\n1," + first + "\n2," + second + "\n"))
		if err != nil {
			t.Fatal(err)
		}
		return trace
	}
	if padded := read("dune", "dune\x00\x00").Viewings; padded[0].Title != padded[1].Title {
		t.Errorf("padding makes another title: %+v", padded)
	}
	if notes := read("Amélie", "Am\xe9lie").Notes; len(notes) != 1 || !strings.Contains(notes[0], `Am\xe9lie`) {
		t.Errorf("two encodings give the notes %q", notes)
	}
	if notes := read("dune", "Am\xe9lie").Notes; len(notes) > 0 {
		t.Errorf("one legacy encoding gives the notes %q", notes)
	}
}
