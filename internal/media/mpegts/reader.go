package mpegts

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync"
)

// Strides lists the distances at which files space their packets: plain, with
// a Blu-ray time code before each, and with Reed-Solomon parity after each.
var Strides = []int{PacketSize, 192, 204}

// Lookahead is how many bytes from the start of a packet decide whether a
// Reader accepts it. A range that holds that many reads as the whole file does.
const Lookahead = PacketSize + 2*204 + 1

var (
	// ErrEnd means that a Reader has read its whole range. It is not io.EOF,
	// which a source that fails may well wrap.
	ErrEnd = errors.New("end of the range")
	// ErrNoPackets means that a Reader gave up looking for packets.
	ErrNoPackets = errors.New("no transport packets")
)

const readSize = 128 << 10

var readBuffers = sync.Pool{New: func() any { return new([readSize]byte) }}

// A Reader finds the packets in a range of a file, skipping junk and packets
// that are cut short.
type Reader struct {
	// Expected lists PIDs whose packets are believed even alone amid junk.
	Expected []PID
	// MaxJunk, unless zero, is how much may be skipped before ErrNoPackets.
	MaxJunk int64

	src    io.Reader
	buf    *[readSize]byte
	unread []byte // in buf
	offset int64  // of unread in the file
	left   int64  // bytes of the range that src still owes
	stride int
	locked bool // a packet is due at offset
	junk   int64
}

// NewReader reads length bytes from src, which begins at offset in its file.
// That must be zero or the offset of a packet. A stride of zero is detected.
func NewReader(src io.Reader, offset, length int64, stride int) *Reader {
	buf, _ := readBuffers.Get().(*[readSize]byte)
	return &Reader{src: src, buf: buf, offset: offset, left: length, stride: stride, locked: offset > 0}
}

// Release gives up the Reader's memory, and with it the last packet.
func (r *Reader) Release() {
	readBuffers.Put(r.buf)
	r.buf, r.unread = nil, nil
}

// Stride returns the distance between packets, once one has been read.
func (r *Reader) Stride() int { return r.stride }

// Junk returns how many bytes so far belonged to no whole packet.
func (r *Reader) Junk() int64 {
	if r.junk <= int64(r.stride-PacketSize) {
		return 0 // the first packet's time code
	}
	return r.junk
}

// Ready reports whether the next packet is at hand, so that Next will leave
// those before it valid.
func (r *Reader) Ready() bool {
	b := r.unread
	return r.locked && len(b) > r.stride && b[0] == syncByte && b[r.stride] == syncByte
}

// Next returns a packet and its offset in the file. The packet is valid until
// a call for which the Reader is not Ready.
func (r *Reader) Next() (*Packet, int64, error) {
	if r.Ready() {
		return r.take(r.stride)
	}
	return r.search()
}

// takeRun takes the packets at hand, before the offset end, that do nothing but
// bring a PID's next bytes. It puts as many payloads in room as fit, and returns
// how many those are, with the last packet and its offset.
func (r *Reader) takeRun(room []byte, pid PID, counter uint8, end int64) (n int, last *Packet, offset int64) {
	if !r.locked || r.offset >= end {
		return 0, nil, 0
	}
	b, stride, header := r.unread, r.stride, syncByte<<24|uint32(pid)<<8|payloadFlag
	most := int(min(int64(len(room)/payloadSize), (end-r.offset-1)/int64(stride)+1))
	for at := 0; n < most && at+stride < len(b) && b[at+stride] == syncByte; n, at = n+1, at+stride {
		if counter++; binary.BigEndian.Uint32(b[at:at+headerSize]) != header|uint32(counter&0x0F) {
			break
		}
	}
	if n == 0 {
		return 0, nil, 0
	}
	copyPayloads(room, payloadSize, b[headerSize:], stride, n)
	r.unread, r.offset = b[n*stride:], r.offset+int64(n*stride)
	return n, (*Packet)(b[(n-1)*stride:]), r.offset - int64(stride)
}

func (r *Reader) search() (*Packet, int64, error) {
	for r.MaxJunk == 0 || r.junk <= r.MaxJunk {
		need := Lookahead
		if r.stride == 0 {
			need = readSize
		}
		if err := r.fill(need); err != nil {
			return nil, 0, err
		}

		switch b := r.unread; {
		case len(b) < PacketSize:
			r.skip(len(b))
			return nil, 0, ErrEnd
		case r.stride == 0:
			r.detectStride()
		case b[0] != syncByte || !r.locked && !r.begins(b):
			r.skip(1 + nextSync(b[1:]))
		case len(b) <= r.stride || b[r.stride] == syncByte:
			r.locked = true
			return r.take(min(r.stride, len(b)))
		default:
			// Either junk follows this packet, or another interrupts it.
			if n := r.interruption(b); n > 0 {
				r.skip(n)
				continue
			}
			r.locked = false
			return r.take(PacketSize)
		}
	}
	return nil, 0, ErrNoPackets
}

// begins reports whether a packet starts at b, where none was due.
func (r *Reader) begins(b []byte) bool {
	if len(b) < PacketSize || b[0] != syncByte || b[3]&(adaptationFlag|payloadFlag) == 0 {
		return false
	}
	p := (*Packet)(b)
	return repeats(b, r.stride) || slices.Contains(r.Expected, p.PID()) && !p.Scrambled() && len(p.Payload()) > 0
}

// interruption returns where a packet starts inside the one at b, or zero.
func (r *Reader) interruption(b []byte) int {
	for i := 1; i < PacketSize; i++ {
		if r.begins(b[i:]) {
			return i
		}
	}
	return 0
}

// detectStride picks the stride at which the buffered bytes repeat the sync
// byte most, or skips them if they do so no more than noise would.
func (r *Reader) detectStride() {
	most := 7
	if r.left == 0 {
		most = 0
	}
	for _, stride := range Strides {
		n := 0
		for b := r.unread; len(b) > 0; b = b[1+nextSync(b[1:]):] {
			if repeats(b, stride) {
				n++
			}
		}
		if n > most {
			most, r.stride = n, stride
		}
	}
	if r.stride == 0 {
		r.skip(max(len(r.unread)-16*PacketSize, PacketSize))
	}
}

func repeats(b []byte, stride int) bool {
	return len(b) > 2*stride && b[0] == syncByte && b[stride] == syncByte && b[2*stride] == syncByte
}

func nextSync(b []byte) int {
	if i := bytes.IndexByte(b, syncByte); i >= 0 {
		return i
	}
	return len(b)
}

func (r *Reader) take(n int) (*Packet, int64, error) {
	p, offset := (*Packet)(r.unread), r.offset
	r.unread = r.unread[n:]
	r.offset += int64(n)
	return p, offset, nil
}

func (r *Reader) skip(n int) {
	r.unread = r.unread[n:]
	r.offset += int64(n)
	r.junk += int64(n)
	r.locked = false
}

// fill buffers need bytes, or all that are left. It waits for no more than
// that, so a slow source holds back nothing that has already arrived.
func (r *Reader) fill(need int) error {
	if len(r.unread) >= need || r.left == 0 {
		return nil
	}
	kept := copy(r.buf[:], r.unread)
	room := int(min(int64(readSize-kept), r.left))
	n, err := io.ReadAtLeast(r.src, r.buf[kept:kept+room], min(need-kept, room))
	r.unread = r.buf[:kept+n]
	r.left -= int64(n)
	if err == io.EOF { // A wrapped EOF is the source's own failure, and is passed up.
		return io.ErrUnexpectedEOF
	}
	return err
}
