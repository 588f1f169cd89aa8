package config

import (
	"fmt"
	"reflect"
	"strings"
)

// Load returns valid settings, or an error that says where each wrong one was
// given. It starts from the defaults, then applies the file if path is not
// empty, the ORIGIN_… variables in environ, and override if it is not nil.
func Load(path string, environ []string, override func(*Config)) (Config, error) {
	return loadWith(path, readText, environ, override)
}

// LoadAgain is Load for a server that is running. It refuses an empty file, which is most
// likely being written, and would turn signing and the admin token off.
func LoadAgain(path string, environ []string, override func(*Config)) (Config, error) {
	return loadWith(path, func(path string) (string, error) {
		text, err := readText(path)
		if err == nil && strings.TrimSpace(text) == "" {
			err = fmt.Errorf("%s: is empty; to go back to the defaults, write {} in it", path)
		}
		return text, err
	}, environ, override)
}

func loadWith(path string, read func(path string) (string, error), environ []string, override func(*Config)) (Config, error) {
	cfg := Default()
	root := reflect.ValueOf(&cfg).Elem()
	given := places{}

	if path != "" {
		text, err := read(path)
		if err != nil {
			return Config{}, err
		}
		if err := decodeFile(root, path, text, given); err != nil {
			return Config{}, err
		}
	}
	if err := decodeEnviron(root, environ, given); err != nil {
		return Config{}, err
	}
	if override != nil {
		before := snapshot(root)
		override(&cfg)
		for key, value := range snapshot(root) {
			if value != before[key] {
				given.set(key, "command line")
			}
		}
	}
	if err := validate(cfg, given); err != nil {
		return Config{}, err
	}
	return cfg, nil
}
