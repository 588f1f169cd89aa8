package trace

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// plainText unpacks and decodes a file as its first bytes say, and gives it Unix
// line ends. Text in a legacy code page passes unchanged, which does no harm:
// titles are only ever compared with each other.
func plainText(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReader(r)
	head, _ := in.Peek(4) // an error comes again with the next read
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	zeros := func(i, j int) bool { return len(head) == 4 && head[i] == 0 && head[j] == 0 }
	r = in
	switch {
	case starts("\x1f\x8b"):
		unpacked, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		return plainText(unpacked)
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return nil, errors.New("this is a spreadsheet or a zip file; save the table as CSV")
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		r = utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM).NewDecoder().Reader(in)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros(1, 3):
		r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case zeros(0, 2):
		r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	}
	return bufio.NewReader(&unixLines{r: r}), nil
}

// unixLines turns CRLF and a lone CR into LF.
type unixLines struct {
	r       io.Reader
	afterCR bool
}

func (u *unixLines) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	kept := p[:0]
	for _, b := range p[:n] {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != '\n' || !u.afterCR:
			kept = append(kept, b)
		}
		u.afterCR = b == '\r'
	}
	return len(kept), err
}
