//go:build linux

package campaign

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"time"

	"origin/internal/archive/archivetest"
)

// To a process that starts after the clock has been set back, all that was stored
// lies in the future. Moving what was stored has that effect on any binary, and
// on the times of files too.

// clockJump moves every stored time by some years.
func clockJump(years int) func(*step) {
	return func(s *step) {
		s.leaveRetry()
		s.hold()
		s.stop(syscall.SIGKILL)
		s.harm(func(_ *rand.Rand, path string) error { return s.shiftStoredTimes(path, years) }, filesIn(s.state))
		s.shiftFileTimes(years)
		s.bucket.SetFault(nil)
		s.start()
		s.requireListed()
	}
}

// leaveRetry has the origin store when it will next try to read a title.
func (s *step) leaveRetry() {
	s.bucket.SetFault(archivetest.OnReads(archivetest.Refuse(http.StatusForbidden, "RequestTimeTooSkewed")))
	o := s.library.unwatched
	s.library.replace(o)
	s.eventually(errOperator, func() error {
		text, err := s.ask(http.MethodGet, "/api/v1/titles?state=pending&prefix="+o.key)
		if err == nil && !bytes.Contains(text, []byte("RequestTimeTooSkewed")) {
			err = fmt.Errorf("%s does not say why it cannot be read: %s", o.key, text)
		}
		return err
	})
}

func (s *step) shiftFileTimes(years int) {
	at := time.Now().AddDate(years, 0, 0)
	for _, folder := range append([]string{s.state}, s.disks...) {
		s.harm(func(_ *rand.Rand, path string) error { return os.Chtimes(path, at, at) }, filesIn(folder))
	}
}

var storedYear = regexp.MustCompile(`"(?:retry_at|until|at)":"(\d{4})-`)

// shiftStoredTimes changes the years in the pins, in the ledger of the disks, and in the catalogue's records.
// There each record follows its key, and is followed by the CRC-32 of both.
func (s *step) shiftStoredTimes(path string, years int) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	was := slices.Clone(data)
	for _, match := range storedYear.FindAllSubmatchIndex(data, -1) {
		year, _ := strconv.Atoi(string(data[match[2]:match[3]])) // it is digits
		copy(data[match[2]:match[3]], strconv.Itoa(year+years))
	}
	resealed := 0
	for _, o := range s.library.titles {
		pending := regexp.MustCompile(regexp.QuoteMeta(o.key) + `\{"size":[ -~]*?"retry_at":"[^"]*"\}`)
		for _, at := range pending.FindAllIndex(data, -1) {
			if seal := data[at[1]:]; len(seal) >= crc32.Size && binary.BigEndian.Uint32(seal) == crc32.ChecksumIEEE(was[at[0]:at[1]]) {
				binary.BigEndian.PutUint32(seal, crc32.ChecksumIEEE(data[at[0]:at[1]]))
				resealed++
			}
		}
	}
	s.events.printf("  %d records of %s are moved by %d years", resealed, filepath.Base(path), years)
	return os.WriteFile(path, data, 0o600)
}
