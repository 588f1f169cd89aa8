// Package playback decides what a title's players are offered: which container, and
// so which streams. The server, the cache's pins and the admin API all ask it.
package playback

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"origin/internal/catalog"
	"origin/internal/keyring"
	"origin/internal/manifest"
	"origin/internal/media"
	"origin/internal/packager"
	"origin/internal/sidecar"
	"origin/internal/stream"
)

// Container is the form in which segments are served.
type Container string

// The containers. Auto is MPEG-TS if that plays a title rightly everywhere, and otherwise CMAF.
const (
	Auto Container = "auto"
	TS   Container = "ts"
	CMAF Container = "cmaf"
	// DASH asks for CMAF as an MPD can offer it, with the same audio for every rung.
	DASH Container = "dash"
)

// upgradeTimeout is how long a title that can be played as MPEG-TS waits for the index
// that would show whether it should be.
const upgradeTimeout = 2 * time.Second

// A Chooser makes offers of a catalogue's assets.
type Chooser struct {
	Catalog *catalog.Catalog
	// Container is what players get who do not ask for one.
	Container Container
	Keys      *keyring.Ring
}

// Streams returns every stream that such players of an asset may read.
func (c Chooser) Streams(ctx context.Context, asset *catalog.Asset) ([]stream.Stream, error) {
	offer, err := c.Offer(ctx, asset, "")
	if err != nil {
		return nil, err
	}
	return offer.Streams()
}

// An Offer is a presentation of an asset.
type Offer struct {
	*manifest.Presentation
	Container Container        // TS or CMAF
	Titles    []*catalog.Title // by manifest.Track.Source
}

// Offer returns what players of an asset get who ask for a container, or for "" those who do
// not. It brings indexes up to date only if the container needs that, or if they show signs
// that Auto should choose CMAF.
func (c Chooser) Offer(ctx context.Context, asset *catalog.Asset, want Container) (*Offer, error) {
	want, err := encryptable(cmp.Or(want, c.Container), c.Keys.Scheme())
	if err != nil {
		return nil, err
	}
	if want == Auto && asset.HasDerived() && !c.hasCMAF(ctx, asset) {
		asset = cmp.Or(asset.AsUploaded(), asset)
	}
	if asset, err = c.servable(asset, want); err != nil {
		return nil, err
	}
	titles := slices.Concat(asset.Renditions, asset.Dubs)
	hasTS := slices.ContainsFunc(asset.Renditions, func(t *catalog.Title) bool { return len(t.Index.TSStreams()) > 0 })
	switch {
	case want == TS, want == CMAF, want == DASH:
	case len(asset.Dubs) > 0, asset.HasDerived(), !hasTS:
		want = CMAF
	default:
		want = c.choose(ctx, titles)
	}
	needed := func(x *media.Index) bool { return want != TS || !packager.ServesTS(x) }
	if err := c.upgrade(ctx, titles, needed); err != nil {
		return nil, err
	}
	return c.newOffer(ctx, asset, titles, want)
}

// hasCMAF reports whether an asset can be offered as CMAF without more than a short wait. Until
// then, one that played before its tracks were derived goes on without them.
func (c Chooser) hasCMAF(ctx context.Context, asset *catalog.Asset) bool {
	ctx, cancel := context.WithTimeout(ctx, upgradeTimeout)
	defer cancel()
	titles := slices.Clone(asset.Renditions)
	return c.upgrade(ctx, titles, func(*media.Index) bool { return true }) == nil &&
		slices.ContainsFunc(titles, func(t *catalog.Title) bool { return t.Index.Movie != nil })
}

// servable returns what the container and the encryption leave of an asset.
func (c Chooser) servable(asset *catalog.Asset, container Container) (_ *catalog.Asset, err error) {
	if container == TS {
		if asset, err = inTS(asset); err != nil {
			return nil, err
		}
	}
	return c.withEncryptableRungs(asset), nil
}

// inTS returns what MPEG-TS is made of. An upload that can be served is the same in it whatever
// has been derived. Otherwise derived renditions serve, if they hold their own sound.
func inTS(asset *catalog.Asset) (*catalog.Asset, error) {
	if uploaded := asset.AsUploaded(); uploaded != nil {
		return uploaded, nil
	}
	if asset.HasDerivedSound() {
		return nil, media.Unplayable("it cannot be served as MPEG-TS, since its sound is a derived track; cmaf.m3u8 gives it as CMAF")
	}
	return asset, nil
}

// choose returns the container for titles that have both. It gives MPEG-TS while the
// indexes that CMAF needs are being built, so a title that played before still does.
func (c Chooser) choose(ctx context.Context, titles []*catalog.Title) Container {
	faulty := func(t *catalog.Title) bool { return t.Index.Movie != nil && len(packager.FaultsOfTS(t.Index)) > 0 }
	if !slices.ContainsFunc(titles, func(t *catalog.Title) bool { return !packager.IsCurrent(t.Index) || faulty(t) }) {
		return TS
	}
	ctx, cancel := context.WithTimeout(ctx, upgradeTimeout)
	defer cancel()
	_ = c.upgrade(ctx, titles, packager.MayHaveFaultsOfTS) // the catalogue logs a failure
	if slices.ContainsFunc(titles, faulty) && c.upgrade(ctx, titles, func(*media.Index) bool { return true }) == nil {
		return CMAF
	}
	return TS
}

