package players

import (
	"slices"
	"strings"
	"testing"

	"origin/internal/media"
	"origin/internal/media/advice"
	"origin/internal/media/codec"
	"origin/internal/media/crypt"
)

// file has a track of each codec, and the faults that packager gives those.
func file(codecs ...codec.ID) (f File) {
	for _, id := range codecs {
		t := Track{Codec: id, Name: string(id), NoTS: id == codec.AV1 || id == codec.VP9 || id == codec.FLAC}
		if f.Tracks = append(f.Tracks, t); t.NoTS || id == codec.HEVC || id == codec.EAC3 || id == codec.Opus {
			f.Faults = append(f.Faults, t.fault())
		}
	}
	return f
}

func rungs(files ...File) Title { return Title{Renditions: files} }

func TestAssess(t *testing.T) {
	plain := file(codec.H264, codec.AAC)
	rotated := File{Tracks: plain.Tracks, Faults: []string{"its picture is rotated"}}
	split := Title{Renditions: []File{file(codec.H264)}, Dubs: []File{file(codec.EAC3), file(codec.AAC)}}
	for _, c := range []struct {
		name, setting string
		title         Title
		want          string // the container, then Chrome, Firefox, Safari and desktop players
		mention       string
	}{
		{"plain", "auto", rungs(plain), "ts yes yes yes yes", ""},
		{"plain as CMAF", CMAF, rungs(plain), "cmaf yes yes yes yes", "hls.container is cmaf"},
		{"HEVC", "auto", rungs(file(codec.HEVC, codec.AAC)), "cmaf some some yes yes", "HEVC needs a hardware decoder"},
		{"HEVC as TS", TS, rungs(file(codec.HEVC, codec.AAC)), "ts some some no yes", "HEVC does not play in MPEG-TS"},
		{"HEVC above H.264", "auto", rungs(file(codec.HEVC, codec.AAC), plain), "cmaf yes yes yes yes", "it has HEVC"},
		{"AV1", "auto", rungs(file(codec.AV1, codec.FLAC)), "cmaf yes yes some yes", "recent device"},
		{"WebM", "auto", rungs(file(codec.VP9, codec.Opus)), "cmaf yes yes some yes", "; Opus is not in Apple's rules"},
		{"WebM as TS", TS, rungs(file(codec.VP9, codec.Opus)), "ts no no no no", "use cmaf.m3u8"},
		{"Opus as TS", TS, rungs(file(codec.H264, codec.Opus)), "ts no no no yes", "Opus does not play"},
		{"MPEG-2", "auto", rungs(file(codec.MPEG2Video, codec.AC3)), "ts no no no yes", "MPEG-2 video is not decoded"},
		{"AC-3", "auto", rungs(file(codec.H264, codec.AC3)), "ts some no yes yes", "Edge on Windows"},
		{"AC-3 beside AAC", "auto", rungs(file(codec.H264, codec.AC3, codec.AAC)), "ts yes yes yes yes", ""},
		{"E-AC-3 beside AAC", "auto", rungs(file(codec.H264, codec.EAC3, codec.AAC)), "cmaf yes yes yes yes", "it has E-AC-3"},
		{"E-AC-3 beside AAC as TS", TS, rungs(file(codec.H264, codec.EAC3, codec.AAC)), "ts no no yes yes", ""},
		{"audio alone", "auto", rungs(file(codec.FLAC)), "cmaf yes yes yes yes", "it has FLAC"},
		{"rotated", "auto", rungs(rotated), "cmaf yes yes yes yes", "rotated"},
		{"rotated as TS", TS, rungs(rotated), "ts some some some some", "rotated"},
		{"rotated with no CMAF", "auto", rungs(File{Tracks: plain.Tracks, Faults: rotated.Faults, NoCMAF: true}), "ts some some some some", "cannot be served as CMAF"},
		{"dubs", "auto", split, "cmaf yes yes yes yes", "separate audio files"},
		{"dubs as TS", TS, split, "ts no no no no", "no sound"},
		{"released H.264", "auto", rungs(FileOfCodecs("avc1.64001f,mp4a.40.34")), "ts yes yes yes yes", ""},
		{"released High 10", "auto", rungs(FileOfCodecs("avc1.6e001f,mp4a.40.2")), "ts some some some yes", "beyond 8-bit"},
		{"released AAC Main", "auto", rungs(FileOfCodecs("mp4a.40.1")), "ts some some some yes", "LC or HE"},
		{"released HEVC", "auto", rungs(FileOfCodecs("hvc1.1.6.L93.B0,ec-3")), "cmaf some no yes yes", "it has HEVC"},
	} {
		a := Assess(c.title, c.setting)
		got, text := a.Container, slices.Clone(a.Reasons)
		for _, v := range a.Players {
			got, text = got+" "+string(v.Support), append(text, v.String())
			if (v.Reason == "") != (v.Support == Yes) {
				t.Errorf("%s: %v", c.name, v)
			}
		}
		if got != c.want || !strings.Contains(strings.Join(text, "\n"), c.mention) {
			t.Errorf("%s: got %q and %q, want %q and a mention of %q", c.name, got, text, c.want, c.mention)
		}
	}
}

func TestWarning(t *testing.T) {
	for want, track := range map[string]media.Track{
		"browsers do not play MPEG-1 video;":  {Codec: codec.MPEG2Video, Format: codec.Format{Name: "MPEG-1 video"}},
		"only some browsers play H.264 bey":   {Codec: codec.H264, Format: codec.Format{Name: "H.264", BitDepth: 10}},
		"only some browsers play MP2;":        {Codec: codec.MPEGAudio, Format: codec.Format{Name: "MP2"}},
		"only some browsers play AAC other t": {Codec: codec.LATM, Format: codec.Format{Name: "AAC", RFC6381: "mp4a.40.2"}},
		"":                                    {Codec: codec.VP9, Format: codec.Format{Name: "VP9"}},
	} {
		if got := Warning(&track, advice.Source{}); !strings.HasPrefix(got, want) || (got == "") != (want == "") {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestUnderCBCSApplesPlayersNeedFairPlay(t *testing.T) {
	plain := rungs(file(codec.H264, codec.AAC))
	if got := AssessEncrypted(plain, "auto", crypt.CBCS).Players; got[chrome].Support != Yes || got[safari].Support != Some {
		t.Errorf("under cbcs the verdicts are %v", got)
	}
	if got := AssessEncrypted(plain, "auto", crypt.AES128).Players; got[safari].Support != Yes {
		t.Errorf("under aes-128 the verdicts are %v", got)
	}
}
