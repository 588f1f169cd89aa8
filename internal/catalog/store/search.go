package store

import (
	"bytes"
	"unicode/utf8"

	"go.etcd.io/bbolt"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// searchBudget is the most keys that one search looks at. It bounds the time
// for which a search holds a core and a transaction, whatever the catalogue's size.
const searchBudget = 1 << 17

// Query picks titles. A field that is empty rules nothing out.
type Query struct {
	Text   string // is in the key, in any case
	Prefix string // starts the key, exactly
	State  State  // Pending includes Indexing
	After  string // sorts before the key
	Limit  int    // at least 1
	// Converting holds the keys of failed titles that State takes for pending.
	Converting map[string]bool
}

// Search returns titles in order of key, and the After of the next page, which is
// empty at the end. A page that used up searchBudget may be short, or even empty,
// and still have a next.
func (s *Store) Search(q Query) (records []Record, next string, err error) {
	return s.search(q, searchBudget)
}

func (s *Store) search(q Query, budget int) (records []Record, next string, err error) {
	prefix, matches := []byte(q.Prefix), q.matcher()
	err = s.db.view(func(tx *bbolt.Tx) error {
		var last []byte
		cursor := newTitleCursor(tx)
		k, v := cursor.seek([]byte(max(q.After+"\x00", q.Prefix)))
		for ; k != nil && bytes.HasPrefix(k, prefix) && budget > 0; k, v = cursor.next() {
			if matches(k, v) {
				if len(records) == q.Limit {
					break
				}
				if r, err := decodeRecord(k, v); err == nil {
					records = append(records, r)
				}
			}
			last, budget = k, budget-1
		}
		if k != nil && bytes.HasPrefix(k, prefix) {
			next = string(last)
		}
		return nil
	})
	return records, next, err
}

// matcher returns a test of a stored record against Text and State. It does not
// decode the record, which would cost many times as much.
func (q Query) matcher() func(key, record []byte) bool {
	text := fold(nil, []byte(q.Text))
	var folded []byte
	return func(key, record []byte) bool {
		if len(text) > 0 {
			if folded = fold(folded[:0], key); !bytes.Contains(folded, text) {
				return false
			}
		}
		if q.State == "" {
			return true
		}
		if q.Converting[string(key)] {
			return q.State == Pending
		}
		_, state := versionAndState(record)
		return string(state) == string(q.State)
	}
}

var caseless = cases.Fold()

// fold appends text, case-folded. It also composes accents, since file names from
// a Mac are decomposed and typed text is not.
func fold(to, text []byte) []byte {
	start := len(to)
	for _, b := range text {
		if b >= utf8.RuneSelf {
			return norm.NFC.Append(to[:start], caseless.Bytes(text)...)
		}
		if 'A' <= b && b <= 'Z' {
			b += 'a' - 'A'
		}
		to = append(to, b)
	}
	return to
}
