package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"

	"go.etcd.io/bbolt"
)

var errDamaged = errors.New("the value is missing or fails its checksum")

func decodeRecord(key, sealed []byte) (Record, error) {
	r := Record{Key: string(key)}
	err := getJSON(key, sealed, &r)
	return r, err
}

func putJSON(b *bbolt.Bucket, key []byte, v any) error {
	value, err := json.Marshal(v)
	if err != nil {
		return err
	}
	return b.Put(key, seal(key, value))
}

func getJSON(key, sealed []byte, v any) error {
	value, err := unseal(key, sealed)
	if err != nil {
		return err
	}
	return json.Unmarshal(value, v)
}

func seal(key, value []byte) []byte {
	return binary.BigEndian.AppendUint32(value, sealOf(key, value))
}

func unseal(key, sealed []byte) ([]byte, error) {
	end := len(sealed) - crc32.Size
	if end < 0 || binary.BigEndian.Uint32(sealed[end:]) != sealOf(key, sealed[:end]) {
		return nil, errDamaged
	}
	return sealed[:end], nil
}

func sealOf(key, value []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE(key), crc32.IEEETable, value)
}
