package archive

import (
	"context"
	"errors"
	"log/slog"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
)

// An issuer gives credentials whose key is the number of the call.
type issuer struct {
	life   time.Duration // zero for those that do not expire
	source string

	calls                atomic.Int32
	down, silent, vacant atomic.Bool
}

func (i *issuer) find(ctx context.Context) (none aws.Credentials, _ error) {
	n := i.calls.Add(1)
	switch {
	case i.silent.Load():
		<-ctx.Done()
		return none, ctx.Err()
	case i.down.Load():
		return none, errors.New("STS is down")
	case i.vacant.Load():
		return none, nil
	}
	return aws.Credentials{
		AccessKeyID: strconv.Itoa(int(n)), SecretAccessKey: "s", Source: i.source, CanExpire: i.life != 0, Expires: time.Now().Add(i.life).Round(0),
	}, nil
}

// withRenewer gives a test the means to see which key signs a request, some time later.
func withRenewer(t *testing.T, i *issuer, test func(r *renewer, after func(time.Duration, string))) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		r := newRenewer(i.find, slog.New(slog.DiscardHandler))
		defer r.close()
		after := func(d time.Duration, want string) {
			t.Helper()
			time.Sleep(d)
			start := time.Now()
			err := r.ensure(t.Context())
			got := r.value().AccessKeyID
			if err != nil {
				got = err.Error()
			}
			if waited := time.Since(start); got != want || waited > renewalGrace {
				t.Errorf("got %q after a wait of %v, want %q", got, waited, want)
			}
			synctest.Wait()
		}
		after(0, "1")
		test(r, after)
	})
}

func TestAFailedRenewalKeepsGoodCredentials(t *testing.T) {
	i := &issuer{life: 6 * time.Hour}
	withRenewer(t, i, func(_ *renewer, after func(time.Duration, string)) {
		i.down.Store(true)
		after(4*time.Hour, "1")
		after(time.Hour, "1") // the second call
		after(time.Second, "1")
		after(59*time.Minute, "1") // the third
		after(time.Minute, "STS is down")
		i.down.Store(false)
		after(0, "5")
		after(5*time.Hour, "6")
	})
}

func TestASilentRenewalHoldsNoRequestUp(t *testing.T) {
	i := &issuer{life: 6 * time.Hour}
	withRenewer(t, i, func(_ *renewer, after func(time.Duration, string)) {
		i.silent.Store(true)
		after(5*time.Hour, "1")
		after(time.Second, "1")
		after(2*renewalTimeout, "1")
	})
}

func TestAnInstancesCredentialsOutlastItsMetadataService(t *testing.T) {
	i := &issuer{life: time.Hour, source: ec2rolecreds.ProviderName}
	withRenewer(t, i, func(r *renewer, after func(time.Duration, string)) {
		i.down.Store(true)
		after(2*time.Hour, "1")
		if advice := r.denialAdvice(); !strings.Contains(advice, "STS is down") {
			t.Errorf("if the bucket refuses them, the advice is %q", advice)
		}
	})
}

func TestAFileIsReadAgainAndMayBeEmptyForAMoment(t *testing.T) {
	i := new(issuer)
	withRenewer(t, i, func(r *renewer, after func(time.Duration, string)) {
		after(rereadAfter/2, "1")
		after(rereadAfter/2, "2")
		i.vacant.Store(true)
		after(rereadAfter, "2")
		i.vacant.Store(false)
		time.Sleep(renewalPause)
		_ = r.ensure(context.Background()) // after a failure, the renewal is not waited for
		synctest.Wait()
		after(0, "4")
	})
}

func TestCredentialsFetchedUnderAWrongClockAreUsedAndRenewedInTime(t *testing.T) {
	withRenewer(t, &issuer{life: -240 * time.Hour}, func(_ *renewer, after func(time.Duration, string)) {
		after(time.Second, "1")
		after(renewalPause, "2")
	})
	end := time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	for _, wrong := range []time.Duration{0, -240 * time.Hour, 240 * time.Hour} {
		if at := renewalTime(aws.Credentials{CanExpire: true, Expires: end}, end.Add(wrong-5*time.Hour)); at.After(end) {
			t.Errorf("fetched with the clock %v off, they are renewed %v after their end", wrong, at.Sub(end))
		}
	}
}
