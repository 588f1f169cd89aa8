package archive_test

import (
	"bytes"
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"origin/internal/archive"
	"origin/internal/archive/archivetest"
)

func serve(t *testing.T, h http.HandlerFunc) string {
	t.Helper()
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	return server.URL
}

// inFrontOf returns an endpoint at which intercept gets each request that is meant for g.
func inFrontOf(t *testing.T, g *archivetest.Gateway, intercept archivetest.Fault) string {
	t.Helper()
	target, err := url.Parse(g.Endpoint)
	must(t, err)
	transport := &http.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.Transport = transport
	return serve(t, func(w http.ResponseWriter, r *http.Request) { intercept(w, r, proxy) })
}

// onlyTo returns a proxy that hands the requests for each URL's host to a handler, and makes
// no connection. A test that fails behind it still reaches nothing but its mocks.
func onlyTo(t *testing.T, handlers map[string]http.Handler) string {
	t.Helper()
	return serve(t, func(w http.ResponseWriter, r *http.Request) {
		if h := handlers["http://"+r.URL.Host]; h != nil {
			h.ServeHTTP(w, r)
			return
		}
		t.Errorf("a request went to %s", r.Host)
		w.WriteHeader(http.StatusNotImplemented)
	})
}

func TestTheEndpointComesFromTheFirstThatNamesOne(t *testing.T) {
	b := archivetest.StartBucket(t)
	right, wrong := b.Endpoint, archivetest.StartBucket(t).Endpoint
	section := func(url string) string { return "services = s\n[services s]\ns3 =\n  endpoint_url = " + url + "\n" }
	for name, c := range map[string]struct {
		setting string
		machine machine
	}{
		"setting":          {right, machine{variables: variables{"AWS_ENDPOINT_URL_S3": wrong}}},
		"variable for S3":  {"", machine{variables: variables{"AWS_ENDPOINT_URL_S3": right, "AWS_ENDPOINT_URL": wrong}}},
		"variable":         {"", machine{variables: variables{"AWS_ENDPOINT_URL": right + "/"}, config: "[default]\n" + section(wrong)}},
		"services section": {"", machine{config: "[default]\nendpoint_url = " + wrong + "\n" + section(right)}},
		"profile":          {"", machine{config: "[default]\nendpoint_url = " + right}},
	} {
		t.Run(name, func(t *testing.T) {
			c.machine.setUp(t)
			open(t, archive.Options{URL: b.URL(), Endpoint: c.setting, Proxy: onlyTo(t, map[string]http.Handler{right: b})}).wantKeys(t)
		})
	}
}

func TestOpenNamesTheWrongVariable(t *testing.T) {
	for name, value := range (variables{"AWS_ENDPOINT_URL": "$CLOUD/films", "AWS_ENDPOINT_URL_S3": "localhost", "AWS_CA_BUNDLE": "$HOME/token"}) {
		machine{variables: variables{name: value}}.setUp(t)
		_, err := archive.Open(archive.Options{URL: "s3://films"})
		wantFailure(t, err, name)
	}
}

func TestARoleIsAssumedAtTheCommonEndpointThroughTheProxy(t *testing.T) {
	c := machine{
		variables: variables{"AWS_ENDPOINT_URL": "$CLOUD"},
		config:    "[default]\ncredential_source = Ec2InstanceMetadata\n" + role,
	}.setUp(t)
	must(t, os.Unsetenv("AWS_ENDPOINT_URL_STS"))
	b, proxied := archivetest.StartBucket(t), new(cloud)
	proxy := onlyTo(t, map[string]http.Handler{b.Endpoint: b, c.url: proxied})
	open(t, archive.Options{URL: b.URL(), Endpoint: b.Endpoint, Proxy: proxy, InstanceCredentials: true}).wantKeys(t)
	if key, n := signerOf(b.Requests()[0].Header), proxied.metadata.Load(); key != "reader-of-instance" || n > 0 {
		t.Errorf("signed by %q, after %d metadata requests through the proxy", key, n)
	}
}

