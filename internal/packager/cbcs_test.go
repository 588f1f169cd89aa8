package packager_test

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	boxes "github.com/abema/go-mp4"

	"origin/internal/media"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
	"origin/internal/media/mediatest"
	"origin/internal/packager"
)

func cbcsRendition(t failer, x *media.Index, source []byte, n int, length time.Duration) rendition {
	t.Helper()
	key := testKey(crypt.CBCS)
	return readRendition(t, packager.NewEncryptedCMAFTrack(x, n, length, key), encrypted(t, x, source, packager.CMAFSpec(n), key))
}

// trafBox returns a box of a moof box's one track, or nil.
func trafBox[B boxes.IBox](moof []byte, name string) (box B) {
	found, _ := boxes.ExtractBoxWithPayload(bytes.NewReader(moof), nil, boxes.BoxPath{boxes.BoxTypeMoof(), boxes.BoxTypeTraf(), boxes.StrToBoxType(name)})
	if len(found) == 1 {
		box = found[0].Payload.(B)
	}
	return box
}

// decryptPattern gathers the encrypted blocks of a range, decrypts them, and puts them back.
func decryptPattern(b []byte, skip int) {
	key := testKey(crypt.CBCS)
	var blocks [][]byte
	for group := range slices.Chunk(b, 16*(1+skip)) {
		if len(group) >= 16 {
			blocks = append(blocks, group[:16])
		}
	}
	chain := slices.Concat(blocks...)
	block, _ := aes.NewCipher(key.Value[:])
	cipher.NewCBCDecrypter(block, key.IV[:]).CryptBlocks(chain, chain)
	for i := range blocks {
		copy(blocks[i], chain[16*i:])
	}
}

// decryptSamples returns the samples of some fragments, and how many of their bytes are protected.
func decryptSamples(t failer, fragments []byte, kind codec.Kind) (samples [][]byte, protected int) {
	t.Helper()
	for pair := range slices.Chunk(topLevel(withoutEvents(fragments)), 2) {
		fragment, trun := slices.Concat(pair...), trafBox[*boxes.Trun](pair[0], "trun")
		data := fragment[trun.DataOffset:]
		for _, entry := range trun.Entries {
			samples, data = append(samples, data[:entry.SampleSize]), data[entry.SampleSize:]
		}
		own := samples[len(samples)-len(trun.Entries):]
		if kind == codec.Audio {
			for _, frame := range own {
				decryptPattern(frame, 0)
				protected += len(frame)
			}
			continue
		}
		offset := bytes.Index(pair[0], []byte("senc\x00\x00\x00\x02")) + 12
		if int(binary.BigEndian.Uint32(fragment[offset-4:])) != len(own) {
			t.Fatalf("senc does not list the %d pictures", len(own))
		}
		start, most := offset, 0
		var sizes []byte
		for _, rest := range own {
			info := fragment[offset:][:2+6*int(binary.BigEndian.Uint16(fragment[offset:]))]
			for subsample := range slices.Chunk(info[2:], 6) {
				rest = rest[binary.BigEndian.Uint16(subsample):]
				n := int(binary.BigEndian.Uint32(subsample[2:]))
				decryptPattern(rest[:n], 9)
				rest, protected = rest[n:], protected+n
			}
			if offset, most, sizes = offset+len(info), max(most, len(info)), append(sizes, byte(len(info))); len(rest) > 0 {
				t.Fatalf("the subsamples %x leave %d bytes of a picture", info, len(rest))
			}
		}
		saio, saiz := trafBox[*boxes.Saio](pair[0], "saio"), trafBox[*boxes.Saiz](pair[0], "saiz")
		if most > 255 && (saio != nil || saiz != nil) || most <= 255 && (int(saio.OffsetV0[0]) != start || !bytes.Equal(saiz.SampleInfoSize, sizes)) {
			t.Fatalf("senc has entries of %v bytes from %d, but saiz is %v and saio %v", sizes, start, saiz, saio)
		}
	}
	return samples, protected
}

