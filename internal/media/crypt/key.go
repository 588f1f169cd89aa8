// Package crypt encrypts media, as whole segments (RFC 8216, 4.3.2.4) or a sample at a
// time (ISO/IEC 23001-7). The same key and input always give the same bytes, so that
// ciphertext can be cached, and made again by any node.
package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
)

// BlockSize is that of AES.
const BlockSize = aes.BlockSize

// A Scheme is a way to encrypt. Its number is part of cache files' names.
type Scheme uint8

// The schemes.
const (
	None   Scheme = iota
	AES128        // CBC over each whole segment, with PKCS7 padding; for HLS alone
	CBCS          // CBC over a pattern of blocks in each sample; for CMAF alone
)

// String returns the scheme's name in the settings.
func (s Scheme) String() string {
	switch s {
	case None:
		return "none"
	case AES128:
		return "aes-128"
	case CBCS:
		return "cbcs"
	default:
		return fmt.Sprintf("scheme %d", uint8(s))
	}
}

// A Key is a content key, with all else that decides the encrypted bytes. It is immutable.
// Where a *Key is taken, nil stands for no encryption.
type Key struct {
	// Title is what it is the key of. It decides no bytes, but is needed to find the key again.
	Title     string
	Scheme    Scheme
	ID, Value [16]byte
	// IV is the same for every segment or sample. An AES-128 playlist must state it.
	IV [BlockSize]byte
	// PSSH is whole boxes, which CBCS puts in initialization segments.
	PSSH [][]byte
}

// String leaves out the value, so that a Key is safe to log.
func (k Key) String() string { return fmt.Sprintf("%v key %x", k.Scheme, k.ID) }

// Is reports whether a key, which may be nil, is of a scheme.
func (k *Key) Is(s Scheme) bool { return k == nil && s == None || k != nil && k.Scheme == s }

// Fingerprint tells apart keys that would encrypt media differently, even under one ID.
// It gives nothing of the value away.
func (k *Key) Fingerprint() uint64 {
	sum := sha256.Sum256(slices.Concat([]byte("key fingerprint"), []byte{byte(k.Scheme)}, k.ID[:], k.Value[:], k.IV[:]))
	return binary.BigEndian.Uint64(sum[:])
}

func (k *Key) cipher() cipher.Block {
	block, _ := aes.NewCipher(k.Value[:]) // only a key of another length can fail
	return block
}

// CommonPSSH returns the pssh box that names a key to ClearKey (W3C, "cenc" Initialization
// Data Format).
func CommonPSSH(id [16]byte) []byte {
	const system = "\x10\x77\xEF\xEC\xC0\xB2\x4D\x02\xAC\xE3\x3C\x1E\x52\xE2\xFB\x4B"
	const head = "\x00\x00\x00\x34pssh" + "\x01\x00\x00\x00" + system + "\x00\x00\x00\x01"
	return slices.Concat([]byte(head), id[:], []byte("\x00\x00\x00\x00"))
}
