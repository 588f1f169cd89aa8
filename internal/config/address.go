package config

import (
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// listeners checks the two addresses, and that the admin one is not left open.
func (c *checker) listeners(public string, admin Admin) {
	publicHost, publicPort, publicOK := c.address("listen", public)
	adminHost, adminPort, adminOK := c.address("admin.listen", admin.Listen)

	if publicOK && adminOK && publicHost == adminHost && publicPort == adminPort && adminPort != 0 {
		c.failf(c.blame("listen", "admin.listen"), "listen and admin.listen are both %s; give each its own port", public)
	}
	if adminOK && admin.Token == "" && !isLoopback(adminHost) {
		c.failf("admin.listen", "other machines can reach %s, so admin.token is required; set it, or listen on 127.0.0.1", admin.Listen)
	}
	if strings.ContainsFunc(admin.Token, func(r rune) bool { return r < ' ' || r > '~' }) {
		c.failf("admin.token", "must be printable ASCII, because it is sent in an HTTP header")
	}
}

func (c *checker) address(key, address string) (host string, port uint64, ok bool) {
	host, portText, err := net.SplitHostPort(address)
	if err == nil {
		port, err = strconv.ParseUint(portText, 10, 16)
	}
	if err != nil || strings.ContainsAny(host, "/ ") {
		c.failf(key, "%q is not host:port; write one such as 127.0.0.1:8080, or :8080 for every interface", address)
		return "", 0, false
	}
	return host, port, true
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return (err == nil && ip.IsLoopback()) || strings.EqualFold(host, "localhost")
}

func isEveryInterface(host string) bool {
	ip, err := netip.ParseAddr(host)
	return (err == nil && ip.IsUnspecified()) || host == ""
}

func isWeb(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" && u.User == nil
}

var slashLacking = regexp.MustCompile(`(?i)^(s3|https?):`)

// archiveURL and endpoint never quote a URL, which may hold credentials.
func (c *checker) archiveURL(key, text string) {
	scheme, rest, isURL := strings.Cut(text, "://")
	bucket, _, _ := strings.Cut(rest, "/")
	switch {
	case !isURL && slashLacking.MatchString(text):
		c.failf(key, "looks like a URL that lacks a slash; write s3://bucket/prefix, or ./ before a directory of this name")
	case !isURL: // A directory, which folders checks.
	case scheme != "s3":
		c.failf(key, "must be a directory or s3://bucket/prefix; the address of an S3 server goes in archive.endpoint")
	case strings.Contains(bucket, "@"):
		c.failf(key, noCredentials)
	case bucket == "" || strings.ContainsAny(bucket, ": "):
		c.failf(key, "must name a bucket, as in s3://bucket/prefix; the address of an S3 server goes in archive.endpoint")
	}
}

func (c *checker) endpoint(key, text string) {
	u, err := url.Parse(text)
	switch {
	case text == "":
	case strings.Contains(text, "@"):
		c.failf(key, noCredentials)
	case err != nil || !isWeb(u):
		c.failf(key, "must be an http:// or https:// address, such as http://127.0.0.1:9000")
	case strings.Trim(u.Path, "/") != "" || u.RawQuery != "":
		c.failf(key, "must have no path; the bucket goes in archive.url, as s3://bucket/prefix")
	}
}

// proxy does not quote the URL either, since it may have a password.
func (c *checker) proxy(key, text string) {
	u, err := url.Parse(text)
	if text != "" && (err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" && u.Scheme != "socks5") {
		c.failf(key, "must be an http://, https:// or socks5:// address, such as http://proxy:3128")
	}
}

const noCredentials = "must not hold credentials; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY instead"
