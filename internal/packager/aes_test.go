package packager_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"slices"
	"testing"
	"time"

	"origin/internal/media"
	"origin/internal/media/crypt"
	"origin/internal/media/mediatest"
	"origin/internal/media/mpegts"
	"origin/internal/packager"
)

func testKey(s crypt.Scheme) *crypt.Key {
	k := &crypt.Key{Scheme: s, ID: [16]byte([]byte("the id of a key.")), Value: [16]byte([]byte("a key's own bits")), IV: [16]byte([]byte("a constant IV..."))}
	k.PSSH = [][]byte{crypt.CommonPSSH(k.ID)}
	return k
}

// encrypted is muxWhole for an output under a key.
func encrypted(t failer, x *media.Index, source []byte, s packager.Spec, key *crypt.Key) []byte {
	t.Helper()
	o, err := packager.OpenEncrypted(x, s, key)
	if err != nil {
		t.Fatalf("OpenEncrypted: %v", err)
	}
	return muxWhole(t, o, source)
}

func decryptSegment(t failer, key *crypt.Key, segment []byte) []byte {
	t.Helper()
	block, _ := aes.NewCipher(key.Value[:])
	b := make([]byte, len(segment))
	cipher.NewCBCDecrypter(block, key.IV[:]).CryptBlocks(b, segment)
	n := int(b[len(b)-1])
	if n < 1 || n > 16 || !bytes.HasSuffix(b, bytes.Repeat([]byte{byte(n)}, n)) {
		t.Fatalf("a segment ends with %x", b[len(b)-16:])
	}
	return b[:len(b)-n]
}

// checkAES checks that every segment decrypts to the clear one, and returns how many of them
// have fillers.
func checkAES(t failer, x title, source []byte) (filled int) {
	t.Helper()
	key := testKey(crypt.AES128)
	compare := func(ciphertext, want []byte, withoutFillers func([]byte) []byte) {
		got := decryptSegment(t, key, ciphertext)
		if len(got) > len(want) {
			got, filled = withoutFillers(got), filled+1
		}
		if !bytes.Equal(got, want) {
			t.Fatalf("a segment of %d bytes decrypts to %d others", len(want), len(got))
		}
	}
	for i, plain := range x.bytes {
		whole, stream := encrypted(t, x.Index, source, packager.TSSpec(i), key), packager.NewEncryptedTS(x.Index, i)
		for n, s := range stream.Segments {
			if last := stream.Block(s.End - 1); !stream.IsSegment(s.First, s.End) || stream.IsSegment(s.First, s.End-1) || last.Offset+last.Size != s.Offset+s.Size {
				t.Fatalf("segment %+v ends with %+v", s, last)
			}
			want := x.Streams[i].Segments[n]
			compare(whole[s.Offset:][:s.Size], plain[want.Offset:][:want.Size], func(b []byte) []byte {
				return repacket(b, func(_ int, p []byte) []byte {
					if (*mpegts.Packet)(p).PID() == mpegts.NullPID {
						return nil
					}
					return p
				})
			})
		}
	}
	for i, plain := range x.cmaf {
		length := plain.End.Duration() + 15*time.Second
		plain.CMAFTrack = packager.NewCMAFTrack(x.Index, i, length)
		r := rendition{CMAFTrack: packager.NewEncryptedCMAFTrack(x.Index, i, length, key), output: encrypted(t, x.Index, source, packager.CMAFSpec(i), key)}
		compare(r.Init(0), plain.Init(0), nil)
		for n, s := range r.AllSegments() {
			if size := len(r.segment(n)); int64(size) != s.Size || !r.WithinSegment(s.First, s.End) || r.WithinSegment(s.First, s.End-1) || r.Block(s.First).KeySize > 0 {
				t.Fatalf("segment %+v of track %d has %d bytes, or is offered in part", s, i, size)
			}
			compare(r.segment(n), plain.segment(n), func(b []byte) []byte {
				return slices.Concat(slices.DeleteFunc(topLevel(b), func(box []byte) bool { return string(box[4:8]) == "free" })...)
			})
		}
	}
	return filled
}

