package webhook

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"time"

	"origin/internal/clock"
)

const (
	// The pause before an event's next attempt doubles from firstRetry to lastRetry.
	firstRetry, lastRetry = time.Second, time.Hour
	// afterFailure spares a receiver that is failing, however many titles have events.
	afterFailure = 100 * time.Millisecond
	// ledgerRetry is the pause while another node holds a title, or the ledger is out of reach.
	ledgerRetry = 500 * time.Millisecond
	// stopGrace lets a request finish at shutdown, so that its event need not be sent again.
	stopGrace = 2 * time.Second
)

// A sender posts one event at a time.
type sender struct {
	queue   *queue
	ledger  Ledger
	client  *http.Client
	metrics *metrics
	log     *slog.Logger
}

func (s *sender) run(ctx context.Context) {
	for ctx.Err() == nil {
		if e, to, wait := s.queue.nextEvent(time.Now()); wait > 0 {
			s.queue.queued.await(ctx, wait)
		} else if !s.attempt(ctx, e, to) {
			_ = clock.Sleep(ctx, afterFailure) // the loop notices that ctx has ended
		}
	}
}

// attempt ends an event and returns true, or puts it back.
func (s *sender) attempt(ctx context.Context, e event, to Endpoint) bool {
	log := s.log.With("type", e.Type, "key", e.Data.Key)
	if time.Since(e.Timestamp) > maxAge {
		log.Error("giving up on a webhook", "after", maxAge, "attempts", e.Failures)
		s.end(e, outcomeExpired)
		return true
	}
	var postErr error
	ledgerErr := s.ledger.Update(ctx, e.Data.Key, func(last Last) Last {
		if !e.isNewsAfter(last) {
			return last
		}
		if e.ID == "" {
			e.ID = e.idAfter(last)
		}
		if !e.Accepted {
			postErr = s.post(ctx, e, to)
		}
		if e.Accepted = postErr == nil; !e.Accepted || e.Type == titleDerived {
			return last
		}
		return Last{ID: e.ID, Type: e.Type, Version: e.Data.Version, Time: e.Timestamp}
	})

	switch {
	case ledgerErr != nil: // the cluster logs an outage of etcd
		e.Due = time.Now().Add(ledgerRetry)
	case postErr != nil:
		e.Failures++
		pause := backoff(e.Failures, postErr)
		e.Due = time.Now().Add(pause)
		s.metrics.failures.Inc()
		log.Warn("cannot deliver a webhook; it will be tried again", "id", e.ID, "in", pause.Round(time.Second), "err", postErr)
	case e.Accepted:
		log.Debug("delivered a webhook", "id", e.ID)
		s.end(e, outcomeDelivered)
		return true
	default:
		s.end(e, outcomeSkipped)
		return true
	}
	s.queue.putBack(e)
	return false
}

func (s *sender) end(e event, outcome string) {
	s.metrics.count(outcome)
	s.queue.endEvent(e)
}

func (s *sender) post(ctx context.Context, e event, to Endpoint) error {
	body, err := json.Marshal(e.payload)
	if err != nil {
		return err
	}
	request, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() {
		_ = clock.Sleep(request, stopGrace) // it ends with the request
		cancel()
	})()
	return to.post(request, s.client, e.ID, body)
}

// backoff returns the pause after an event's nth failure. Up to a quarter is added at random.
func backoff(n int, err error) time.Duration {
	pause := firstRetry << min(max(n-1, 0), 20)
	if refusal, ok := errors.AsType[*refusalError](err); ok {
		pause = max(pause, refusal.retryAfter)
	}
	pause = min(pause, lastRetry)
	return pause + rand.N(pause/4)
}
