package picture

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"iter"
)

const (
	posterQuality = 85
	sheetQuality  = 80

	// Markers of ITU-T T.81, Table B.1.
	startOfImage, endOfImage = "\xFF\xD8", "\xFF\xD9"
	startOfScan              = 0xDA
	exifMarker, iptcMarker   = 0xE1, 0xED
)

func encode(picture image.Image, quality int) ([]byte, error) {
	var b bytes.Buffer
	err := jpeg.Encode(&b, picture, &jpeg.Options{Quality: quality})
	return bytes.Clone(b.Bytes()), err // without the spare capacity
}

func isWholeJPEG(data []byte) bool {
	return bytes.HasPrefix(data, []byte(startOfImage)) && bytes.HasSuffix(data, []byte(endOfImage))
}

// segmentsOf yields the marker and the content of each segment before a JPEG file's first scan.
func segmentsOf(file []byte) iter.Seq2[byte, []byte] {
	return func(yield func(byte, []byte) bool) {
		b, ok := bytes.CutPrefix(file, []byte(startOfImage))
		for ok && len(b) >= 4 && b[0] == 0xFF && b[1] != startOfScan {
			if b[1] == 0xFF { // a fill byte
				b = b[1:]
				continue
			}
			end := 2 + int(binary.BigEndian.Uint16(b[2:]))
			if end < 4 || end > len(b) || !yield(b[1], b[4:end]) {
				return
			}
			b = b[end:]
		}
	}
}

// hasMetadata reports whether a JPEG file has Exif, XMP or IPTC data, which may name a place
// or a person.
func hasMetadata(file []byte) bool {
	for marker := range segmentsOf(file) {
		if marker == exifMarker || marker == iptcMarker {
			return true
		}
	}
	return false
}

// exifOrientation returns the Orientation tag of a JPEG file, from 1 to 8. The default is 1.
func exifOrientation(file []byte) int {
	const tag, entrySize = 0x0112, 12
	for marker, content := range segmentsOf(file) {
		tiff, ok := bytes.CutPrefix(content, []byte("Exif\x00\x00"))
		if marker != exifMarker || !ok || len(tiff) < 8 {
			continue
		}
		var order binary.ByteOrder = binary.BigEndian
		if tiff[0] == 'I' {
			order = binary.LittleEndian
		}
		directory := tiff[min(int64(order.Uint32(tiff[4:])), int64(len(tiff)-2)):]
		entries := directory[2:min(2+entrySize*int(order.Uint16(directory)), len(directory))]
		for ; len(entries) >= entrySize; entries = entries[entrySize:] {
			if value := order.Uint16(entries[8:]); order.Uint16(entries) == tag && value >= 1 && value <= 8 {
				return int(value)
			}
		}
	}
	return 1
}
