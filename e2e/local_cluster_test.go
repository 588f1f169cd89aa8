package e2e

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"origin/internal/demo"
	"origin/internal/origintest"
	"origin/internal/tooltest"
)

// listedProcess matches a row of what `origin cluster` prints.
var listedProcess = regexp.MustCompile(`(?m)^(?:node \d|etcd) +(\d+) +(http://[\d.:]+)(?:/#cluster +((http://[\d.:]+)\S+))?`)

func TestTheClusterCommandStartsRevivesAndStopsEverything(t *testing.T) {
	tooltest.Tool(t, "etcd")
	binary, temporary := buildOrigin(t), t.TempDir()
	command := func(variables ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), binary, "cluster", "--crowd", "1")
		cmd.Env = append(append(os.Environ(), "TMPDIR="+temporary), variables...)
		cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
		return cmd
	}
	for variable, want := range map[string]string{"ORIGIN_CLUSTER_ROUTING=scenic": "cluster.routing", "PATH=": "install it with"} {
		if out, err := command(variable).CombinedOutput(); err == nil || !bytes.Contains(out, []byte(want)) {
			t.Errorf("with %s: %v\n%s", variable, err, out)
		}
	}

	// The nodes could not share the last two, and etcd refuses a variable that shadows a flag.
	cmd := command("ORIGIN_CLUSTER_ROUTING=direct", "ETCD_DATA_DIR="+temporary, "ORIGIN_CLUSTER_URL=http://127.0.0.1:0", "ORIGIN_STATE="+temporary)
	cmd.Stderr = t.Output()
	keyboard, errIn := cmd.StdinPipe()
	stdout, errOut := cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	defer time.AfterFunc(3*time.Minute, func() { _ = cmd.Cancel() }).Stop() // ends a wait for a line that never comes
	screen := bufio.NewReader(io.TeeReader(stdout, t.Output()))
	readTo := func(text string) (read string) {
		t.Helper()
		for !strings.Contains(read, text) {
			line, err := screen.ReadString('\n')
			if read += line; err != nil {
				t.Fatalf("it ended before it said %q", text)
			}
		}
		return read
	}
	var pids []int
	listed := func() (nodes []*origintest.Origin) {
		t.Helper()
		for _, row := range listedProcess.FindAllStringSubmatch(readTo("Ctrl-C"), -1) {
			pid, _ := strconv.Atoi(row[1])
			if pids = append(pids, pid); row[3] != "" {
				origintest.Get(t, row[3]).Want(t, http.StatusOK)
				nodes = append(nodes, origintest.At(t, row[4], row[2], ""))
			}
		}
		if len(nodes) != 3 {
			t.Fatalf("%d nodes are listed", len(nodes))
		}
		origintest.Meet(nodes...)
		return nodes
	}

	nodes := listed()
	if routing := nodes[0].Cluster().Routing; routing != "direct" {
		t.Errorf("the routing is %s", routing)
	}
	origintest.Eventually(t, "the crowd is watching", func() bool { return nodes[0].Metric("origin_viewings_total") > 0 })

	if err := syscall.Kill(pids[2], syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	readTo("node 3 has ended")
	origintest.Meet(nodes[:2]...)
	origintest.Get(t, nodes[0].Public+"/raw/"+demo.Feature).Want(t, http.StatusOK)
	fmt.Fprintln(keyboard)
	if again := listed(); again[2].Public != nodes[2].Public || pids[6] == pids[2] || pids[4] != pids[0] {
		t.Errorf("the processes were %v and are %v, and node 3 is at %s", pids[:4], pids[4:], again[2].Public)
	}

	if err := errors.Join(cmd.Process.Signal(os.Interrupt), cmd.Wait()); err != nil {
		t.Errorf("on an interrupt: %v", err)
	}
	for _, pid := range pids[4:] {
		if syscall.Kill(pid, 0) == nil {
			t.Errorf("process %d is still there", pid)
		}
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("it has left %v (%v)", left, err)
	}
}
