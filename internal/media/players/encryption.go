package players

import (
	"slices"

	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// AssessEncrypted is Assess under a value of encryption.scheme. It takes a player to be set
// up to get the key.
func AssessEncrypted(t Title, setting string, scheme crypt.Scheme) Assessment {
	if scheme != crypt.CBCS {
		a := Assess(t, setting)
		a.HasDASH = a.HasDASH && scheme == crypt.None
		return a
	}
	if rest := slices.DeleteFunc(slices.Clone(t.Renditions), func(f File) bool { return f.videoOutsideCBCS() != "" }); len(rest) > 0 {
		t.Renditions = rest // the others are left out
	}
	a := Assess(t, CMAF)
	a.HasTS, a.Reasons = false, []string{"encryption.scheme is cbcs"}
	fault := t.faultInCBCS()
	if fault == "" {
		for i, v := range a.Players {
			if v.Player == names[safari].id && v.Support == Yes {
				a.Players[i].Support, a.Players[i].Reason = Some, "under cbcs it needs FairPlay, since it has no ClearKey"
			}
		}
		return a
	}
	a.HasCMAF, a.HasDASH, a.HasChapters, a.Reasons = false, false, false, []string{fault}
	for i := range a.Players {
		a.Players[i].Support, a.Players[i].Reason = No, fault
	}
	return a
}

// faultInCBCS foretells packager.CanEncrypt.
func (t Title) faultInCBCS() string {
	if !slices.ContainsFunc(t.Renditions, File.hasCMAF) {
		return "it cannot be served as CMAF, which cbcs needs"
	}
	if name := t.Renditions[0].videoOutsideCBCS(); name != "" {
		return "cbcs does not cover " + name
	}
	return ""
}

// videoOutsideCBCS returns the name of a file's video codec, if cbcs does not cover it.
func (f File) videoOutsideCBCS() string {
	for _, video := range f.tracks(codec.Video) {
		if video.Codec != codec.H264 && video.Codec != codec.HEVC {
			return video.Name
		}
	}
	return ""
}
