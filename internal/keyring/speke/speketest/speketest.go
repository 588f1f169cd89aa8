// Package speketest is a SPEKE 2 key server for tests. Its signalling has the right
// form, but no DRM system would take it.
package speketest

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Header is the one that the server demands.
const Header = "X-Api-Key: open sesame"

// A Server fills in the blanks that a request has, and no others.
type Server struct {
	URL      string
	Requests atomic.Int64
	Down     atomic.Bool // it then answers 502

	mu         sync.Mutex
	contentIDs []string
}

// ContentIDs returns that of each request that was given a key, in order.
func (s *Server) ContentIDs() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.contentIDs)
}

// Start returns a server that ends with the test.
func Start(t testing.TB) *Server {
	s := new(Server)
	listener := httptest.NewServer(s)
	t.Cleanup(listener.Close)
	s.URL = listener.URL
	return s
}

// Key returns the key that has an id, which is in hex.
func Key(id string) [16]byte {
	sum := sha256.Sum256([]byte(strings.ReplaceAll(id, "-", "")))
	return [16]byte(sum[:])
}

type request struct {
	XMLName   xml.Name `xml:"urn:dashif:org:cpix CPIX"`
	ContentID string   `xml:"contentId,attr"`
	Version   string   `xml:"version,attr"`
	Key       struct {
		ID     string `xml:"kid,attr"`
		IV     string `xml:"explicitIV,attr"`
		Scheme string `xml:"commonEncryptionScheme,attr"`
	} `xml:"ContentKeyList>ContentKey"`
	Systems []struct {
		ID                          string `xml:"systemId,attr"`
		PSSH, ContentProtectionData *string
		HLSSignalingData            []struct {
			Playlist string `xml:"playlist,attr"`
		}
	} `xml:"DRMSystemList>DRMSystem"`
	Rules []struct{} `xml:"ContentKeyUsageRuleList>ContentKeyUsageRule"`
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.Requests.Add(1)
	var q request
	switch name, value, _ := strings.Cut(Header, ": "); {
	case s.Down.Load():
		http.Error(w, "down for repairs", http.StatusBadGateway)
	case r.Header.Get(name) != value:
		http.Error(w, "unknown API key", http.StatusForbidden)
	case r.Header.Get("X-Speke-Version") != "2.0", xml.NewDecoder(r.Body).Decode(&q) != nil,
		q.Version != "2.3", q.ContentID == "", q.Key.Scheme != "cbcs", len(q.Rules) == 0:
		http.Error(w, "not a SPEKE 2 request", http.StatusUnprocessableEntity)
	default:
		s.mu.Lock()
		s.contentIDs = append(s.contentIDs, q.ContentID)
		s.mu.Unlock()
		q.answer(w)
	}
}

func (q *request) answer(w http.ResponseWriter) {
	encode := func(s string) string { return base64.StdEncoding.EncodeToString([]byte(s)) }
	key := Key(q.Key.ID)
	fmt.Fprintf(w, `<CPIX version="2.3" xmlns="urn:dashif:org:cpix" xmlns:p="urn:ietf:params:xml:ns:keyprov:pskc"><ContentKeyList>
<ContentKey kid=%q explicitIV=%q commonEncryptionScheme="cbcs"><Data><p:Secret><p:PlainValue>%s</p:PlainValue></p:Secret></Data></ContentKey>
</ContentKeyList><DRMSystemList>`, q.Key.ID, q.Key.IV, encode(string(key[:])))
	for _, system := range q.Systems {
		fmt.Fprintf(w, "\n<DRMSystem kid=%q systemId=%q>", q.Key.ID, strings.ToUpper(system.ID))
		id, _ := hex.DecodeString(strings.ReplaceAll(system.ID, "-", ""))
		box := encode("\x00\x00\x00\x20pssh\x00\x00\x00\x00" + string(id) + "\x00\x00\x00\x00")
		if system.PSSH != nil {
			fmt.Fprintf(w, "<PSSH>%s</PSSH>", box)
		}
		if system.ContentProtectionData != nil {
			fmt.Fprintf(w, "<ContentProtectionData>%s</ContentProtectionData>", encode("<cenc:pssh>"+box+"</cenc:pssh>"))
		}
		for _, data := range system.HLSSignalingData {
			tag := map[string]string{"media": "KEY", "master": "SESSION-KEY"}[data.Playlist]
			fmt.Fprintf(w, "<HLSSignalingData playlist=%q>%s</HLSSignalingData>", data.Playlist,
				encode(fmt.Sprintf(`#EXT-X-%s:METHOD=SAMPLE-AES,URI="skd://%s",KEYFORMAT="urn:uuid:%s"`+"\n", tag, q.Key.ID, system.ID)))
		}
		fmt.Fprint(w, "</DRMSystem>")
	}
	fmt.Fprint(w, "</DRMSystemList></CPIX>")
}
