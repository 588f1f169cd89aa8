package indexer

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"origin/internal/media"
	"origin/internal/packager"
)

// teeHead is how much of a file's start a Tee keeps. MPEG-TS is read from the start again once
// its program has been chosen, which can take 8 MiB.
const teeHead = 9 << 20

var (
	errPassed   = errors.New("indexing needs bytes that have already passed")
	errNoMemory = errors.New("catalog.memory has no room to index it as it passes")
)

// A Tee indexes a file as someone else reads it, once and in order. Whatever becomes of the
// indexing, the reader gets the same bytes and errors. It takes memory only while the budget
// has some to spare, and never waits for any.
type Tee struct {
	from io.Reader
	pipe *io.PipeWriter
	src  *passing

	done  chan struct{}
	index *media.Index // set before done is closed, as is err
	err   error
}

// NewTee returns a Tee of a file that has size bytes. The caller must close it.
func NewTee(from io.Reader, size int64, memory Budget) *Tee {
	r, w := io.Pipe()
	t := &Tee{from: from, pipe: w, src: &passing{in: r, size: size, memory: memory}, done: make(chan struct{})}
	go func() {
		defer close(t.done)
		defer r.Close() // so that the rest of the file passes by
		t.index, t.err = t.src.build()
	}()
	return t
}

func (t *Tee) Read(p []byte) (int, error) {
	n, err := t.from.Read(p)
	if n > 0 {
		_, _ = t.pipe.Write(p[:n]) // it fails once the build has ended
	}
	return n, err
}

// Index returns the index of a file that has been read to its end, or why there is none.
func (t *Tee) Index() (*media.Index, error) {
	_ = t.pipe.Close() // it cannot fail
	<-t.done
	return t.index, t.err
}

// Close ends the indexing, and gives back its memory.
func (t *Tee) Close() {
	_, _ = t.Index()
	t.src.release()
}

// passing is the media.Source and the media.Budget of a Tee's build.
type passing struct {
	in     io.Reader
	size   int64
	memory Budget

	mu     sync.Mutex // a build may read in several goroutines
	offset int64      // of the next byte of in
	head   []byte     // all before offset, or nil once that is past teeHead
	held   int64
	err    error // the first failure, after which nothing is read
}

func (s *passing) build() (index *media.Index, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			index, err = nil, fmt.Errorf("the indexer crashed: %v", fault)
		}
	}()
	if s.Grow(0); s.err == nil {
		s.head = make([]byte, 0, min(s.size, teeHead))
		index, err = packager.BuildWithin(s, s)
	}
	if s.head = nil; s.err != nil { // even if the build has made do without what it could not read
		return nil, s.err
	}
	return index, err
}

func (s *passing) Size() int64 { return s.size }

func (s *passing) Open(offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(&passingReader{s, offset, offset + length}), nil
}

func (s *passing) Begin(_, memory int64) error {
	s.Grow(memory)
	return nil // the next read tells
}

func (s *passing) Grow(memory int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch more := memory + min(s.size, teeHead) - s.held; {
	case more <= 0:
	case more > s.memory.Spare():
		s.err = errNoMemory
	default:
		s.memory.Charge(more)
		s.held += more
	}
}

func (s *passing) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.memory.Charge(-s.held)
	s.held = 0
}

// readAt reads some of p, which must not be empty, from an offset.
func (s *passing) readAt(p []byte, offset int64) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.err == nil && s.offset < offset {
		s.nextLocked(p[:min(int64(len(p)), offset-s.offset)])
	}
	switch {
	case s.err != nil:
		return 0, s.err
	case offset == s.offset:
		n := s.nextLocked(p)
		return n, s.err
	case s.head == nil:
		s.err = errPassed
		return 0, s.err
	}
	return copy(p, s.head[offset:]), nil
}

func (s *passing) nextLocked(p []byte) int {
	n, err := s.in.Read(p)
	if err != nil {
		s.err = errors.New("the file ended early")
	}
	if s.offset += int64(n); s.offset <= int64(cap(s.head)) {
		s.head = append(s.head, p[:n]...)
	} else {
		s.head = nil
	}
	return n
}

type passingReader struct {
	src         *passing
	offset, end int64
}

func (r *passingReader) Read(p []byte) (int, error) {
	if r.offset == r.end {
		return 0, io.EOF
	}
	if len(p) == 0 {
		return 0, nil
	}
	n, err := r.src.readAt(p[:min(int64(len(p)), r.end-r.offset)], r.offset)
	r.offset += int64(n)
	return n, err
}
