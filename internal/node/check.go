package node

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sys/unix"

	"origin/internal/archive"
	"origin/internal/certificate"
	"origin/internal/config"
	"origin/internal/token"
)

// Finding is the result of trying one thing that the settings name.
type Finding struct {
	Subject string `json:"subject"`
	OK      bool   `json:"ok"`
	Detail  string `json:"detail"`
	// Warning says that it works, but is unwise.
	Warning bool `json:"warning,omitempty"`
}

// Check tries the archive, the folders, ffmpeg, etcd, the certificate, the keys, the key server and the
// webhooks' receiver as the server would use them. It changes nothing, so it can run beside a server.
func Check(ctx context.Context, c config.Config) iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		more := true
		try := func(subject string, test func() (string, error)) {
			if !more {
				return
			}
			detail, err := test()
			if err != nil {
				detail = err.Error()
			}
			more = yield(Finding{Subject: subject, OK: err == nil, Detail: detail})
		}
		try("archive "+c.Archive.URL, func() (string, error) { return checkArchive(ctx, c) })
		try("state "+c.State, func() (string, error) { return checkFolder(c.State, 0) })
		for _, d := range c.Cache.Disks {
			try("disk "+d.Path, func() (string, error) { return checkFolder(d.Path, d.Size) })
		}
		more = more && yield(checkFFmpeg(ctx, c))
		if c.Derive.Store != "" {
			try("derive.store "+c.Derive.Store, func() (string, error) { return checkStore(ctx, c) })
		}
		if len(c.Cluster.Etcd) > 0 {
			try("etcd "+strings.Join(c.Cluster.Endpoints(), " "), func() (string, error) { return checkEtcd(ctx, c.Cluster) })
		}
		if c.TLS.Certificate != "" {
			try("certificate "+c.TLS.Certificate, func() (string, error) { return checkCertificate(c.TLS) })
		}
		if path := c.Signing.PublicKeyFile; path != "" {
			try("public keys "+path, func() (string, error) { return checkPublicKeys(path) })
		}
		if c.Encryption.SPEKE.URL != "" { // which may hold a token, so it is not shown
			try("encryption.speke.url", func() (string, error) { return checkKeyServer(ctx, c.Encryption) })
		}
		if c.Webhooks.URL != "" { // likewise
			try("webhooks.url", func() (string, error) { return endpointOf(c.Webhooks).Check(ctx) })
		}
		for _, warning := range warningsOf(c) {
			more = more && yield(warning)
		}
	}
}

// warningsOf returns the findings about settings that work, but are unwise.
func warningsOf(c config.Config) (all []Finding) {
	warn := func(subject, detail string) {
		all = append(all, Finding{Subject: subject, OK: true, Warning: true, Detail: detail})
	}
	warnIfShort := func(subject, secret string) {
		if len(secret) < token.SafeKeyLength {
			warn(subject, fmt.Sprintf(
				"it is short, with %d bytes, so it may be guessed; use %d or more, as from: openssl rand -hex 32", len(secret), token.SafeKeyLength))
		}
	}
	if givesKeysToAll(c) {
		warn("encryption.scheme", keysToAll)
	}
	for i, key := range c.Signing.Keys {
		warnIfShort(fmt.Sprintf("signing.keys[%d]", i), key)
	}
	if c.CDN.Secret != "" {
		warnIfShort("cdn.secret", c.CDN.Secret)
	}
	return all
}

// maxColdTries bounds the search for an object that needs no restore.
const maxColdTries = 20

// checkArchive lists, looks up and reads, since each can be denied by itself.
func checkArchive(ctx context.Context, c config.Config) (string, error) {
	options := ArchiveOptions(c)
	if _, err := os.Stat(c.Archive.URL); !strings.Contains(c.Archive.URL, "://") && !options.MustExist && errors.Is(err, fs.ErrNotExist) {
		return checkFolder(c.Archive.URL, 0)
	}
	a, err := archive.Open(options)
	if err != nil {
		return "", err
	}
	defer a.Close()
	cold := 0
	for o, err := range a.List(ctx) {
		if err != nil {
			return "", err
		}
		if o.Size == 0 {
			continue
		}
		if err := readOneByte(ctx, a, o.Key); !errors.Is(err, archive.ErrCold) {
			return fmt.Sprintf("listed it, and read from %q", o.Key), err
		}
		if cold++; cold == maxColdTries {
			break
		}
	}
	if cold > 0 {
		return fmt.Sprintf("listed it; nothing was read, as the objects tried (%d) are in cold storage", cold), nil
	}
	return "listed it; it is empty, so reading was not tried", nil
}

func readOneByte(ctx context.Context, a archive.Archive, key string) error {
	o, err := a.Stat(ctx, key)
	if err != nil {
		return err
	}
	body, err := a.Read(ctx, o, 0, 1)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.Copy(io.Discard, body)
	return err
}

// checkFolder tries to write where a folder is or would be made, and compares
// its file system with a budget.
func checkFolder(path string, budget config.Size) (string, error) {
	existing, detail := filepath.Clean(path), "writable"
	for {
		if _, err := os.Stat(existing); !errors.Is(err, fs.ErrNotExist) || existing == filepath.Dir(existing) {
			break
		}
		existing, detail = filepath.Dir(existing), "will be created"
	}
	probe, err := os.CreateTemp(existing, ".check-")
	if err != nil {
		return "", fmt.Errorf("%w; make it a folder that this user can write to", err)
	}
	var disk unix.Statfs_t
	if err := errors.Join(probe.Close(), os.Remove(probe.Name()), unix.Statfs(existing, &disk)); err != nil {
		return "", err
	}
	total, free := disk.Blocks*uint64(disk.Bsize), disk.Bavail*uint64(disk.Bsize)
	if uint64(budget) > total {
		return "", fmt.Errorf("its size is %v, but its file system holds only %s; lower the size", budget, humanize.IBytes(total))
	}
	return fmt.Sprintf("%s, with %s free", detail, humanize.IBytes(free)), nil
}

func checkPublicKeys(path string) (string, error) {
	file, err := token.OpenKeyFile(path, slog.New(slog.DiscardHandler))
	if err != nil {
		return "", err
	}
	return file.String(), nil
}

func checkCertificate(c config.TLS) (string, error) {
	files, err := certificate.Open(c.Certificate, c.Key, slog.New(slog.DiscardHandler))
	if err != nil {
		return "", err
	}
	when := humanize.Time(files.Expires())
	if files.Expires().Before(time.Now()) {
		return "", fmt.Errorf("it expired %s; renew it", when)
	}
	return "expires " + when, nil
}
