package playback

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"origin/internal/tooltest"
)

// barCard has a colour in each corner, and between them a row of bars that
// give its time in binary, in twentieths of a second.
var barCard = card{
	corners:   "green magenta yellow blue",
	precision: 0.05,
	time: func(s sample) float64 {
		count := 0
		for bit := range gridColumns {
			count |= int(s.pixel(bit, gridRows/2).G>>7) << bit
		}
		return float64(count) / 20
	},
}

// bars returns ffmpeg's options for an input that shows a stretch of barCard.
func bars(stretch span, size, frameRate string) string {
	// Each channel is given for the top left, top right, bottom left and bottom right.
	channel := func(corners ...any) string {
		bar := fmt.Sprintf("mod(floor((T+%v+0.001)*20/pow(2,X)),2)", stretch.From)
		return fmt.Sprintf("'255*if(lt(Y,2),if(lt(X,5),%d,%d),if(gt(Y,5),if(lt(X,5),%d,%d),%s))'", append(corners, bar)...)
	}
	return fmt.Sprintf("-f lavfi -i color=size=%dx%d:rate=%s:duration=%v,format=gbrp,geq=r=%s:g=%s:b=%s:interpolation=nearest,"+
		"scale=size=%s:flags=neighbor,setsar=1,format=yuv420p",
		gridColumns, gridRows, frameRate, stretch.To-stretch.From, channel(0, 1, 1, 0), channel(1, 0, 1, 0), channel(0, 1, 0, 1), size)
}

// melody climbs a scale of three notes, one every two seconds, so that sound
// that is out of step is heard at the wrong pitch.
func melody(base float64) func(float64) float64 {
	return func(t float64) float64 { return base * (1 + math.Mod(math.Floor(t/2), 3)/4) }
}

// notes returns ffmpeg's options for an input that plays a stretch of melody.
func notes(stretch span, base float64, sampleRate int) string {
	return fmt.Sprintf("-f lavfi -i aevalsrc='sin(2*PI*t*%v*(1+mod(floor((t+%v)/2),3)/4))/4':sample_rate=%d:duration=%v",
		base, stretch.From, sampleRate, stretch.To-stretch.From)
}

// A studio is a folder in which a title's files are made.
type studio struct {
	t   *testing.T
	dir string
}

func newStudio(t *testing.T) studio { return studio{t, t.TempDir()} }

// encoders keeps ffmpeg from crowding out the browsers.
var encoders = make(chan struct{}, max(1, runtime.GOMAXPROCS(0)/2))

// ffmpeg runs in the folder. Spaces part its arguments.
func (s studio) ffmpeg(args ...string) {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), tooltest.Tool(s.t, "ffmpeg"), strings.Fields("-nostdin -v error "+strings.Join(args, " "))...)
	cmd.Dir = s.dir
	encoders <- struct{}{}
	defer func() { <-encoders }()
	if out, err := cmd.CombinedOutput(); err != nil {
		s.t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
}

func (s studio) read(name string) []byte {
	s.t.Helper()
	data, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		s.t.Fatal(err)
	}
	return data
}

func (s studio) write(name string, data []byte) {
	s.t.Helper()
	if err := os.WriteFile(filepath.Join(s.dir, name), data, 0o600); err != nil {
		s.t.Fatal(err)
	}
}