// checkCBCS checks that every sample, key frame and frame of padding decrypts to the clear
// one, and returns the least share of any track's bytes that is protected.
func checkCBCS(t failer, x title, source []byte) (least float64) {
	t.Helper()
	least = 1
	for i, plain := range x.cmaf {
		length, kind := plain.End.Duration()+7*time.Second, plain.Source().Kind()
		plain = readRendition(t, packager.NewCMAFTrack(x.Index, i, length), plain.output)
		r := cbcsRendition(t, x.Index, source, i, length)
		var all []byte
		for n := range r.AllSegments() {
			all = append(all, r.segment(n)...)
		}
		got, protected := decryptSamples(t, all, kind)
		if !slices.EqualFunc(got, plain.samples, func(b []byte, s presented) bool { return bytes.Equal(b, s.data) }) {
			t.Fatalf("%d samples of track %d differ from the %d clear ones", len(got), i, len(plain.samples))
		}
		if !slices.EqualFunc(r.samples, plain.samples, func(a, b presented) bool { return a.at == b.at && a.duration == b.duration && a.sync == b.sync }) {
			t.Fatalf("the times of track %d differ from the clear ones", i)
		}
		least = min(least, float64(protected)/float64(len(slices.Concat(got...))))

		for block := range r.Len() {
			if size := r.Block(block).KeySize; size > 0 {
				frame, want := r.join(r.KeyFrame(block)), plain.join(plain.KeyFrame(block)[1:])
				if got, _ := decryptSamples(t, frame, kind); int64(len(frame)) != size || len(got) != 1 || !bytes.Equal(got[0], want) {
					t.Fatalf("the key frame of block %d has %d bytes, not %d, or differs from the clear one", block, len(frame), size)
				}
			}
		}
	}
	return least
}

func TestCBCSSamplesDecryptToTheClearOnes(t *testing.T) {
	const s = time.Second
	o := options{Duration: 20 * s, Bitrate: 200_000}
	for name, source := range map[string][]byte{
		"three languages": mp4{}.Film(threeLanguages),
		"fields":          matroska{}.Film(options{Fields: true}),
		"a held picture":  edit(o, without(mediatest.VideoPID, 5*s, 20*s)),
		"missing audio":   edit(o, without(mediatest.AudioPID, 5*s, 9*s)),
		"timed metadata":  filmWithTag([]byte("ID3\x04\x00\x00\x00\x00\x00\x00"), 7*s),
	} {
		if share := checkCBCS(t, serve(t, source), source); share < 0.8 {
			t.Errorf("%s: only %.2f of a track is protected", name, share)
		}
	}
}

// ffmpeg 5 decrypts no more than one fragment of a file.
func TestFFmpegDecryptsCBCSWithTheRightKey(t *testing.T) {
	t.Parallel()
	const x265 = "-c:v libx265 -preset ultrafast -x265-params log-level=none "
	key := testKey(crypt.CBCS)
	decrypt := func(file, key []byte) []string {
		args := fmt.Sprintf("-v quiet -decryption_key %x -i %s -vsync passthrough -f framecrc -", key, saved(t, "file", file))
		out, _ := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields(args)...).Output()
		return frameSums(out)
	}
	for name, source := range encode(t, testPicture+testSound,
		"-t 1 "+fastH264+"-slices 4 -c:a aac a.ts", "-t 0.2 "+fastH264+"-vf scale=64:1080,noise=alls=60:allf=t -slices 68 -c:a aac b.mp4",
		"-t 1 "+x265+"-c:a libopus a.mp4", "-t 1 "+fastH264+"-coder cabac -c:a ac3 a.mkv") {
		x := serve(t, source)
		checkCBCS(t, x, source)
		for i, stream := range []string{"v", "a"} {
			r, want := cbcsRendition(t, x.Index, source, i, 0), decodeFile(t, x.cmaf[i].file(0), stream)
			if got := decrypt(r.file(0), key.Value[:]); !slices.Equal(got, want) || !bytes.HasSuffix(r.Init(0), key.PSSH[0]) {
				t.Errorf("%s: %d frames of %s differ from the %d clear ones, or the pssh box is missing", name, len(got), stream, len(want))
			}
			if got := decrypt(r.file(0), key.ID[:]); slices.Contains(got, want[0]) {
				t.Errorf("%s: a wrong key decrypts %s", name, stream)
			}
			if i > 0 {
				continue
			}
			if got := decrypt(append(r.Init(0), r.join(r.KeyFrame(0))...), key.Value[:]); !slices.Equal(got, want[:1]) {
				t.Errorf("%s: the key frame gives %v, want %v", name, got, want[0])
			}
		}
	}
}

