//go:build linux

package main

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
)

func TestADrainerNoticesAShortAnswer(t *testing.T) {
	const size = 1 << 20
	for sent, whole := range map[int]bool{size: true, size - 1: false, 0: false} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Range", "bytes "+span{0, size}.String()+"/*")
			w.Header().Set("Content-Length", strconv.Itoa(size))
			w.WriteHeader(http.StatusPartialContent)
			_, _ = w.Write(make([]byte, sent))
		}))
		if err := (title{url: server.URL}).drain(t.Context(), span{0, size}); (err == nil) != whole {
			t.Errorf("%d of %d bytes: %v", sent, size, err)
		}
		server.Close()
	}
}
