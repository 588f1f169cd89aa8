package admin

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// maxEnvelopes is room for an event inside SNS's envelope, inside a batch of SQS messages.
const maxEnvelopes = 6

// A notification is what a request's S3 events say, out of their envelopes.
type notification struct {
	objects       []namedObject
	subscribeURLs []string // of the subscriptions that SNS asks to confirm
}

type namedObject struct{ bucket, key string }

// A message has the fields of each kind of event and envelope. Which are set tells the kind.
// Names match in either case, so Body is both the SQS API's Body and Lambda's body.
type message struct {
	Records  []json.RawMessage // from S3, or from Lambda for SQS and SNS
	Messages []json.RawMessage // from SQS's ReceiveMessage
	Body     json.RawMessage   // of an SQS message
	SNS      json.RawMessage   // in a Lambda record

	Type, SubscribeURL string // from SNS
	Message            json.RawMessage

	Event  string // s3:TestEvent, when notifications are set up
	S3     *eventSubject
	Detail *eventSubject // from EventBridge
}

type eventSubject struct {
	Bucket struct{ Name string }
	Object struct{ Key string }

	RequestParameters struct{ BucketName, Key string } // of an API call that CloudTrail has logged
}

var errNoEvent = errors.New("it holds no event of S3 or EventBridge, bare or in a message of SNS or SQS")

// parseNotification refuses a body unless it understands all of it, so that no event is lost unseen.
func parseNotification(body []byte) (n notification, err error) {
	err = n.add(body, 0)
	return n, err
}

func (n *notification) add(data []byte, depth int) error {
	if depth > maxEnvelopes {
		return fmt.Errorf("it has more than %d envelopes", maxEnvelopes)
	}
	var quoted string // an envelope holds its content as a string
	if json.Unmarshal(data, &quoted) == nil {
		data = []byte(quoted)
	}
	var m message
	var into any = &m
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte("[")) { // as EventBridge Pipes sends a batch
		into = &m.Messages
	}
	if err := json.Unmarshal(data, into); err != nil {
		return fmt.Errorf("%w: %w", errNoEvent, err)
	}

	switch {
	case m.S3 != nil:
		return n.addObject(m.S3.Bucket.Name, unescapeKey(m.S3.Object.Key))
	case m.Detail != nil:
		bucket, key := cmp.Or(m.Detail.Bucket.Name, m.Detail.RequestParameters.BucketName), cmp.Or(m.Detail.Object.Key, m.Detail.RequestParameters.Key)
		// A lookup too many is harmless, so the key is taken both as it stands and as URL-encoded.
		return cmp.Or(n.addObject(bucket, key), n.addObject(bucket, unescapeKey(key)))
	case m.Records != nil, m.Messages != nil:
		for i, inner := range slices.Concat(m.Records, m.Messages) {
			if err := n.add(inner, depth+1); err != nil {
				return fmt.Errorf("record %d: %w", i+1, err)
			}
		}
	case m.Body != nil:
		return n.add(m.Body, depth+1)
	case m.SNS != nil:
		return n.add(m.SNS, depth+1)
	case m.Type == "Notification":
		return n.add(m.Message, depth+1)
	case m.Type == "SubscriptionConfirmation":
		n.subscribeURLs = append(n.subscribeURLs, m.SubscribeURL)
	case m.Type != "UnsubscribeConfirmation" && m.Event != "s3:TestEvent":
		return errNoEvent
	}
	return nil
}

// addObject takes an event about a whole bucket too, which has no key.
func (n *notification) addObject(bucket, key string) error {
	if bucket == "" && key == "" {
		return errNoEvent
	}
	n.objects = append(n.objects, namedObject{bucket, key})
	return nil
}

func unescapeKey(key string) string {
	if plain, err := url.QueryUnescape(key); err == nil {
		return plain
	}
	return key // not every gateway encodes its keys
}

// keysIn returns the keys that a notification names in an archive, each once. A
// directory may be a gateway's bucket under any name.
func (n notification) keysIn(archiveURL string) (keys []string) {
	var bucket, prefix string
	if place, ok := strings.CutPrefix(archiveURL, "s3://"); ok {
		bucket, prefix, _ = strings.Cut(strings.TrimSuffix(place, "/")+"/", "/")
	}
	for _, o := range n.objects {
		if key, ok := strings.CutPrefix(o.key, prefix); ok && key != "" && (bucket == "" || bucket == o.bucket) {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}
