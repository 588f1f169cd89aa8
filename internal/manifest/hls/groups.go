package hls

import (
	"cmp"
	"slices"
	"strings"

	"origin/internal/manifest"
)

// families are the audio codecs, those that more players decode first. "mp3" is in MP4,
// and "mpeg" is the same in MPEG-TS or as packed audio.
var families = []string{"aac", "mp3", "mpeg", "opus", "flac", "ac-3", "ec-3", "mp2"}

// family names a codec without its profile.
func family(rfc6381 string) string {
	switch {
	case rfc6381 == "mp4a.40.34":
		return "mpeg"
	case rfc6381 == "mp4a.69", rfc6381 == "mp4a.6B":
		return "mp3"
	case rfc6381 == "mp4a.40.33":
		return "mp2"
	case strings.HasPrefix(rfc6381, "mp4a."):
		return "aac"
	default:
		return strings.ToLower(rfc6381)
	}
}

// universal reports whether all players decode a track.
func universal(t *manifest.Track) bool {
	return slices.Contains([]string{"aac", "mpeg"}, family(t.Audio.RFC6381))
}

func rank(t *manifest.Track) int { return slices.Index(families, family(t.Audio.RFC6381)) }

// A member is one choice in a player's menu: the same sound in one or more codecs.
type member []*manifest.Track

// members takes tracks for the same sound if they have the same language and purpose,
// and differ in codec. Muxed audio is in every group, so it stays by itself.
func members(audio []*manifest.Track) (all []member) {
	for _, t := range audio {
		i := slices.IndexFunc(all, func(m member) bool {
			named := t.Verbatim || m[0].Verbatim
			return audio[0].Role != manifest.MuxedAudio && traitsOf(m[0].Label) == traitsOf(t.Label) && (!named || t.Name == m[0].Name) &&
				!slices.ContainsFunc(m, func(other *manifest.Track) bool { return rank(other) == rank(t) })
		})
		if i < 0 {
			all = append(all, member{t})
		} else {
			all[i] = append(all[i], t)
		}
	}
	return all
}

// audioNames gives the tracks of a member one name, which no other member has.
func audioNames(audio []*manifest.Track) map[*manifest.Track]string {
	var taken manifest.Names
	names := map[*manifest.Track]string{}
	for _, m := range members(audio) {
		label := m[0].Label
		if slices.ContainsFunc(m, func(t *manifest.Track) bool { return t.Name != label.Name }) {
			label.Name = "" // it is most likely the codec's, such as "Surround"
		}
		name := taken.Unique(label.DisplayName("Audio"))
		for _, t := range m {
			names[t] = name
		}
	}
	return names
}

type audioGroup struct {
	id     string
	tracks []*manifest.Track
}

// audioGroups returns a group for each codec, which a player can use if it decodes that.
// A member that lacks the codec is there in one that all players decode.
//
// Groups are to have the same members (4.3.4.1.1). One that has neither codec is left out
// all the same, since it would cost a player that cannot decode it every variant. If no
// group is whole then, a last one is.
func audioGroups(audio []*manifest.Track) (groups []audioGroup) {
	all, whole := members(audio), false
	byRank := func(a, b *manifest.Track) int { return cmp.Compare(rank(a), rank(b)) }
	for _, first := range slices.CompactFunc(slices.SortedStableFunc(slices.Values(audio), byRank), func(a, b *manifest.Track) bool { return byRank(a, b) == 0 }) {
		group := audioGroup{id: "audio-" + family(first.Audio.RFC6381)}
		for _, m := range all {
			if i := slices.IndexFunc(m, func(t *manifest.Track) bool { return rank(t) == rank(first) }); i >= 0 {
				group.tracks = append(group.tracks, m[i])
			} else if i := slices.IndexFunc(m, universal); i >= 0 {
				group.tracks = append(group.tracks, m[i])
			}
		}
		if !slices.ContainsFunc(groups, func(g audioGroup) bool { return slices.Equal(g.tracks, group.tracks) }) {
			groups, whole = append(groups, group), whole || len(group.tracks) == len(all)
		}
	}
	if whole {
		return groups
	}
	group := audioGroup{id: "audio-all"}
	for _, m := range all {
		group.tracks = append(group.tracks, slices.MinFunc(m, byRank))
	}
	return append(groups, group)
}
