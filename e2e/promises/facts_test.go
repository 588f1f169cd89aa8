package promises

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"
)

// facts is a set of things that a program may rely on, each as a line of text. A
// later release may have more of them, but none fewer.
type facts map[string]bool

// addFields adds the path and the type of every field in a JSON value.
func (f facts) addFields(path string, value any) {
	walk(path, value, false, func(path string, value any) {
		if value != nil {
			f[fmt.Sprintf("%s is a %T", path, value)] = true
		}
	})
}

// addValues adds the path and the value of every scalar in a JSON value.
func (f facts) addValues(path string, value any) {
	walk(path, value, true, func(path string, value any) {
		switch value.(type) {
		case string, float64, bool:
			f[fmt.Sprintf("%s = %v", path, value)] = true
		}
	})
}

// walk visits a JSON value and all within it. Unless indexed, an array's elements share one path.
func walk(path string, value any, indexed bool, visit func(path string, value any)) {
	visit(path, value)
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			walk(path+"."+name, field, indexed, visit)
		}
	case []any:
		for i, element := range value {
			index := "[]"
			if indexed {
				index = fmt.Sprintf("[%d]", i)
			}
			walk(path+index, element, indexed, visit)
		}
	}
}

// about returns the facts that contain some text.
func (f facts) about(text string) facts {
	kept := maps.Clone(f)
	maps.DeleteFunc(kept, func(fact string, _ bool) bool { return !strings.Contains(fact, text) })
	return kept
}

func (f facts) missingFrom(current facts) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f)), func(fact string) bool { return current[fact] })
}

// requireIn fails the test unless every one of the release's facts is in current.
func (f facts) requireIn(t *testing.T, current facts) {
	t.Helper()
	if len(f) == 0 {
		t.Fatal("nothing was learned from the release, so nothing is tested")
	}
	if missing := f.missingFrom(current); len(missing) > 0 {
		t.Errorf("of %d things that hold in the release, these no longer do:\n%s", len(f), strings.Join(missing, "\n"))
	}
	t.Logf("compared %d facts", len(f))
}

// awaitIn is requireIn for a running server, where some facts show only after work
// in the background. Unlike origintest.Eventually, it reports which never did.
func (f facts) awaitIn(t *testing.T, observe func() facts) {
	t.Helper()
	seen := observe()
	deadline := time.Now().Add(30 * time.Second)
	for tick := time.Tick(100 * time.Millisecond); len(f.missingFrom(seen)) > 0 && time.Now().Before(deadline); <-tick {
		maps.Copy(seen, observe())
	}
	f.requireIn(t, seen)
}
