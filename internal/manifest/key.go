package manifest

import (
	"fmt"
	"strconv"
	"strings"

	"origin/internal/media/crypt"
)

// A Key is a content key, and how players come by it. Nil stands for no encryption.
type Key struct {
	crypt.Key
	// DRM is empty if the origin itself gives the key to viewers.
	DRM []DRM
}

// DRM is what one system adds to manifests. The text is written as it is.
type DRM struct {
	SystemID          string // a UUID
	ContentProtection string // the children of that element of an MPD; empty if the system is not for DASH
	Key, SessionKey   string // the attributes of EXT-X-KEY and, unless empty, of EXT-X-SESSION-KEY
}

// Content returns the part that encrypts, or nil for nil.
func (k *Key) Content() *crypt.Key {
	if k == nil {
		return nil
	}
	return &k.Key
}

// FileName returns the name of the key itself, in the folder of any version of its title's files.
func (k *Key) FileName() string { return keyFileName(k.Fingerprint()) }

func keyFileName(fingerprint uint64) string { return fmt.Sprintf("%x.key", fingerprint) }

// ParseKeyFile returns the fingerprint in a name that FileName gave.
func ParseKeyFile(name string) (fingerprint uint64, ok bool) {
	digits, ok := strings.CutSuffix(name, ".key")
	if !ok {
		return 0, false
	}
	fingerprint, _ = strconv.ParseUint(digits, 16, 64)
	return fingerprint, keyFileName(fingerprint) == name
}

// Under returns a file as a key encrypts it. Subtitles are never encrypted.
func (f File) Under(key *Key) File {
	if f.Fingerprint, f.key = 0, nil; key != nil && !f.IsSubtitles() {
		f.Fingerprint, f.key = key.Fingerprint(), key
	}
	return f
}

// Key returns what was given to Under.
func (f File) Key() *Key { return f.key }

// wholeSegments reports whether no part of a segment can be decrypted without the rest.
func (f File) wholeSegments() bool { return f.key.Content().Is(crypt.AES128) }