func TestAES128SegmentsDecryptToTheClearOnes(t *testing.T) {
	const s = time.Second
	o := options{Duration: 20 * s, Bitrate: 100_000}
	for name, source := range map[string][]byte{
		"three languages": mp4{}.Film(threeLanguages),
		"audio alone":     matroska{}.Film(options{NoVideo: true}),
		"a held picture":  edit(o, without(mediatest.VideoPID, 5*s, 20*s)),
		"timed metadata":  filmWithTag([]byte("ID3\x04\x00\x00\x00\x00\x00\x00"), 7*s),
	} {
		if filled := checkAES(t, serve(t, source), source); filled > 0 {
			t.Errorf("%s: %d segments have fillers", name, filled)
		}
	}
}

func TestAnAES128SegmentMaySpanChunks(t *testing.T) {
	t.Parallel()
	source := mp4{}.Film(options{Duration: 6 * time.Second, Bitrate: 25_000_000})
	if filled := checkAES(t, serve(t, source), source); filled != 3 {
		t.Errorf("%d segments have fillers, want one of MPEG-TS and one of each CMAF track", filled)
	}
}

func TestAES128CutsAudioAfterASegment(t *testing.T) {
	x := serve(t, mp4{}.Film(options{NoVideo: true, Duration: 20 * time.Second}))
	got := packager.NewEncryptedCMAFTrack(x.Index, 0, 7*time.Second, testKey(crypt.AES128)).AllSegments()
	if len(got) != 2 || got[1].End != x.cmaf[0].Segments[1].End || got[1].Size%crypt.BlockSize != 0 {
		t.Errorf("the segments are %+v", got)
	}
}

func TestOneReadEncryptsEveryStream(t *testing.T) {
	film, key := mediatest.Film(threeLanguages), testKey(crypt.AES128)
	x, _ := storedIndex(t, film)
	main, _ := packager.OpenEncrypted(x, packager.TSSpec(0), key)
	muxer := main.Muxer.(packager.JointMuxer)
	var parts []packager.Part
	for _, o := range append([]packager.Output{main}, muxer.Siblings(&main)...) {
		parts = append(parts, packager.Part{W: new(bytes.Buffer), Output: &o, End: o.Count()})
	}
	source := &openCounter{Source: media.Bytes(film)}
	if err := muxer.MuxJointly(source, parts); err != nil || source.opens != 1 || len(parts) != 3 {
		t.Fatalf("%d requests for %d streams, and %v", source.opens, len(parts), err)
	}
	for i, p := range parts {
		if want := packager.TSSpec(i).Under(key); p.Output.Spec != want || !bytes.Equal(p.W.(*bytes.Buffer).Bytes(), encrypted(t, x, film, want, key)) {
			t.Errorf("stream %d is %+v, or differs from what it is alone", i, p.Output.Spec)
		}
	}
}

func TestAnEncryptedOutputOpensOnlyWithItsKey(t *testing.T) {
	x, _ := storedIndex(t, mediatest.Film(options{}))
	key, other := testKey(crypt.AES128), testKey(crypt.AES128)
	other.Value[0]++
	for _, plain := range []packager.Spec{packager.TSSpec(0), packager.CMAFSpec(0)} {
		spec := plain.Under(key)
		if spec.OutputID() == plain.OutputID() || !spec.OutputID().Encrypted() || plain.OutputID().Encrypted() {
			t.Errorf("the output is %x in the clear, and %x encrypted", plain.OutputID(), spec.OutputID())
		}
		if o, err := packager.OpenEncrypted(x, packager.SpecOf(spec.OutputID()), key); err != nil || o.Spec != spec {
			t.Errorf("its id opens %+v: %v", o.Spec, err)
		}
		for _, wrong := range []*crypt.Key{nil, other, testKey(crypt.CBCS)} {
			if _, err := packager.OpenEncrypted(x, spec, wrong); !errors.Is(err, packager.ErrNoOutput) {
				t.Errorf("with %v: %v", wrong, err)
			}
		}
		if _, err := packager.Open(x, spec); !errors.Is(err, packager.ErrNoOutput) {
			t.Errorf("Open: %v", err)
		}
	}
}
