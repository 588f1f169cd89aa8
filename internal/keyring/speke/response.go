package speke

import (
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// These are the elements of CPIX 2.3 that are read.

type cpix struct {
	XMLName xml.Name     `xml:"CPIX"`
	Keys    []contentKey `xml:"ContentKeyList>ContentKey"`
	Systems []drmSystem  `xml:"DRMSystemList>DRMSystem"`
}

type contentKey struct {
	ID        string    `xml:"kid,attr"`
	IV        string    `xml:"explicitIV,attr"`
	Scheme    string    `xml:"commonEncryptionScheme,attr"`
	Plain     string    `xml:"Data>Secret>PlainValue"`
	Encrypted *struct{} `xml:"Data>Secret>EncryptedValue"`
}

type drmSystem struct {
	ID                    string `xml:"systemId,attr"`
	KeyID                 string `xml:"kid,attr"`
	PSSH                  string
	ContentProtectionData string
	HLSSignalingData      []struct {
		Playlist string `xml:"playlist,attr"` // "media" if absent
		Text     string `xml:",chardata"`
	}
}

// parse reads the response to a request. It fails unless every system's players could play by it.
func parse(body []byte, request Request, systems []System) (*Response, error) {
	var document cpix
	if err := xml.Unmarshal(body, &document); err != nil {
		return nil, fmt.Errorf("it is not a CPIX document: %w", err)
	}
	if len(document.Keys) != 1 {
		return nil, fmt.Errorf("it has %d content keys, not the one that was asked for", len(document.Keys))
	}
	key, r := document.Keys[0], &Response{IV: request.IV}
	if err := key.read(r); err != nil {
		return nil, err
	}
	for _, system := range systems {
		i := slices.IndexFunc(document.Systems, func(s drmSystem) bool {
			return strings.EqualFold(s.ID, system.ID()) && strings.EqualFold(s.KeyID, key.ID)
		})
		if i < 0 {
			return nil, fmt.Errorf("it has no DRMSystem for %s and the key", system)
		}
		signalling, err := document.Systems[i].read(system)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", system, err)
		}
		r.Systems = append(r.Systems, signalling)
	}
	return r, nil
}

func (k contentKey) read(r *Response) error {
	id, err := hex.DecodeString(strings.ReplaceAll(k.ID, "-", ""))
	switch {
	case err != nil || len(id) != len(r.KeyID):
		return fmt.Errorf("the kid %.50q is not a UUID", k.ID)
	case k.Scheme != "" && !strings.EqualFold(k.Scheme, "cbcs"):
		return fmt.Errorf("the key is for the scheme %.10q, not cbcs", k.Scheme)
	case k.Encrypted != nil:
		return errors.New("the key is encrypted, which is not supported; have the server send a PlainValue over HTTPS")
	case !decodeBlock(&r.Key, k.Plain):
		return errors.New("the key's PlainValue is not 16 bytes in base64")
	case k.IV != "" && !decodeBlock(&r.IV, k.IV):
		return errors.New("the key's explicitIV is not 16 bytes in base64")
	}
	r.KeyID = [16]byte(id)
	return nil
}

func (d drmSystem) read(system System) (s Signalling, err error) {
	s.System = system
	for _, data := range d.HLSSignalingData {
		if data.Playlist == "master" {
			s.SessionKey, err = attributes(data.Text, "#EXT-X-SESSION-KEY:")
		} else {
			s.Key, err = attributes(data.Text, "#EXT-X-KEY:")
		}
		if err != nil {
			return s, err
		}
	}
	if s.Key == "" {
		return s, errors.New("there is no HLSSignalingData for media playlists")
	}
	if system != FairPlay {
		s.ContentProtection, err = d.contentProtection()
	}
	return s, err
}

// attributes returns those of a tag in base64. Some servers leave out the tag's name.
func attributes(encoded, tag string) (string, error) {
	text, err := decode(encoded)
	if text = strings.TrimSpace(text); err == nil && text == "" {
		return "", nil
	}
	text = strings.TrimPrefix(text, tag)
	if err != nil || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) ||
		strings.HasPrefix(text, "#") || !strings.Contains(text, "METHOD=SAMPLE-AES") {
		return "", fmt.Errorf("its HLSSignalingData is not one line of %sMETHOD=SAMPLE-AES in base64", tag)
	}
	return text, nil
}

// contentProtection returns ContentProtectionData, with the PSSH if that lacks it.
func (d drmSystem) contentProtection() (string, error) {
	fragment, err := decode(d.ContentProtectionData)
	if err != nil || !isFragment(fragment) {
		return "", errors.New("its ContentProtectionData is not well-formed XML in base64")
	}
	if strings.Contains(fragment, "pssh") {
		return fragment, nil
	}
	box, err := decode(d.PSSH)
	if err != nil || len(box) < 32 || box[4:8] != "pssh" {
		return "", errors.New("its PSSH is not a pssh box in base64")
	}
	return "<cenc:pssh>" + base64.StdEncoding.EncodeToString([]byte(box)) + "</cenc:pssh>" + fragment, nil
}

// isFragment reports whether text can be put within an element, and stays within it.
func isFragment(text string) bool {
	for d := xml.NewDecoder(strings.NewReader(text)); ; {
		switch token, err := d.Token(); token.(type) {
		case nil:
			return errors.Is(err, io.EOF)
		case xml.ProcInst, xml.Directive:
			return false
		}
	}
}

// decode reads xs:base64Binary, which may hold white space.
func decode(encoded string) (string, error) {
	b, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(encoded), ""))
	return string(b), err
}

func decodeBlock(to *[16]byte, encoded string) bool {
	b, err := decode(encoded)
	copy(to[:], b)
	return err == nil && len(b) == len(to)
}
