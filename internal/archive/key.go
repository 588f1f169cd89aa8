package archive

import (
	"fmt"
	"io/fs"
	"strings"
)

// maxKeyLength is S3's limit in bytes. A directory keeps it too, so that its
// content can move to a bucket.
const maxKeyLength = 1024

// validKey reports whether key can name an object. S3 itself allows "a/../b"
// and "a//b", but browsers, proxies and gateways each clean such a path in
// their own way, which could lead to another object or out of the prefix.
func validKey(key string) bool {
	return fs.ValidPath(key) && key != "." &&
		len(key) <= maxKeyLength &&
		strings.TrimSpace(key) != "" &&
		!strings.ContainsRune(key, 0)
}

// checkRange refuses a read that does not lie within obj.
func checkRange(obj Object, offset, length int64) error {
	if offset < 0 || length < 0 || length > obj.Size-offset {
		return fmt.Errorf("%d bytes at offset %d lie outside an object of %d", length, offset, obj.Size)
	}
	return nil
}
