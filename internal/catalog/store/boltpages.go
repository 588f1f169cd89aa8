package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"os"

	"golang.org/x/sys/unix"
)

// Version 2 of bbolt's format, as its package internal/common defines it.
const (
	pageHeader  = 16 // id (8), kind (2), count of elements (2), count of overflow pages (4)
	elementSize = 16
	branchPage  = 0x01
	leafPage    = 0x02
	freePage    = 0x10
	bucketFlag  = 0x01
)

var native = binary.NativeEndian

// checkPages fails with errCorrupt unless a bbolt file's pages form trees. bbolt
// trusts that they do, and its own Check does too. One flipped bit can have it
// recurse without end or free billions of pages, and Go recovers from neither.
//
// Unless full is set it skips most leaves, which is quick, and enough for reading.
func checkPages(f *os.File, full bool) error {
	info, err := f.Stat()
	if err != nil || info.Size() == 0 {
		return err
	}
	data, err := unix.Mmap(int(f.Fd()), 0, int(info.Size()), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return fmt.Errorf("map it: %w", err)
	}
	defer func() { _ = unix.Munmap(data) }() // it is mapped
	return guard(func() error {
		(&pageCheck{data: data, full: full}).all()
		return nil
	})
}

// A pageCheck reports by panicking, so that the bounds of its slices are checks too.
type pageCheck struct {
	data     []byte
	full     bool
	pageSize uint64
	taken    []bool
	read     int // pages
}

func require(holds bool, otherwise string) {
	if !holds {
		panic(otherwise)
	}
}

func (c *pageCheck) all() {
	meta := c.meta(0)
	if c.pageSize = uint64(os.Getpagesize()); meta != nil {
		c.pageSize = uint64(native.Uint32(meta[8:]))
	}
	if other := c.meta(c.pageSize); meta == nil || other != nil && native.Uint64(other[48:]) > native.Uint64(meta[48:]) {
		meta = other // of the later transaction
	}
	require(meta != nil, "neither meta page is sound")
	root, free, pages := native.Uint64(meta[16:]), native.Uint64(meta[32:]), native.Uint64(meta[40:])
	require(pages <= uint64(len(c.data))/c.pageSize, "it is too short")
	c.taken = make([]bool, pages)
	c.take(0)
	c.take(1)

	list := c.page(free)
	require(native.Uint16(list[8:]) == freePage, "the list of free pages is missing")
	count, ids := uint64(native.Uint16(list[10:])), list[pageHeader:]
	if count == 0xFFFF {
		count, ids = native.Uint64(ids), ids[8:]
	}
	for i := range count {
		c.take(native.Uint64(ids[8*i:]))
	}
	c.node(c.page(root), nil, nil, true)
}

// meta returns the meta record of the page at an offset, if its checksum holds.
func (c *pageCheck) meta(offset uint64) []byte {
	meta, sum := c.data[offset+pageHeader:][:64], fnv.New64a()
	_, _ = sum.Write(meta[:56]) // a hash does not fail
	if sum.Sum64() != native.Uint64(meta[56:]) {
		return nil
	}
	return meta
}

func (c *pageCheck) take(id uint64) {
	require(!c.taken[id], "a page is used twice")
	c.taken[id] = true
}

// page marks a page and its overflow pages as seen, and returns them.
func (c *pageCheck) page(id uint64) []byte {
	if c.read++; c.read%256 == 0 {
		_ = unix.Madvise(c.data, unix.MADV_DONTNEED) // so that the whole file is never resident
	}
	c.take(id)
	page := c.data[id*c.pageSize:]
	require(native.Uint64(page) == id, "a page has the wrong number")
	overflow := uint64(native.Uint32(page[12:]))
	for i := range overflow {
		c.take(id + 1 + i)
	}
	size := (1 + overflow) * c.pageSize
	return page[:size:size]
}

// node checks a tree whose keys must lie in [least, limit), where a nil limit is
// none. The top tree holds the buckets, and no other holds any.
func (c *pageCheck) node(page, least, limit []byte, top bool) (isLeaf bool) {
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	require(kind == leafPage || kind == branchPage && count > 0, "a page is of the wrong kind")
	element := func(i int) []byte { return page[pageHeader+i*elementSize:] }
	// key returns an element's key, and what follows that.
	key := func(i int) (key, rest []byte) {
		e, fields := element(i), element(i)
		if kind == leafPage {
			fields = e[4:]
		}
		at, size := native.Uint32(fields), native.Uint32(fields[4:])
		return e[at:][:size], e[at:][size:]
	}

	overLeaves := false
	for i := range count {
		this, rest := key(i)
		next := limit
		if i+1 < count {
			next, _ = key(i + 1)
		}
		require(len(this) > 0 && bytes.Compare(least, this) <= 0 && (next == nil || bytes.Compare(this, next) < 0), "keys are out of order")
		require(i > 0 || least == nil || bytes.Equal(least, this), "a page does not start with the key that leads to it")
		switch e := element(i); {
		case kind == leafPage:
			size := native.Uint32(e[12:])
			c.value(native.Uint32(e), rest[:size:size], top)
		case overLeaves && !c.full && !top:
			c.take(native.Uint64(e[8:]))
		default:
			overLeaves = c.node(c.page(native.Uint64(e[8:])), this, next, top)
		}
	}
	return kind == leafPage
}

func (c *pageCheck) value(flags uint32, value []byte, top bool) {
	if !top {
		require(flags == 0, "a value has flags")
		return
	}
	require(flags == bucketFlag, "a bucket is none")
	if root := native.Uint64(value); root != 0 {
		c.node(c.page(root), nil, nil, false)
		return
	}
	inline := value[16:] // a small bucket has its one page in it
	require(native.Uint64(inline) == 0 && native.Uint16(inline[8:]) == leafPage, "a small bucket is no leaf")
	c.node(inline, nil, nil, false)
}
