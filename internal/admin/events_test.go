package admin

import (
	"slices"
	"strconv"
	"testing"
)

const awsEvent = `{"Records":[
	{"eventName":"ObjectCreated:Put","s3":{"bucket":{"name":"films"},"object":{"key":"pub/Am%C3%A9lie+%2B1.ts","size":1}}},
	{"eventName":"ObjectRemoved:Delete","s3":{"bucket":{"name":"films"},"object":{"key":"pub/Am%C3%A9lie+%2B1.ts"}}},
	{"s3":{"bucket":{"name":"films"},"object":{"key":"public/beside.ts"}}},
	{"s3":{"bucket":{"name":"other"},"object":{"key":"pub/elsewhere.ts"}}}]}`

var events = map[string][]string{
	awsEvent: {"Amélie +1.ts"},
	`{"Type":"Notification","Message":` + strconv.Quote(awsEvent) + `}`:                                                                              {"Amélie +1.ts"},
	`{"EventName":"s3:ObjectCreated:Put","Key":"films/pub/a/b.ts","Records":[{"s3":{"bucket":{"name":"films"},"object":{"key":"pub%2Fa%2Fb.ts"}}}]}`: {"a/b.ts"},
	`{"Service":"Amazon S3","Event":"s3:TestEvent"}`:                                                                                                 nil,
	`{"Type":"SubscriptionConfirmation","Message":"Visit the URL."}`:                                                                                 nil,
}

func TestEventsNameTheKeysInTheArchive(t *testing.T) {
	for body, want := range events {
		e, err := parseEvent([]byte(body))
		for _, archive := range []string{"s3://films/pub", "s3://films/pub/"} {
			if got := e.keysIn(archive); err != nil || !slices.Equal(got, want) {
				t.Errorf("%.60s: got %q and %v, want %q", body, got, err, want)
			}
		}
	}
	for _, body := range []string{"", "{}", "[]", `{"Type":"Notification","Message":"hello"}`} {
		if _, err := parseEvent([]byte(body)); err == nil {
			t.Errorf("%q passes for an event", body)
		}
	}
}

func FuzzEvent(f *testing.F) {
	for body := range events {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		e, _ := parseEvent(body)
		if keys := e.keysIn("s3://films/pub"); len(keys) > len(e.Records) || slices.Contains(keys, "") {
			t.Fatalf("%d records give the keys %q", len(e.Records), keys)
		}
	})
}
