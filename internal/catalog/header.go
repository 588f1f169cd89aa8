package catalog

import "bytes"

// A recordHeader is as much of a stored Record as a pass over the whole store needs.
// Decoding every record would cost several times as much as all else in the pass.
type recordHeader struct {
	key, version string
	state        State
}

func readHeader(key, sealed []byte) (recordHeader, error) {
	record, err := unseal(key, sealed)
	if err != nil {
		return recordHeader{}, err
	}
	return recordHeader{key: string(key), version: string(textAfter(record, `version":"`)), state: State(encodedState(record))}, nil
}

func encodedState(record []byte) []byte { return textAfter(record, `state":"`) }

// textAfter returns a field of an encoded Record that is a string and needs no
// escapes. No value can hold a label, as quotes within a string are escaped.
func textAfter(record []byte, label string) []byte {
	_, rest, _ := bytes.Cut(record, []byte(label))
	text, _, _ := bytes.Cut(rest, []byte(`"`))
	return text
}
