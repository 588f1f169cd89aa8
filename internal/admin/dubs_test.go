package admin_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"origin/internal/media/mediatest"
	"origin/internal/origintest"
)

func TestATitlesDubsAreListedAndPinnedWithIt(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	add(t, o, "dune.ts", film(1))
	add(t, o, "dune.es.m4a", mediatest.MP4{}.Film(mediatest.Options{Duration: 28 * time.Second, NoVideo: true}))
	wantText(t, o.Ask(http.MethodGet, "/api/v1/titles/dune.ts"), `"audio_files":["dune.es.m4a"]`)
	o.Ask(http.MethodPut, "/api/v1/pins/dune.ts").Want(t, http.StatusAccepted)
	wantText(t, o.Ask(http.MethodGet, "/api/v1/cache/dune.es.m4a"), `"pinned":true`)
}

func TestAFolderThatIsNearlyALadderSaysWhyNot(t *testing.T) {
	t.Parallel()
	o := origintest.Start(t, nil)
	addLadder(t, o)
	add(t, o, "dune/trailer.ts", mediatest.Film(mediatest.Options{Duration: 4 * time.Second}))
	o.Await("dune", "")
	wantText(t, o.Ask(http.MethodGet, "/api/v1/titles/dune").Want(t, http.StatusNotFound), `\"trailer.ts\" lasts 4.0 s`)
	if warnings := o.Titles()["dune/low.ts"].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "its folder is not one title") {
		t.Errorf("a rendition has the warnings %q", warnings)
	}

	put := func(text string) {
		send(request(t, http.MethodPut, titleURL(o, "dune/title.yaml")+"?replace=true", strings.NewReader(text))).Want(t, http.StatusCreated)
	}
	put("version: 1\nexlude: trailer.ts\n")
	wantText(t, o.Ask(http.MethodGet, "/api/v1/titles/dune").Want(t, http.StatusNotFound), "title.yaml, line 2: unknown key")
	wantText(t, origintest.Get(t, o.MasterURL("dune")).Want(t, http.StatusNotFound), "title.yaml, line 2: unknown key")
	put("version: 1\nexclude: trailer.ts\n")
	origintest.Get(t, o.MasterURL("dune")).Want(t, http.StatusOK)
	if title := o.Await("dune", "ready"); len(title.Renditions) != 2 || title.Warnings != nil {
		t.Errorf("it is listed as %+v", title)
	}
}
