package speke

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
)

// document returns the CPIX document whose blanks the server fills in. It is written by
// hand as encoding/xml cannot write prefixes, which some servers look for.
func (r Request) document(systems []System) []byte {
	id := r.KeyID
	kid := fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])

	b := bytes.NewBufferString(xml.Header + `<cpix:CPIX contentId="`)
	_ = xml.EscapeText(b, []byte(r.ContentID)) // a bytes.Buffer cannot fail
	fmt.Fprintf(b, `" version="2.3" xmlns:cpix="urn:dashif:org:cpix" xmlns:pskc="urn:ietf:params:xml:ns:keyprov:pskc">
 <cpix:ContentKeyList>
  <cpix:ContentKey kid="%s" explicitIV="%s" commonEncryptionScheme="cbcs"></cpix:ContentKey>
 </cpix:ContentKeyList>
 <cpix:DRMSystemList>
`, kid, base64.StdEncoding.EncodeToString(r.IV[:]))
	for _, s := range systems {
		fmt.Fprintf(b, "  <cpix:DRMSystem kid=\"%s\" systemId=\"%s\">\n", kid, s.ID())
		if s != FairPlay {
			b.WriteString("   <cpix:PSSH></cpix:PSSH>\n   <cpix:ContentProtectionData></cpix:ContentProtectionData>\n")
		}
		b.WriteString(`   <cpix:HLSSignalingData playlist="media"></cpix:HLSSignalingData>
   <cpix:HLSSignalingData playlist="master"></cpix:HLSSignalingData>
  </cpix:DRMSystem>
`)
	}
	fmt.Fprintf(b, ` </cpix:DRMSystemList>
 <cpix:ContentKeyUsageRuleList>
  <cpix:ContentKeyUsageRule kid="%s" intendedTrackType="ALL">
   <cpix:VideoFilter/>
   <cpix:AudioFilter/>
  </cpix:ContentKeyUsageRule>
 </cpix:ContentKeyUsageRuleList>
</cpix:CPIX>
`, kid)
	return b.Bytes()
}