const tallNoise = "-f lavfi -i testsrc2=size=64x1080:rate=25:duration=0.8,noise=alls=60:allf=t"

func TestCBCSHasRoomForManySlices(t *testing.T) {
	t.Parallel()
	const x264 = "-t 0.8 " + fastH264
	for name, source := range encode(t, tallNoise,
		x264+"-slices 32 32.mp4", x264+"-slices 68 68.mp4", x264+"-slices 68 68.ts", x264+"-slices 68 68.mkv",
		x264+"-tune zerolatency -threads 16 zerolatency.mp4",
		x264+"-vf fade=in:0:5 -qp 4 -g 10 -x264-params slice-max-size=1200 packets.mp4") {
		x := serve(t, source)
		if share := checkCBCS(t, x, source); share < 0.8 {
			t.Errorf("%s: only %.2f of it is protected", name, share)
		}
		if strings.HasPrefix(name, "68") && x.Streams[0].Tracks[0].Slices != 68 {
			t.Errorf("%s: %d slices were counted", name, x.Streams[0].Tracks[0].Slices)
		}
	}
}

func TestCBCSSaysWhatItCannotEncrypt(t *testing.T) {
	t.Parallel()
	files := encode(t, tallNoise, "-t 0.1 -c:v mpeg2video mpeg2.ts", "-t 0.8 "+fastH264+"-b:v 2M -slices 68 68.mp4")
	for name, want := range map[string]string{"mpeg2.ts": "the video is MPEG-2", "68.mp4": "slices each, far more than at its start"} {
		x, _ := storedIndex(t, files[name])
		x.Streams[0].Tracks[0].Slices = 1 // as if the first picture had no more
		o, err := packager.OpenEncrypted(x, packager.CMAFSpec(0), testKey(crypt.CBCS))
		if err == nil {
			err = o.Muxer.Mux(io.Discard, media.Bytes(files[name]), &o, 0, 1)
		}
		if unplayable, ok := errors.AsType[*media.UnplayableError](err); !ok || !strings.Contains(unplayable.Reason, want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
		if _, err := packager.OpenEncrypted(x, packager.TSSpec(0), testKey(crypt.CBCS)); err == nil {
			t.Errorf("%s: MPEG-TS opens with cbcs", name)
		}
	}
}

func TestCiphertextChangesOnlyWithTheRevisions(t *testing.T) {
	for name, source := range goldenSources(t) {
		x, h := serve(t, source), sha256.New()
		for i := range x.bytes {
			h.Write(encrypted(t, x.Index, source, packager.TSSpec(i), testKey(crypt.AES128)))
		}
		for _, scheme := range []crypt.Scheme{crypt.AES128, crypt.CBCS} {
			if key := testKey(scheme); packager.CanEncrypt(x.Index, packager.CMAF, scheme) == nil {
				h.Write(encrypted(t, x.Index, source, packager.CMAFSpec(0), key))
				for i := range x.cmaf {
					h.Write(packager.NewEncryptedCMAFTrack(x.Index, i, 0, key).Init(0))
				}
			}
		}
		name = fmt.Sprintf("%s.crypt%d.sha256", name, packager.CMAFSpec(0).Revision)
		if got := fmt.Sprintf("%x\n", h.Sum(nil)); got != string(fixture(t, name, []byte(got))) {
			t.Errorf("%s: the ciphertext has changed; undo that, or raise the muxer's revision and run this test with -record", name)
		}
	}
}
