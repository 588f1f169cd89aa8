package archive

import (
	"net/http"

	"github.com/minio/minio-go/v7/pkg/signer"
)

// A payer marks each request as paid for by the requester. The header must be signed,
// and minio-go takes no headers for some requests, so it signs them again.
type payer struct {
	next        http.RoundTripper
	credentials *renewer
	region      string
}

func (p payer) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	req.Header.Set("X-Amz-Request-Payer", "requester")
	req.Header.Del("X-Amz-Security-Token") // the credentials may have been renewed just now
	c := p.credentials.value()
	return p.next.RoundTrip(signer.SignV4(*req, c.AccessKeyID, c.SecretAccessKey, c.SessionToken, p.region))
}
