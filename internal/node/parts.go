package node

import (
	"origin/internal/archive"
	"origin/internal/catalog"
	"origin/internal/chunks"
	"origin/internal/cluster"
	"origin/internal/config"
	"origin/internal/derive"
	"origin/internal/derive/ffmpeg"
	"origin/internal/derive/picture"
	"origin/internal/derive/store"
	"origin/internal/keyring"
	"origin/internal/playback"
	"origin/internal/prefetch"
	"origin/internal/sched"
	"origin/internal/stats"
	"origin/internal/stream"
	"origin/internal/tier"
	"origin/internal/webhook"
	"origin/internal/window"
	"origin/internal/window/keep"
)

// parts are what lies behind the listeners, from the archive up.
type parts struct {
	archive  archive.Writable
	derived  *store.Store
	tier     *tier.Tier
	pool     *window.Pool
	catalog  *catalog.Catalog
	keys     *keyring.Ring
	stats    *stats.Store
	reader   *stream.Reader
	fetcher  *prefetch.Fetcher
	jobs     *derive.Jobs
	webhooks *webhook.Notifier
	cluster  *cluster.Cluster // nil on one node

	ffmpeg   *ffmpeg.Tool // nil if there is none
	noFFmpeg error        // why
	pictures *picture.Maker

	scheduler *sched.Scheduler
	link      *sched.Device
	storeLink *sched.Device // the derived store's
	disks     []tier.Disk
}

func (n *Node) openParts() (err error) {
	c := n.config
	options := ArchiveOptions(c)
	options.Log, options.Metrics = n.log, n.metrics
	n.archive, err = archive.Open(options)
	if err != nil {
		return err
	}
	n.onClose(n.archive.Close)
	n.findFFmpeg()
	if err := n.openDerivedStore(); err != nil {
		return err
	}

	n.openScheduler()
	n.tier, err = tier.Open(tier.Options{
		Disks: n.disks, Stripe: striped(c.Cache), Policy: c.Cache.Policy, Period: c.Cache.Period, Scrub: c.Cache.Scrub,
		Forecast: c.Derive.Ladder == config.LadderPopular, State: c.State, Scheduler: n.scheduler, Log: n.log, Metrics: n.metrics,
	})
	if err != nil {
		return err
	}
	n.onClose(n.tier.Close)

	viewers := keep.Settings{Patience: c.Window.Patience, Loss: c.Window.Loss}
	if n.pool, err = window.NewPool(int64(c.Window.Memory), viewers, n.metrics); err != nil {
		return err
	}
	n.onClose(n.pool.Close)

	peers, err := n.joinCluster()
	if err != nil {
		return err
	}

	n.openWebhooks()
	n.catalog, err = catalog.Open(catalog.Options{
		Archive: n.archive, Scheduler: n.scheduler, Link: n.link, Derived: n.derivedTracks(), Peers: peers.indexes, State: c.State,
		OnDemand: c.Catalog.Mode == config.ModeOnDemand, Rescan: c.Catalog.Rescan, Memory: int64(c.Catalog.Memory),
		Encrypted: c.Encryption.Scheme != config.SchemeNone,
		Outdated:  func(title chunks.Title, live []chunks.Source) { stream.Keep(title, live, n.pool, n.tier) }, Gone: n.derived.Outdated,
		Noticed: n.webhooks.Noticed, Log: n.log, Metrics: n.metrics,
	})
	if err != nil {
		return err
	}
	n.onClose(n.catalog.Close)

	n.pictures = picture.New(picture.Options{Catalog: n.catalog, Store: n.derived, FFmpeg: n.ffmpeg, Log: n.log, Metrics: n.metrics})
	n.onClose(n.pictures.Close)

	n.keys = newKeyring(c.Encryption, n.log)
	n.onClose(n.keys.Close)

	n.stats = stats.Open(c.State, n.log)
	n.onClose(n.stats.Close)

	ended, err := n.openTrace()
	if err != nil {
		return err
	}
	n.reader = stream.NewReader(stream.Options{
		Archive: catalog.Mount(n.archive, n.derived.Objects()), Catalog: n.catalog, Tier: n.tier, Pool: n.pool, Keys: n.keys,
		Scheduler: n.scheduler, Link: n.link, StoreLink: n.storeLink, Part: peers.part,
		Smoothing: c.Sched.Smoothing, ViewerIDs: c.Sched.ViewerIDs, Ended: ended, Used: n.addUsage,
		Log: n.log, Metrics: n.metrics,
	})
	n.onClose(func() error {
		n.reader.Close()
		return nil
	})

	converted := n.startJobs()
	n.fetcher = prefetch.Open(prefetch.Options{
		Catalog: n.catalog, Reader: n.reader, Tier: n.tier, Pool: n.pool, Streams: n.chooser().Streams,
		Convert: n.jobs.Prepare, Converted: converted,
		State: c.State, Share: peers.share, OffPeak: c.Cache.Prefetch.Contains, Log: n.log, Metrics: n.metrics,
	})
	n.onClose(n.fetcher.Close)
	n.onClose(n.webhooks.Start(n.catalog, n.jobs))

	if n.cluster != nil {
		n.onClose(n.cluster.Start(cluster.Parts{Archive: n.archive, Link: n.link, Catalog: n.catalog, Reader: n.reader, Fetcher: n.fetcher, Stats: n.stats}))
	}
	return nil
}

// ArchiveOptions returns how to open the archive that the settings name.
func ArchiveOptions(c config.Config) archive.Options {
	return archive.Options{
		URL: c.Archive.URL, Endpoint: c.Archive.Endpoint, Region: c.Archive.Region,
		Addressing: c.Archive.Addressing, Proxy: c.Archive.Proxy, RequesterPays: c.Archive.RequesterPays,
		// A directory that existed before may be a volume that is not mounted yet.
		// Creating an empty one would make the catalogue forget every title.
		MustExist:           catalog.Exists(c.State) && c.Archive.URL != config.Default().Archive.URL,
		InstanceCredentials: c.Archive.InstanceCredentials,
		ConnectTimeout:      c.Archive.Timeouts.Connect,
		FirstByteTimeout:    c.Archive.Timeouts.FirstByte,
		ProgressTimeout:     c.Archive.Timeouts.Progress,
	}
}

func (n *Node) derivedTracks() catalog.Derived {
	return catalog.Derived{
		Store: n.derived, Link: n.storeLink, Local: storeIsFolder(n.config),
		Converting: func() []archive.Object { return n.jobs.Converting() }, // which starts before any request can ask
	}
}

func (n *Node) chooser() playback.Chooser {
	return playback.Chooser{Catalog: n.catalog, Container: playback.Container(n.config.HLS.Container), Keys: n.keys}
}
