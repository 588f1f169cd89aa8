package archive

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

const (
	// rereadAfter is how long credentials without an expiry are kept, so that a
	// rotated file takes effect without a restart.
	rereadAfter = time.Minute
	// renewalPause is the least time between renewals, while there are credentials to use.
	renewalPause = 5 * time.Second
	// renewalGrace is how long requests wait for a renewal that they could do without.
	// After an idle hour, the keys in a file may have been revoked.
	renewalGrace = 250 * time.Millisecond
	// renewalTimeout leaves a credential_process time to sign in.
	renewalTimeout = time.Minute
)

// A renewer holds the credentials in use, and renews them in the background when a fifth
// of their life is left. If that fails, they stay in use for as long as they are good.
//
// It is minio-go's [credentials.Provider], and in that role never waits or fails. A request
// calls ensure first.
type renewer struct {
	find   func(context.Context) (aws.Credentials, error)
	log    *slog.Logger
	ctx    context.Context
	cancel context.CancelFunc

	mu      sync.Mutex
	current *aws.Credentials // nil until some are found, and zero for anonymous requests
	renewAt time.Time
	ended   time.Time // when the last renewal did
	failure error     // of the last renewal
	running *renewal
}

type renewal struct {
	began time.Time
	done  chan struct{}
	err   error // set before done is closed
}

func newRenewer(find func(context.Context) (aws.Credentials, error), log *slog.Logger) *renewer {
	ctx, cancel := context.WithCancel(context.Background())
	return &renewer{find: find, log: log, ctx: ctx, cancel: cancel}
}

// ensure returns nil once there are credentials to sign a request with.
func (r *renewer) ensure(ctx context.Context) error {
	r.mu.Lock()
	now := time.Now()
	usable, failing := r.usableLocked(now), r.failure != nil
	if r.running == nil && (!usable || !now.Before(r.renewAt) && now.Sub(r.ended) >= renewalPause) {
		r.running = &renewal{began: now, done: make(chan struct{})}
		go r.renew(r.running)
	}
	running := r.running
	r.mu.Unlock()
	if running == nil || usable && failing {
		return nil
	}

	var enough <-chan time.Time
	if usable {
		enough = time.After(time.Until(running.began.Add(renewalGrace)))
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-enough:
	case <-running.done:
		if !usable {
			return running.err
		}
	}
	return nil
}

// usableLocked leaves an instance's credentials for the bucket to judge. The SDK reports
// at most an hour of their six, and AWS extends them while the metadata service is down.
func (r *renewer) usableLocked(now time.Time) bool {
	c := r.current
	if c == nil {
		return false
	}
	// Those just issued are good, whatever this machine's clock says.
	justIssued := r.failure == nil && now.Sub(r.ended) < renewalPause
	return !c.CanExpire || now.Before(c.Expires) || justIssued || r.failure != nil && c.Source == ec2rolecreds.ProviderName
}

func (r *renewer) renew(running *renewal) {
	defer close(running.done)
	ctx, cancel := context.WithTimeout(r.ctx, renewalTimeout)
	defer cancel()
	found, err := r.find(ctx)

	r.mu.Lock()
	if err == nil && !found.HasKeys() && r.current != nil && r.current.HasKeys() { // as while a file is rewritten
		err = causedError{causeDenied, errors.New("the AWS profile no longer gives credentials")}
	}
	now, firstFailure := time.Now(), err != nil && r.failure == nil
	r.running, r.ended, r.failure = nil, now, err
	if err == nil {
		r.current, r.renewAt = &found, renewalTime(found, now)
	}
	usable := r.usableLocked(now)
	r.mu.Unlock()

	if !usable {
		running.err = err
	} else if firstFailure && r.ctx.Err() == nil {
		r.log.Warn("cannot renew the S3 credentials; the old ones stay in use while they are good", "err", err)
	}
}

// renewalTime is never after the credentials' end, even if the clock is ahead now and is set right later.
func renewalTime(c aws.Credentials, now time.Time) time.Time {
	if !c.CanExpire {
		return now.Add(rereadAfter)
	}
	return c.Expires.Add(-max(c.Expires.Sub(now)/5, 0))
}

// denialAdvice says what to do when the bucket refuses access.
func (r *renewer) denialAdvice() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.failure != nil:
		return "the credentials could not be renewed: " + r.failure.Error()
	case r.current == nil || !r.current.HasKeys():
		return "the request was unsigned, as no credentials were found: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY or AWS_PROFILE, " +
			"or turn on archive.instance_credentials to use the role of this instance or container"
	default:
		return "check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, the AWS profile or the role, that they allow s3:ListBucket and s3:GetObject, " +
			"and whether the bucket needs archive.requester_pays"
	}
}

// close ends a renewal that is under way.
func (r *renewer) close() {
	r.cancel()
	r.mu.Lock()
	running := r.running
	r.mu.Unlock()
	if running != nil {
		<-running.done
	}
}

func (r *renewer) value() credentials.Value {
	r.mu.Lock()
	defer r.mu.Unlock()
	c := r.current
	if c == nil || !c.HasKeys() {
		return credentials.Value{SignerType: credentials.SignatureAnonymous}
	}
	return credentials.Value{AccessKeyID: c.AccessKeyID, SecretAccessKey: c.SecretAccessKey, SessionToken: c.SessionToken, SignerType: credentials.SignatureV4}
}

func (r *renewer) Retrieve() (credentials.Value, error) { return r.value(), nil }

func (r *renewer) RetrieveWithCredContext(*credentials.CredContext) (credentials.Value, error) {
	return r.value(), nil
}

// IsExpired keeps minio-go from holding a copy of its own.
func (*renewer) IsExpired() bool { return true }
