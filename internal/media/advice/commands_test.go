package advice

import "testing"

func TestWithoutCommand(t *testing.T) {
	for reason, want := range map[string]string{
		"the file is empty":    "the file is empty",
		"it is zip; unpack it": "it is zip; unpack it",
		"it is PCM; " + AddsAAC + "; convert it with: " + Source{}.ConvertAudio(): "it is PCM; " + AddsAAC,
		// These are as the first release stored them.
		"the timestamps are damaged; try: ffmpeg -i INPUT -c copy OUTPUT.mkv":                                                                                 "the timestamps are damaged",
		"the container is FLV, which is not read; change it with: ffmpeg -i INPUT OUTPUT.mkv or, if its video is not H.264, with: ffmpeg -i INPUT OUTPUT.mp4": "the container is FLV, which is not read",
	} {
		if got := WithoutCommand(reason); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAudioLeftOutIsKnownInOldIndexes(t *testing.T) {
	var now Warnings
	now.AddAudioLeftOut("track 2 (DTS)", Source{})
	released := Warnings{"PID 257 (DTS) is left out; convert it with: ffmpeg -i INPUT -c:a aac OUTPUT.mp4"}
	other := Warnings{"track 3 (time code) is left out", "it has cuts; apply them with: ffmpeg -i INPUT OUTPUT.mp4"}
	if !now.HasAudioLeftOut() || !released.HasAudioLeftOut() || other.HasAudioLeftOut() {
		t.Error(now.HasAudioLeftOut(), released.HasAudioLeftOut(), other.HasAudioLeftOut())
	}
}
