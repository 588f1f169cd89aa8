package rpc

import "testing"

func TestSignaturesAreThoseOfEarlierReleases(t *testing.T) {
	e := &Endpoint{cluster: "default", secret: "the secret"}
	// printf '"default" "http://a" "news" "abc"' | openssl dgst -sha256 -hmac 'the secret'
	if got := e.sign("http://a", "news", "abc"); got != "a281275de064d26f3f699fafcde0e6b12752883170d786a557ded1dcefd74a56" {
		t.Errorf("got %s", got)
	}
}
