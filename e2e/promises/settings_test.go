package promises

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
)

// The released file names every setting, and an unknown setting or variable is an error.
func TestEveryReleasedSettingIsTakenFromAFileAndFromAVariable(t *testing.T) {
	forEachRelease(t, func(t *testing.T, released, current build) {
		text, err := os.ReadFile(released.settings)
		if err != nil {
			t.Fatal(err)
		}
		s := newSite(t).withLibrary(t)
		variables := variablesOf(t, "ORIGIN", decodeYAML(t, text))
		for _, b := range []build{released, current} {
			s.run(t, b, "check", "--config", b.settings)
			s.with(variables...).run(t, b, "check")
			if _, err := s.with("ORIGIN_CACHE_NO_SUCH_SETTING=1").try(t, b, "check"); err == nil {
				t.Error("an unknown variable is ignored, so this test cannot see a lost setting")
			}
		}
	})
}

func variablesOf(t *testing.T, name string, value any) (all []string) {
	t.Helper()
	switch value := value.(type) {
	case map[string]any:
		for key, setting := range value {
			all = append(all, variablesOf(t, name+"_"+strings.ToUpper(key), setting)...)
		}
		return all
	case string:
		return []string{name + "=" + value}
	}
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return []string{name + "=" + string(text)}
}

func decodeYAML(t *testing.T, text []byte) (value map[string]any) {
	t.Helper()
	if err := yaml.Unmarshal(text, &value); err != nil {
		t.Fatal(err)
	}
	return value
}
