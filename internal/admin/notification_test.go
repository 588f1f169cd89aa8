package admin

import (
	"slices"
	"strconv"
	"strings"
	"testing"
)

const awsEvent = `{"Records":[
	{"eventName":"ObjectCreated:Put","s3":{"bucket":{"name":"films"},"object":{"key":"pub/Am%C3%A9lie+%2B1.ts","size":1}}},
	{"eventName":"ObjectRemoved:Delete","s3":{"bucket":{"name":"films"},"object":{"key":"pub/Am%C3%A9lie+%2B1.ts"}}},
	{"s3":{"bucket":{"name":"films"},"object":{"key":"public/beside.ts"}}},
	{"s3":{"bucket":{"name":"other"},"object":{"key":"pub/elsewhere.ts"}}}]}`

const bridgeEvent = `{"version":"0","detail-type":"Object Created","source":"aws.s3","resources":["arn:aws:s3:::films"],
	"detail":{"version":"0","bucket":{"name":"films"},"object":{"key":"pub/my film.ts","size":5},"reason":"PutObject"}}`

var snsEvent = `{"Type":"Notification","Message":` + strconv.Quote(awsEvent) + `}`

var events = map[string][]string{
	bridgeEvent: {"my film.ts"},
	`{"source":"aws.s3","detail":{"bucket":{"name":"films"},"object":{"key":"pub/a+b.ts"}}}`:                                     {"a b.ts", "a+b.ts"},
	`{"source":"aws.s3","detail":{"requestParameters":{"bucketName":"films","key":"pub/a.ts"}}}`:                                 {"a.ts"},
	`{"Records":[{"eventSource":"aws:sqs","body":` + strconv.Quote(snsEvent) + `},{"body":` + strconv.Quote(bridgeEvent) + `}]}`: {"Amélie +1.ts", "my film.ts"},
	`{"Records":[{"EventSource":"aws:sns","Sns":` + snsEvent + `}]}`:                                                             {"Amélie +1.ts"},
	`{"Messages":[{"MessageId":"1","Body":` + strconv.Quote(awsEvent) + `}]}`:                                                    {"Amélie +1.ts"},
	`[{"messageId":"1","body":` + bridgeEvent + `}]`:                                                                             {"my film.ts"},
	`{"Records":[]}`:  nil,
	`{"Messages":[]}`: nil,
	`[]`:              nil,
	awsEvent:          {"Amélie +1.ts"},
	snsEvent:          {"Amélie +1.ts"},
	`{"EventName":"s3:ObjectCreated:Put","Key":"films/pub/a/b.ts","Records":[{"s3":{"bucket":{"name":"films"},"object":{"key":"pub%2Fa%2Fb.ts"}}}]}`: {"a/b.ts"},
	`{"Service":"Amazon S3","Event":"s3:TestEvent"}`:                 nil,
	`{"Type":"SubscriptionConfirmation","Message":"Visit the URL."}`: nil,
}

func TestEventsNameTheKeysInTheArchive(t *testing.T) {
	for body, want := range events {
		e, err := parseNotification([]byte(body))
		for _, archive := range []string{"s3://films/pub", "s3://films/pub/"} {
			if got := e.keysIn(archive); err != nil || !slices.Equal(got, want) {
				t.Errorf("%.60s: got %q and %v, want %q", body, got, err, want)
			}
		}
	}
	for _, body := range []string{
		"", "{}", "null", `{"Type":"Notification","Message":"hello"}`, `{"Type":"Other"}`, `{"Event":"other"}`,
		`{"Records":[{}]}`, `{"Records":[{"body":"hello"}]}`, `{"Records":[{"s3":{}}]}`, `[` + bridgeEvent + `,{"kinesis":{}}]`,
		`{"source":"aws.ec2","detail":{"state":"running"}}`, strings.Repeat(`{"body":`, 9) + bridgeEvent + strings.Repeat("}", 9),
	} {
		if _, err := parseNotification([]byte(body)); err == nil {
			t.Errorf("%q passes for an event", body)
		}
	}
}

func FuzzEvent(f *testing.F) {
	for body := range events {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		e, _ := parseNotification(body)
		if keys := e.keysIn("s3://films/pub"); len(keys) > len(e.objects) || slices.Contains(keys, "") {
			t.Fatalf("%d records give the keys %q", len(e.objects), keys)
		}
	})
}
