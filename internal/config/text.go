package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxFileSize stops a film given by mistake from being read whole.
const maxFileSize = 1 * MiB

// readText returns the settings file as UTF-8 with Unix line ends.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fmt.Errorf("read settings: %w", err)
	}
	defer file.Close()

	data, err := io.ReadAll(io.LimitReader(file, int64(maxFileSize)+1))
	if err != nil {
		return "", fmt.Errorf("read settings: %w", err)
	}
	if Size(len(data)) > maxFileSize {
		return "", fmt.Errorf("%s: is over %s, too large for a settings file", path, maxFileSize)
	}
	text, err := normalize(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// normalize decodes data as its byte-order mark says, or else as UTF-8. A byte
// from a legacy code page becomes U+FFFD, which is harmless in a comment and
// refused in a value.
func normalize(data []byte) (string, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), data)
	if err != nil {
		return "", fmt.Errorf("decode text: %w", err)
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("is not UTF-8 text; save it as UTF-8")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data)), nil
}
