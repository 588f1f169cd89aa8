package origintest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"origin/internal/derive"
)

// Job returns what the admin API says of a title's job, which is nothing if it is not listed.
func (o *Origin) Job(key string, task derive.Task) derive.Status {
	o.t.Helper()
	var title struct{ Jobs []derive.Status }
	if err := json.Unmarshal(o.Ask(http.MethodGet, "/api/v1/titles/"+key).Body, &title); err != nil {
		o.t.Fatal(err)
	}
	for _, job := range title.Jobs {
		if job.Task == task {
			return job
		}
	}
	return derive.Status{}
}

// AwaitJob waits until a title's job is in a state, and returns it. One that is running must
// have made some progress.
func (o *Origin) AwaitJob(key string, task derive.Task, state derive.State) (job derive.Status) {
	o.t.Helper()
	Eventually(o.t, fmt.Sprintf("the %s job of %s is %s", task, key, state), func() bool {
		job = o.Job(key, task)
		return job.State == state && (state != derive.Running || job.Progress > 0)
	})
	return job
}

// SetStall changes how long ffmpeg may make no progress.
func (o *Origin) SetStall(d time.Duration) { o.node.Jobs().SetStall(d) }