func TestAProfilesKeysGoOnlyToItsEndpoint(t *testing.T) {
	b := archivetest.StartBucket(t)
	c := machine{config: "[default]\nendpoint_url = " + b.Endpoint}.setUp(t)
	a := open(t, archive.Options{URL: b.URL(), Proxy: onlyTo(t, nil)})
	writeFile(t, filepath.Join(os.Getenv("HOME"), ".aws/config"), []byte(profile("default")+"endpoint_url = "+c.url))
	a.wantOutage(t, "restart")
}

func TestAProfilesRegionIsOnlyAGuess(t *testing.T) {
	g := startGateway(t)
	config := filepath.Join(t.TempDir(), "config")
	writeFile(t, config, []byte("[default]\nregion = us-west-2\n"))
	t.Setenv("AWS_CONFIG_FILE", config)
	open(t, archive.Options{URL: g.URL(), Endpoint: g.Endpoint}).wantKeys(t, "film.ts")
}

func TestTheCABundleIsTrusted(t *testing.T) {
	archivetest.SetCredentials(t)
	b := new(archivetest.Bucket)
	server := httptest.NewUnstartedServer(b)
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	o := archive.Options{URL: b.URL(), Endpoint: server.URL}
	open(t, o).wantOutage(t, "AWS_CA_BUNDLE")

	bundle := filepath.Join(t.TempDir(), "ca.pem")
	writeFile(t, bundle, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	t.Setenv("AWS_CA_BUNDLE", bundle)
	open(t, o).wantKeys(t)

	machine{variables: variables{"AWS_ENDPOINT_URL_STS": server.URL}, file: profile("work"), config: "[default]\nca_bundle = " + bundle + "\nsource_profile = work\n" + role}.setUp(t)
	b.Script(func(w http.ResponseWriter, r *http.Request, _ http.Handler) { new(cloud).ServeHTTP(w, r) })
	open(t, o).wantKeys(t)
}

func TestVirtualAddressingThroughAProxyWithAPassword(t *testing.T) {
	archivetest.SetCredentials(t)
	b := archivetest.StartBucket(t)
	b.Put("film.ts", []byte("film"))
	endpoint := strings.Replace(b.Endpoint, "127.0.0.1", "localhost", 1)
	proxy := onlyTo(t, map[string]http.Handler{
		strings.Replace(endpoint, "//", "//films.", 1): http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Header.Get("Proxy-Authorization") == "" {
				w.WriteHeader(http.StatusProxyAuthRequired)
				return
			}
			r.URL.Path = "/films" + r.URL.Path
			b.ServeHTTP(w, r)
		}),
	})
	o := archive.Options{URL: b.URL(), Endpoint: endpoint, Addressing: "virtual", Proxy: proxy}
	open(t, o).wantOutage(t, "archive.proxy")
	o.Proxy = strings.Replace(proxy, "//", "//user:password@", 1)
	a := open(t, o)
	a.wantRange(t, a.wantKeys(t, "film.ts")["film.ts"], []byte("film"), 0, 4)
}

func TestRequesterPaysForEveryRequest(t *testing.T) {
	g := startGateway(t) // which checks the signatures
	o := archive.Options{URL: g.URL(), Endpoint: inFrontOf(t, g, func(w http.ResponseWriter, r *http.Request, proper http.Handler) {
		if r.Header.Get("X-Amz-Request-Payer") != "requester" || !strings.Contains(r.Header.Get("Authorization"), "x-amz-request-payer") {
			archivetest.Refuse(http.StatusForbidden, "AccessDenied")(w, r, proper)
			return
		}
		proper.ServeHTTP(w, r)
	})}
	open(t, o).wantOutage(t, "archive.requester_pays")

	o.RequesterPays = true
	w := writable{subject: open(t, o)}
	for _, size := range []int{onePart, twoParts} {
		content := noise(1, size)
		must(t, w.Put(t.Context(), "a +é.ts", bytes.NewReader(content), archive.PutOptions{}))
		w.wantContent(t, "a +é.ts", content)
		must(t, w.Delete(t.Context(), "a +é.ts"))
	}
	w.wantKeys(t, "film.ts")
}
