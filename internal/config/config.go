// Package config holds the server's settings, their defaults and their errors.
//
// The Config type is the only list of settings: the file reader and the
// ORIGIN_… variables both find them through its yaml tags. A new setting needs
// a field, a default, a check in validate.go, an entry in reload.go and a line in
// configs/origin.yaml, which is the reference that operators read.
package config

import "time"

// Config is every setting of the server.
type Config struct {
	Listen     string     `yaml:"listen"`     // host:port for viewers
	PublicURL  string     `yaml:"public_url"` // how viewers reach that, if not directly
	State      string     `yaml:"state"`      // folder for indexes and demand history
	Admin      Admin      `yaml:"admin"`
	Archive    Archive    `yaml:"archive"`
	Catalog    Catalog    `yaml:"catalog"`
	HLS        HLS        `yaml:"hls"`
	Cache      Cache      `yaml:"cache"`
	Window     Window     `yaml:"window"`
	Sched      Sched      `yaml:"sched"`
	Cluster    Cluster    `yaml:"cluster"`
	CDN        CDN        `yaml:"cdn"`
	Signing    Signing    `yaml:"signing"`
	Encryption Encryption `yaml:"encryption"`
	Derive     Derive     `yaml:"derive"`
	Webhooks   Webhooks   `yaml:"webhooks"`
	TLS        TLS        `yaml:"tls"`
	Access     Access     `yaml:"access"`
	Limits     Limits     `yaml:"limits"`
	Timeouts   Timeouts   `yaml:"timeouts"`
	Log        Log        `yaml:"log"`
}

// Admin is the listener for the console, the API, metrics and health.
type Admin struct {
	Listen string `yaml:"listen"`
	Token  string `yaml:"token"` // required unless Listen is loopback
}

// Archive says where the titles are kept.
type Archive struct {
	URL                 string          `yaml:"url"`        // a directory, or s3://bucket/prefix
	Endpoint            string          `yaml:"endpoint"`   // empty means the AWS profile's, or AWS
	Addressing          string          `yaml:"addressing"` // auto, path or virtual
	Proxy               string          `yaml:"proxy"`
	RequesterPays       bool            `yaml:"requester_pays"`
	Region              string          `yaml:"region"`
	InstanceCredentials bool            `yaml:"instance_credentials"`
	Bandwidth           Bandwidth       `yaml:"bandwidth"`
	Seek                time.Duration   `yaml:"seek"` // 0 means learned
	Timeouts            ArchiveTimeouts `yaml:"timeouts"`
}

// ArchiveTimeouts bound each stage of one request to the bucket.
type ArchiveTimeouts struct {
	Connect   time.Duration `yaml:"connect"`
	FirstByte time.Duration `yaml:"first_byte"`
	Progress  time.Duration `yaml:"progress"` // longest silence within a body
}

// Catalog says how titles are discovered.
type Catalog struct {
	Mode   string        `yaml:"mode"`   // ModeScan or ModeOnDemand
	Rescan time.Duration `yaml:"rescan"` // pause between listings, for each 10,000 objects
	Memory Size          `yaml:"memory"` // for indexes kept in RAM
}

// The values of Catalog.Mode.
const (
	ModeScan     = "scan"
	ModeOnDemand = "on-demand"
)

// HLS says how playlists are written.
type HLS struct {
	Container   string `yaml:"container"`    // what master.m3u8 gives: auto, ts or cmaf
	SegmentURLs bool   `yaml:"segment_urls"` // in place of byte ranges
}

// Cache is the disk tier.
type Cache struct {
	Policy   string        `yaml:"policy"`
	Period   time.Duration `yaml:"period"`   // of pfp-paper; for pfp, the longest
	Prefetch Hours         `yaml:"prefetch"` // when rising titles may be fetched ahead
	Trace    string        `yaml:"trace"`    // the file that viewings are added to, if any
	Layout   string        `yaml:"layout"`   // LayoutReplicate or LayoutStripe
	Scrub    time.Duration `yaml:"scrub"`    // in which every file is verified; 0 means never
	Disks    []Disk        `yaml:"disks"`    // none means no disk tier
}

// The values of Cache.Layout.
const (
	LayoutReplicate = "replicate"
	LayoutStripe    = "stripe"
)

