package packager

import (
	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
	"origin/internal/media/mux/cmaf"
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
func CanEncrypt(x *media.Index, f Format, scheme crypt.Scheme) error {
	switch {
	case scheme == crypt.None, scheme == crypt.AES128 && f != Raw:
		return nil
	case scheme != crypt.CBCS || f != CMAF:
		return media.Unplayable("it is encrypted with %v, which this container cannot carry", scheme)
	}
	if video := x.Streams[0].Track(codec.Video); video != nil && video.Codec != codec.H264 && video.Codec != codec.HEVC {
		return media.Unplayable("the video is %s, and cbcs encrypts only H.264 and HEVC; set encryption.scheme to aes-128, or convert it with: %s", video.Name, adviceOf(x).ConvertVideo())
	}
	return nil
}

func encryptCMAF(x *media.Index, o Output, key *crypt.Key) Output {
	m := encryptedMovie(x, key)
	o.Spec, o.Chunks, o.Extents = o.Spec.Under(key), ChunksOf(m.Chunks), extentsOf(&m.Tracks[o.Spec.Stream])
	if o.Muxer = (cmafMuxer{x, key}); key.Is(crypt.AES128) {
		o.Muxer = aesCMAFMuxer{x, key}
	}
	return o
}

// encryptedMovie returns an index's movie with the sizes that it has under a key, which may be nil.
func encryptedMovie(x *media.Index, key *crypt.Key) *media.Movie {
	type layout crypt.Scheme
	if key == nil {
		return x.Movie
	}
	return media.Derive(x, layout(key.Scheme), func() *media.Movie {
		if key.Is(crypt.AES128) {
			return aesMovie(x.Movie)
		}
		return cbcsMovie(x)
	})
}

func cbcsMovie(x *media.Index) *media.Movie {
	m := x.Movie
	return m.Resized(func(track int, fragments []media.Fragment) {
		t := &m.Tracks[track]
		source := x.Track(t.Number)
		for part := range fragments {
			f := &fragments[part]
			room := cmaf.ProtectionRoom(source, &t.Periods[m.Parts[part].Period].Config, f)
			f.Size, f.DataOffset = f.Size+room, f.DataOffset+room
		}
	})
}
