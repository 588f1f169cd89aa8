package packager

import (
	"origin/internal/media"
	"origin/internal/media/crypt"
)

// OpenEncrypted returns an output as a key encrypts it, or for nil in the clear. If the
// Spec names a scheme or a key, it must be that one. The first call for an index and a
// scheme lays the output out, and later ones take no time in proportion to its length.
func OpenEncrypted(x *media.Index, s Spec, key *crypt.Key) (Output, error) {
	if s.Scheme != crypt.None && !key.Is(s.Scheme) || s.Fingerprint != 0 && s != s.Under(key) {
		return Output{}, ErrNoOutput
	}
	o, err := Open(x, s.Under(nil))
	if err != nil || key == nil {
		return o, err
	}
	if err := CanEncrypt(x, s.Format, key.Scheme); err != nil {
		return Output{}, err
	}
	if s.Format == TS {
		return encryptTS(x, o, key), nil
	}
	return encryptCMAF(x, o, key), nil
}

// CanEncrypt returns a *media.UnplayableError if a scheme cannot encrypt a source in a format.
func CanEncrypt(_ *media.Index, f Format, scheme crypt.Scheme) error {
	if scheme == crypt.None || scheme == crypt.AES128 && f != Raw {
		return nil
	}
	return media.Unplayable("it cannot be encrypted with %v in this format", scheme)
}

func encryptCMAF(x *media.Index, o Output, key *crypt.Key) Output {
	m := encryptedMovie(x, key)
	o.Spec, o.Chunks, o.Extents = o.Spec.Under(key), ChunksOf(m.Chunks), extentsOf(&m.Tracks[o.Spec.Stream])
	o.Muxer = aesCMAFMuxer{x, key}
	return o
}

// encryptedMovie returns an index's movie with the sizes that it has under a key, which may be nil.
func encryptedMovie(x *media.Index, key *crypt.Key) *media.Movie {
	type layout crypt.Scheme
	if key == nil {
		return x.Movie
	}
	return media.Derive(x, layout(key.Scheme), func() *media.Movie { return aesMovie(x.Movie) })
}