// Disk is a folder that the cache may fill, up to a hard budget.
type Disk struct {
	Path      string        `yaml:"path"`
	Size      Size          `yaml:"size"`
	Bandwidth Bandwidth     `yaml:"bandwidth"`
	Seek      time.Duration `yaml:"seek"` // 0 means learned
}

// Window is the RAM for blocks on their way to viewers, and between viewers.
type Window struct {
	Memory   Size          `yaml:"memory"`
	Patience time.Duration `yaml:"patience"` // viewers' mean wait before they give up
	Loss     float64       `yaml:"loss"`     // the share of a hot title's viewers that may give up
}

// Sched says how devices are shared among viewers.
type Sched struct {
	Policy    string        `yaml:"policy"`
	Cycle     time.Duration `yaml:"cycle"` // the play time that one turn reads
	Egress    Limit         `yaml:"egress"`
	Smoothing float64       `yaml:"smoothing"`  // a multiple of the title's rate; 0 means none
	ViewerIDs bool          `yaml:"viewer_ids"` // whether URLs carry them
}

// Limits bound what clients may ask of the server.
type Limits struct {
	Connections int  `yaml:"connections"`
	Header      Size `yaml:"header"`
	NewViewers  int  `yaml:"new_viewers"` // from one client in a minute
	Upload      Size `yaml:"upload"`      // of one file, through the admin API
}

// Timeouts bound how long the server waits for its clients.
type Timeouts struct {
	Header   time.Duration `yaml:"header"`   // to send a request's headers
	Idle     time.Duration `yaml:"idle"`     // between requests on one connection
	Send     time.Duration `yaml:"send"`     // for a client that takes no byte
	Shutdown time.Duration `yaml:"shutdown"` // for responses to finish at exit
}

// Log says what is logged, and how.
type Log struct {
	Level  string `yaml:"level"`  // debug, info, warn or error
	Format string `yaml:"format"` // text or json
	Access string `yaml:"access"` // a file, "-" for standard output, or empty for none
}

// Default returns the settings of a server that is given none.
func Default() Config {
	return Config{
		Listen: "127.0.0.1:8080",
		State:  "./state",
		Admin:  Admin{Listen: "127.0.0.1:9090"},
		Archive: Archive{
			URL:        "./archive",
			Addressing: "auto",
			Timeouts: ArchiveTimeouts{
				Connect:   3 * time.Second,
				FirstByte: 5 * time.Second,
				Progress:  5 * time.Second,
			},
		},
		Catalog: Catalog{Mode: ModeScan, Rescan: 15 * time.Second, Memory: 64 * MiB},
		Cache: Cache{
			Policy:   "pfp",
			Period:   time.Hour,
			Prefetch: Always,
			Layout:   LayoutReplicate,
			Scrub:    7 * 24 * time.Hour,
			Disks:    []Disk{{Path: "./cache", Size: 10 * GiB}},
		},
		Window:     Window{Memory: 256 * MiB, Patience: 6 * time.Second, Loss: 0.01},
		Sched:      Sched{Policy: "proportional", Cycle: 6 * time.Second, ViewerIDs: true},
		HLS:        HLS{Container: "auto"},
		Cluster:    Cluster{Etcd: []string{}, Name: "default", Routing: RoutingRelay, Drain: 5 * time.Second},
		Signing:    Signing{Keys: []string{}, Public: []string{}},
		Encryption: Encryption{Scheme: SchemeNone, PreviousSecrets: []string{}, SPEKE: SPEKE{Systems: []string{"widevine", "fairplay", "playready"}}},
		Derive:     Derive{FFmpeg: FFmpegAuto, Ladder: LadderNever},
		Access:     Access{Raw: true, Origins: []string{"*"}, TrustedProxies: []Network{}},
		Limits:     Limits{Connections: 50_000, Header: 32 * KiB, NewViewers: 600, Upload: 50 * GiB},
		Timeouts: Timeouts{
			Header:   10 * time.Second,
			Idle:     2 * time.Minute,
			Send:     30 * time.Second,
			Shutdown: 20 * time.Second,
		},
		Log: Log{Level: "info", Format: "text"},
	}
}
