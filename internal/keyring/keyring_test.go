package keyring

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"origin/internal/keyring/speke"
	"origin/internal/keyring/speke/speketest"
	"origin/internal/manifest"
	"origin/internal/media/crypt"
)

func current(t *testing.T, r *Ring, title string) *manifest.Key {
	t.Helper()
	key, err := r.Current(t.Context(), title)
	if err != nil {
		t.Fatal(err)
	}
	return key
}

// The values are those of `openssl kdf`, with the UUID's version and variant set.
func TestDerivedKeysNeverChange(t *testing.T) {
	key := current(t, New(Options{Scheme: crypt.CBCS, Secrets: []string{"secret"}}), "film.mp4")
	if got := fmt.Sprintf("%x %x %x", key.ID, key.IV, key.Value); got != "6451ccd8d4e04a4f9d9f3d68cc212d8c 164d8a9df264bd36f653acb4cba08a9c f43be2cda8fbcc62cde80da606777682" {
		t.Errorf("got %s", got)
	}
}

func TestEachTitleSecretAndSchemeHasItsOwnKey(t *testing.T) {
	seen := map[[16]byte]bool{}
	for _, scheme := range []crypt.Scheme{crypt.AES128, crypt.CBCS} {
		for _, secret := range []string{"one", "two"} {
			for _, title := range []string{"a.mp4", "b.mp4"} {
				key := current(t, New(Options{Scheme: scheme, Secrets: []string{secret}}), title)
				seen[key.ID], seen[key.IV], seen[key.Value] = true, true, true
			}
		}
	}
	if len(seen) != 3*8 {
		t.Errorf("eight keys have %d different parts", len(seen))
	}
}

func withServer(t *testing.T, log *slog.Logger, secrets ...string) (*Ring, *speketest.Server) {
	server := speketest.Start(t)
	r := New(Options{Scheme: crypt.CBCS, Secrets: secrets, Server: speke.NewClient(server.URL, speketest.Header, []speke.System{speke.Widevine}), Log: log})
	t.Cleanup(func() { _ = r.Close() })
	return r, server
}

func TestACrowdMakesOneRequest(t *testing.T) {
	r, server := withServer(t, slog.Default(), "new", "old")
	var crowd sync.WaitGroup
	for range 50 {
		crowd.Go(func() {
			key, err := r.Current(t.Context(), "film.mp4")
			if err == nil {
				_, err = r.Find(t.Context(), "film.mp4", key.Fingerprint())
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	if crowd.Wait(); server.Requests.Load() != 1 {
		t.Errorf("the server got %d requests", server.Requests.Load())
	}
}

func TestAKeyInUseOutlastsOthersAndTheServer(t *testing.T) {
	var log strings.Builder
	r, server := withServer(t, slog.New(slog.NewTextHandler(&log, nil)), "old")
	playing := current(t, r, "playing.mp4")
	r.SetSecrets([]string{"new", "old"})
	r.remote.room = 2 * sizeOf(playing)
	find := func() {
		t.Helper()
		if key, err := r.Find(t.Context(), "playing.mp4", playing.Fingerprint()); key != playing {
			t.Fatalf("got %v and %v", key, err)
		}
	}
	for n := range 10 {
		current(t, r, fmt.Sprint(n))
		find()
	}
	if held := r.remote.held.Len(); held != 3 {
		t.Errorf("%d keys are held in the room for 3", held)
	}

	server.Down.Store(true)
	find()
	if _, err := r.Current(t.Context(), "new.mp4"); !errors.Is(err, ErrUnavailable) || !strings.Contains(log.String(), "down for repairs") {
		t.Errorf("got %v, and the log %q", err, &log)
	}
}

func TestAFailureIsRememberedBriefly(t *testing.T) {
	r, server := withServer(t, slog.New(slog.DiscardHandler), "secret")
	server.Down.Store(true)
	r.remote.retryAfter = time.Hour
	for range 10 {
		if _, err := r.Current(t.Context(), "film.mp4"); !errors.Is(err, ErrUnavailable) || server.Requests.Load() != 1 {
			t.Fatalf("got %v after %d requests to the server", err, server.Requests.Load())
		}
	}

	r, server = withServer(t, slog.New(slog.DiscardHandler), "secret")
	server.Down.Store(true)
	r.remote.retryAfter = time.Millisecond
	if _, err := r.Current(t.Context(), "film.mp4"); !errors.Is(err, ErrUnavailable) {
		t.Fatalf("got %v", err)
	}
	server.Down.Store(false)
	r.remote.running.Wait()
	current(t, r, "film.mp4")
}
