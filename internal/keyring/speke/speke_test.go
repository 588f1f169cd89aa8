package speke

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"origin/internal/keyring/speke/speketest"
)

var asked = Request{ContentID: `films/"Tom" & <Jerry>.mp4`, KeyID: [16]byte{1, 2, 3}, IV: [16]byte{4, 5, 6}}

func TestFetchGetsAKeyAndEachSystemsSignalling(t *testing.T) {
	c := NewClient(speketest.Start(t).URL, speketest.Header, []System{Widevine, FairPlay, PlayReady})
	defer c.Close()
	r, err := c.Fetch(t.Context(), asked)
	if err != nil {
		t.Fatal(err)
	}
	if r.KeyID != asked.KeyID || r.IV != asked.IV || r.Key != speketest.Key(hex.EncodeToString(asked.KeyID[:])) || len(r.Systems) != 3 {
		t.Fatalf("got %+v", r)
	}
	for _, s := range r.Systems {
		if !strings.HasPrefix(s.Key, "METHOD=") || !strings.Contains(s.SessionKey, s.System.ID()) || (s.ContentProtection == "") != (s.System == FairPlay) {
			t.Errorf("got %+v", s)
		}
	}
}

func TestFetchSaysWhyItFailed(t *testing.T) {
	elsewhere := speketest.Start(t)
	for want, server := range map[string]http.Handler{
		`status 403: "unknown API key"`: new(speketest.Server),
		"status 307":                    http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect),
		"over the limit":                http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 2*maxResponse)) }),
		"EOF":                           http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }),
	} {
		s := httptest.NewServer(server)
		_, err := NewClient(s.URL+"?token=hush", "", []System{Widevine}).Fetch(t.Context(), asked)
		if s.Close(); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("got %v, want %q and no token", err, want)
		}
	}
	if elsewhere.Requests.Load() > 0 {
		t.Error("a redirect was followed")
	}
}

func encode(s string) string { return base64.StdEncoding.EncodeToString([]byte(s)) }

var (
	sampleKey = encode("sixteen byte key")
	sampleTag = encode(`#EXT-X-KEY:METHOD=SAMPLE-AES,URI="data:,"`)
	sampleXML = encode("<mspr:pro>AAAA</mspr:pro>")
	sampleBox = encode("\x00\x00\x00\x20pssh" + strings.Repeat("\x00", 24))
	sample    = `<c:CPIX xmlns:c="urn:dashif:org:cpix"><c:ContentKeyList>
<c:ContentKey kid="FFFFFFFF-0000-0000-0000-000000000000" commonEncryptionScheme="cbcs">
<c:Data><Secret><PlainValue>
  ` + sampleKey + `
</PlainValue></Secret></c:Data></c:ContentKey></c:ContentKeyList><c:DRMSystemList>
<c:DRMSystem kid="ffffffff-0000-0000-0000-000000000000" systemId="` + PlayReady.ID() + `"><c:PSSH>` + sampleBox + `</c:PSSH>
<c:ContentProtectionData>` + sampleXML + `</c:ContentProtectionData><c:HLSSignalingData>` + sampleTag + `</c:HLSSignalingData>
</c:DRMSystem></c:DRMSystemList></c:CPIX>`
)

func TestAServerMayOverrideTheKeyIDAndLeaveThingsOut(t *testing.T) {
	r, err := parse([]byte(sample), asked, []System{PlayReady})
	if err != nil {
		t.Fatal(err)
	}
	want := Signalling{PlayReady, "<cenc:pssh>" + sampleBox + "</cenc:pssh><mspr:pro>AAAA</mspr:pro>", `METHOD=SAMPLE-AES,URI="data:,"`, ""}
	if r.KeyID != [16]byte{255, 255, 255, 255} || r.IV != asked.IV || string(r.Key[:]) != "sixteen byte key" || r.Systems[0] != want {
		t.Errorf("got %+v", r)
	}
}

var faults = []struct{ old, with, want string }{
	{"c:CPIX", "html", "not a CPIX document"},
	{"</c:ContentKeyList>", "<c:ContentKey/></c:ContentKeyList>", "2 content keys"},
	{"FFFFFFFF", "F", "not a UUID"},
	{"cbcs", "cenc", `scheme "cenc"`},
	{"PlainValue", "EncryptedValue", "is encrypted"},
	{sampleKey, encode("short"), "PlainValue is not 16 bytes"},
	{"commonEncryptionScheme", "explicitIV", "explicitIV is not 16 bytes"},
	{PlayReady.ID(), Widevine.ID(), "no DRMSystem for playready"},
	{"ffffffff", "eeeeeeee", "no DRMSystem for playready"},
	{sampleTag, "", "no HLSSignalingData"},
	{sampleTag, encode("#EXT-X-KEY:METHOD=NONE"), "not one line"},
	{sampleTag, encode("#EXT-X-KEY:METHOD=SAMPLE-AES\nother.ts"), "not one line"},
	{sampleXML, encode("</ContentProtection>"), "not well-formed"},
	{sampleXML, encode("<open>"), "not well-formed"},
	{sampleBox, encode("no box"), "not a pssh box"},
}

func TestABadResponseIsRefusedWithItsFault(t *testing.T) {
	for _, f := range faults {
		_, err := parse([]byte(strings.ReplaceAll(sample, f.old, f.with)), asked, []System{PlayReady})
		if err == nil || !strings.Contains(err.Error(), f.want) {
			t.Errorf("with %q: got %v, want %q", f.with, err, f.want)
		}
	}
}

func FuzzResponse(f *testing.F) {
	f.Add(sample, "<cenc:pssh/>", "METHOD=SAMPLE-AES")
	for _, fault := range faults {
		f.Add(strings.ReplaceAll(sample, fault.old, fault.with), "<a>&amp;<!-- --></a>", "#EXT-X-KEY:METHOD=SAMPLE-AES\r\n")
	}
	f.Fuzz(func(t *testing.T, document, fragment, tag string) {
		document = strings.NewReplacer(sampleXML, encode(fragment), sampleTag, encode(tag)).Replace(document)
		r, err := parse([]byte(document), asked, []System{PlayReady})
		if err != nil {
			return
		}
		s := r.Systems[0]
		var mpd struct{ After string }
		if err := xml.Unmarshal([]byte("<MPD><P>"+s.ContentProtection+"</P><After>kept</After></MPD>"), &mpd); err != nil || mpd.After != "kept" {
			t.Errorf("%q breaks an MPD: %v", s.ContentProtection, err)
		}
		if s.Key == "" || strings.ContainsAny(s.Key+s.SessionKey, "\r\n") {
			t.Errorf("%q or %q breaks a playlist", s.Key, s.SessionKey)
		}
	})
}
