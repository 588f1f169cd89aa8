package dash

import "encoding/xml"

// These are the elements of ISO/IEC 23009-1 that are written, with their children in
// the order that its schema demands.

type mpd struct {
	XMLName       xml.Name `xml:"urn:mpeg:dash:schema:mpd:2011 MPD"`
	SCTE214       string   `xml:"xmlns:scte214,attr,omitempty"`
	CENC          string   `xml:"xmlns:cenc,attr,omitempty"`
	MSPR          string   `xml:"xmlns:mspr,attr,omitempty"`
	DASHIF        string   `xml:"xmlns:dashif,attr,omitempty"`
	Profiles      string   `xml:"profiles,attr"`
	Type          string   `xml:"type,attr"`
	Duration      string   `xml:"mediaPresentationDuration,attr"`
	MinBufferTime string   `xml:"minBufferTime,attr"`
	BaseURL       string
	Periods       []period `xml:"Period"`
}

type period struct {
	ID       int             `xml:"id,attr"`
	Start    string          `xml:"start,attr"`
	Duration string          `xml:"duration,attr"`
	Sets     []adaptationSet `xml:"AdaptationSet"`
}

type adaptationSet struct {
	ID                int    `xml:"id,attr"`
	ContentType       string `xml:"contentType,attr"`
	MimeType          string `xml:"mimeType,attr"`
	Language          string `xml:"lang,attr,omitempty"`
	SegmentAlignment  bool   `xml:"segmentAlignment,attr,omitempty"`
	SelectionPriority int    `xml:"selectionPriority,attr,omitempty"`

	Protection      []protection     `xml:"ContentProtection"`
	Properties      []descriptor     `xml:"SupplementalProperty"`
	Events          []descriptor     `xml:"InbandEventStream"`
	Label           string           `xml:",omitempty"`
	Accessibility   []descriptor     `xml:"Accessibility"`
	Roles           []descriptor     `xml:"Role"`
	Representations []representation `xml:"Representation"`
}

type descriptor struct {
	Scheme string `xml:"schemeIdUri,attr"`
	Value  string `xml:"value,attr,omitempty"`
}

type protection struct {
	descriptor
	KeyID    string `xml:"cenc:default_KID,attr,omitempty"`
	Licence  string `xml:"dashif:Laurl,omitempty"`
	Children string `xml:",innerxml"`
}

type representation struct {
	ID                   string `xml:"id,attr"`
	Bandwidth            int64  `xml:"bandwidth,attr"`
	Codecs               string `xml:"codecs,attr,omitempty"`
	SupplementalCodecs   string `xml:"scte214:supplementalCodecs,attr,omitempty"`
	SupplementalProfiles string `xml:"scte214:supplementalProfiles,attr,omitempty"`
	Width                int    `xml:"width,attr,omitempty"`
	Height               int    `xml:"height,attr,omitempty"`
	SAR                  string `xml:"sar,attr,omitempty"`
	FrameRate            string `xml:"frameRate,attr,omitempty"`
	SampleRate           int    `xml:"audioSamplingRate,attr,omitempty"`

	Channels *descriptor      `xml:"AudioChannelConfiguration"`
	Tiles    *descriptor      `xml:"EssentialProperty"`
	BaseURL  string           `xml:",omitempty"`
	Template *segmentTemplate `xml:"SegmentTemplate"`
}

type segmentTemplate struct {
	Timescale      int    `xml:"timescale,attr"`
	TimeOffset     int64  `xml:"presentationTimeOffset,attr,omitempty"`
	Initialization string `xml:"initialization,attr,omitempty"`
	Media          string `xml:"media,attr"`
	StartNumber    int    `xml:"startNumber,attr"`
	// All segments have one Duration, or else there is a Timeline.
	Duration int64      `xml:"duration,attr,omitempty"`
	Timeline *[]segment `xml:"SegmentTimeline>S"`
}

// A segment stands for Repeat more of the same duration. All but the first start where
// the one before ends.
type segment struct {
	Time     *int64 `xml:"t,attr"`
	Duration int64  `xml:"d,attr"`
	Repeat   int    `xml:"r,attr,omitempty"`
}
