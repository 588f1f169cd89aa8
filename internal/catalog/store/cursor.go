package store

import (
	"bytes"

	"go.etcd.io/bbolt"
)

// A titleCursor goes through the records of objects and of ladders together, in
// order of key. An object hides a ladder that has the same key.
type titleCursor struct{ objects, ladders position }

type position struct {
	cursor     *bbolt.Cursor
	key, value []byte
}

func newTitleCursor(tx *bbolt.Tx) *titleCursor {
	return &titleCursor{position{cursor: tx.Bucket(recordsBucket).Cursor()}, position{cursor: tx.Bucket(laddersBucket).Cursor()}}
}

func (c *titleCursor) seek(from []byte) (key, value []byte) {
	for _, p := range []*position{&c.objects, &c.ladders} {
		p.key, p.value = p.cursor.Seek(from)
	}
	return c.current()
}

func (c *titleCursor) next() (key, value []byte) {
	passed, _ := c.current()
	for _, p := range []*position{&c.objects, &c.ladders} {
		if bytes.Equal(p.key, passed) {
			p.key, p.value = p.cursor.Next()
		}
	}
	return c.current()
}

func (c *titleCursor) current() (key, value []byte) {
	if c.ladders.key != nil && (c.objects.key == nil || bytes.Compare(c.ladders.key, c.objects.key) < 0) {
		return c.ladders.key, c.ladders.value
	}
	return c.objects.key, c.objects.value
}
