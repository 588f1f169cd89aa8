package admin

import (
	"cmp"
	"net/http"
	"slices"
	"time"

	"origin/internal/catalog"
)

// maxWatched bounds the titles that an overview names.
const maxWatched = 8

// overview is the server at one moment. Its counters run from the start, so a
// rate is the difference between two overviews.
type overview struct {
	Time    time.Time      `json:"time"`
	Titles  catalog.Counts `json:"titles"`
	Viewers audience       `json:"viewers"`
	Watched []watched      `json:"watched"`
	Bytes   traffic        `json:"bytes"`
	RAM     store          `json:"ram"`
	Disks   []store        `json:"disks"`
	Devices []device       `json:"devices"`
}

type audience struct {
	Playing         int64            `json:"playing"`
	Following       int64            `json:"following"`
	Short           int64            `json:"short"`
	Windows         int64            `json:"windows"`
	Admitted        int64            `json:"admitted"`
	Refused         map[string]int64 `json:"refused"` // by cause
	MissedDeadlines int64            `json:"missed_deadlines"`
}

type watched struct {
	Key     string `json:"key"`
	Viewers int    `json:"viewers"`
}

type traffic struct {
	FromRAM     int64 `json:"from_ram"`
	FromDisk    int64 `json:"from_disk"`
	FromArchive int64 `json:"from_archive"`
	ArchiveRead int64 `json:"archive_read"`
	Saved       int64 `json:"saved"`
}

type store struct {
	Path     string `json:"path,omitempty"`
	Used     int64  `json:"used"`
	Capacity int64  `json:"capacity"`
}

type device struct {
	Name      string  `json:"name"`
	Kind      string  `json:"kind"`
	Bandwidth float64 `json:"bandwidth"`
	Learned   bool    `json:"learned"`
	Seek      float64 `json:"seek"`
	Cycle     float64 `json:"cycle"`
	Period    float64 `json:"period"`
	Booked    float64 `json:"booked"`
	Headroom  float64 `json:"headroom"`
	Waiting   int     `json:"waiting"`
}

// showOverview takes its counts from the metrics, so that the console and
// Prometheus cannot disagree.
func (o *Options) showOverview(w http.ResponseWriter, _ *http.Request) {
	m, err := gather(o.Metrics)
	if err != nil {
		writeError(w, http.StatusInternalServerError, err.Error())
		return
	}
	admitted := m.total("origin_admissions_total")
	if o.Cluster != nil { // where those include reservations that another node's refusal undid
		admitted = m["origin_cluster_starts_total"]["admitted"]
	}
	writeJSON(w, http.StatusOK, overview{
		Time: time.Now().UTC(), Titles: o.Catalog.Counts(),
		Viewers: audience{
			Playing: m.total("origin_viewers"), Following: m.total("origin_window_followers"),
			Short: m.total("origin_viewers_short"), Windows: m.total("origin_windows"),
			Admitted: admitted, Refused: m["origin_refusals_total"],
			MissedDeadlines: m.total("origin_deadlines_missed_total"),
		},
		Watched: mostWatched(o.Reader.Watching()),
		Bytes:   trafficOf(m),
		RAM:     store{Used: m.total("origin_window_used_bytes"), Capacity: m.total("origin_window_capacity_bytes")},
		Disks:   disksOf(m),
		Devices: o.devices(),
	})
}

func mostWatched(viewers map[string]int) []watched {
	all := make([]watched, 0, len(viewers))
	for key, n := range viewers {
		all = append(all, watched{Key: key, Viewers: n})
	}
	slices.SortFunc(all, func(a, b watched) int { return cmp.Or(b.Viewers-a.Viewers, cmp.Compare(a.Key, b.Key)) })
	return all[:min(len(all), maxWatched)]
}

func trafficOf(m snapshot) traffic {
	const served = "origin_served_bytes_total"
	read := m.total("origin_archive_bytes_total")
	return traffic{
		FromRAM: m[served]["window"], FromDisk: m[served]["disk"], FromArchive: m[served]["archive"],
		ArchiveRead: read, Saved: max(m.total(served)-read, 0),
	}
}

func disksOf(m snapshot) []store {
	disks := []store{}
	for path, capacity := range m["origin_cache_capacity_bytes"] {
		disks = append(disks, store{Path: path, Used: m["origin_cache_used_bytes"][path], Capacity: capacity})
	}
	slices.SortFunc(disks, func(a, b store) int { return cmp.Compare(a.Path, b.Path) })
	return disks
}

func (o *Options) devices() (devices []device) {
	for _, d := range o.Scheduler.Loads() {
		devices = append(devices, device{
			Name: d.Name, Kind: d.Kind, Bandwidth: d.Bandwidth, Learned: d.Learned, Seek: d.Seek.Seconds(),
			Cycle: d.Cycle.Seconds(), Period: d.Period.Seconds(), Booked: d.Reserved, Headroom: d.Headroom, Waiting: d.Waiting,
		})
	}
	return devices
}
