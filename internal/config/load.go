package config

import (
	"fmt"
	"reflect"
)

// Load returns valid settings, or an error that says where each wrong one was
// given. It starts from the defaults, then applies the file if path is not
// empty, the ORIGIN_… variables in environ, and override if it is not nil.
func Load(path string, environ []string, override func(*Config)) (Config, error) {
	cfg, _, err := loadStated(path, environ, override)
	return cfg, err
}

// LoadAgain is Load for a server that is running. The file may be half written, so it refuses
// one that has no settings, or that would lift a guard by leaving it out.
func LoadAgain(running Config, path string, environ []string, override func(*Config)) (Config, error) {
	next, stated, err := loadStated(path, environ, override)
	if stated != nil && len(stated) == 0 {
		return Config{}, fmt.Errorf("%s: is empty, or has no settings", path)
	}
	if err == nil {
		err = checkGuards(running, next, path, stated)
	}
	if err != nil {
		return Config{}, err
	}
	return next, nil
}

// loadStated is Load, and also returns the keys to which the file gives a value. They are nil
// unless it has been read.
func loadStated(path string, environ []string, override func(*Config)) (_ Config, stated map[string]bool, _ error) {
	cfg := Default()
	root := reflect.ValueOf(&cfg).Elem()
	given := places{}

	if path != "" {
		text, err := readText(path)
		if err != nil {
			return Config{}, nil, err
		}
		if stated, err = decodeFile(root, path, text, given); err != nil {
			return Config{}, nil, err
		}
	}
	if err := decodeEnviron(root, environ, given); err != nil {
		return Config{}, stated, err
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
		return Config{}, stated, err
	}
	return cfg, stated, nil
}