// upgrade replaces titles by those with current indexes, where that is needed.
func (c Chooser) upgrade(ctx context.Context, titles []*catalog.Title, needed func(*media.Index) bool) error {
	errs := make([]error, len(titles))
	var all sync.WaitGroup
	for i, t := range titles {
		if packager.IsCurrent(t.Index) || !needed(t.Index) {
			continue
		}
		all.Go(func() {
			if t, errs[i] = c.Catalog.Upgrade(ctx, t); errs[i] == nil {
				titles[i] = t
			}
		})
	}
	all.Wait()
	return cmp.Or(errs...)
}

func (c Chooser) newOffer(ctx context.Context, asset *catalog.Asset, titles []*catalog.Title, container Container) (*Offer, error) {
	key, err := c.keyOf(ctx, asset, container)
	if err != nil {
		return nil, err
	}
	a := manifest.Asset{Labels: labels{asset, titles}, Key: key}
	for _, t := range titles {
		a.Ladder = append(a.Ladder, manifest.Source{Version: t.Version, Index: t.Index, Derived: asset.IsMadeOfRendition(t)})
	}
	a.Ladder, a.Dubs = a.Ladder[:len(asset.Renditions)], a.Ladder[len(asset.Renditions):]
	for _, s := range asset.Sidecars {
		a.Subtitles = append(a.Subtitles, manifest.SubtitleFile{ID: s.ID, Label: s.Label})
	}

	o := &Offer{Container: container, Titles: titles}
	if container != TS {
		if o.Container, o.Presentation = CMAF, manifest.CMAF(&a, container == CMAF); o.Presentation == nil {
			return nil, media.Unplayable("it cannot be served as CMAF; its warnings say why, and ts.m3u8 gives it as MPEG-TS")
		}
	} else if o.Presentation = manifest.TS(&a); o.Presentation == nil {
		return nil, media.Unplayable("it cannot be served as MPEG-TS, since %s; cmaf.m3u8 gives it as CMAF", packager.FaultsOfTS(titles[0].Index)[0])
	}
	return o, nil
}

// labels is a manifest.Labels.
type labels struct {
	asset  *catalog.Asset
	titles []*catalog.Title
}

func (l labels) AudioLabel(source int, track *media.Track) sidecar.Label {
	return l.asset.AudioLabel(l.titles[source], track)
}

func (l labels) TextLabel(source, n int) sidecar.Label { return l.asset.TextLabel(l.titles[source], n) }

// Open returns the stream that holds the media of a title's file.
func Open(t *catalog.Title, f manifest.File) (stream.Stream, error) {
	output, err := packager.OpenEncrypted(t.Index, f.Spec(), f.Key().Content())
	if err != nil {
		return stream.Stream{}, fmt.Errorf("open %s: %w", f, err)
	}
	if f.IsBesideVideo() {
		output.Role = packager.AlternateAudio
	}
	return stream.Of(t, output), nil
}

// Rungs returns the titles of the Main tracks.
func (o *Offer) Rungs() (titles []*catalog.Title) {
	for _, t := range o.WithRole(manifest.Main) {
		titles = append(titles, o.Titles[t.Source])
	}
	return titles
}

// Stream returns the stream of one of the offer's tracks of video or audio.
func (o *Offer) Stream(t *manifest.Track) (stream.Stream, error) {
	return Open(o.Titles[t.Source], t.File)
}

// Streams returns every stream that a player may read, each once.
func (o *Offer) Streams() (streams []stream.Stream, _ error) {
	for _, t := range o.WithRole(manifest.Main, manifest.AlternateAudio) {
		s, err := o.Stream(t)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(streams, func(other stream.Stream) bool { return other.ID() == s.ID() }) {
			streams = append(streams, s)
		}
	}
	return streams, nil
}

// Request returns what a viewer of the offer is admitted for, with a rendition for each
// Main track. It holds no index, so a crowd that is kept waiting takes little memory.
func (o *Offer) Request() (want stream.Request, _ error) {
	want.Start, want.End = o.Clip.Start, o.Clip.End
	rungs := o.WithRole(manifest.Main)
	for n, bitrate := range o.Bandwidths() {
		s, err := o.Stream(rungs[n])
		if err != nil {
			return want, err
		}
		want.Renditions = append(want.Renditions, stream.Rendition{Stream: new(s.Outline()), Bitrate: bitrate})
	}
	for _, t := range o.WithRole(manifest.AlternateAudio) {
		if t.Default && !t.Paired && (len(rungs) > 1 || t.Source != rungs[0].Source) {
			s, err := o.Stream(t)
			want.Audio = new(s.Outline())
			return want, err
		}
	}
	return want, nil
}
