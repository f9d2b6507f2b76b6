package compare

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// byConfiguration gives each run one entry for each benchmark and configuration.
//
// As in benchstat, results under different "key: value" lines are not pooled. A key whose
// values the two files never share, such as a date, cannot pair anything, and is overlooked.
func byConfiguration(before, after Run) (_, _ Run, warnings []string) {
	var keys []string
	varying := varyingKeys(before)
	maps.Copy(varying, varyingKeys(after))
	for _, key := range slices.Sorted(maps.Keys(varying)) {
		values := make(map[string]bool)
		for _, b := range before.Benchmarks {
			values[b.settings[key]] = true
		}
		if slices.ContainsFunc(after.Benchmarks, func(b *Benchmark) bool { return b.settings[key] != "" && values[b.settings[key]] }) {
			keys = append(keys, key)
		} else {
			warnings = append(warnings, fmt.Sprintf("runs that differ in %s are pooled, since the files share no value of it", key))
		}
	}
	return pooled(before, keys), pooled(after, keys), warnings
}

// varyingKeys are those in which two entries of one benchmark differ.
func varyingKeys(r Run) map[string]bool {
	varying, first := make(map[string]bool), make(map[Key]*Benchmark)
	for _, b := range r.Benchmarks {
		if first[b.Key] == nil {
			first[b.Key] = b
		}
		for _, settings := range []map[string]string{b.settings, first[b.Key].settings} {
			for key := range settings {
				if b.settings[key] != first[b.Key].settings[key] {
					varying[key] = true
				}
			}
		}
	}
	return varying
}

// pooled merges the entries that agree in the given keys.
func pooled(r Run, keys []string) Run {
	entries, byKey := r.Benchmarks, make(map[Key]*Benchmark)
	r.Benchmarks = nil
	for _, b := range entries {
		var config []string
		for _, key := range keys {
			if value, set := b.settings[key]; set {
				config = append(config, key+"="+value)
			}
		}
		key := Key{b.Package, b.Name, strings.Join(config, ", ")}
		if byKey[key] == nil {
			byKey[key] = &Benchmark{Key: key}
			r.Benchmarks = append(r.Benchmarks, byKey[key])
		}
		for _, unit := range b.Units {
			for _, value := range b.Values[unit] {
				byKey[key].Add(unit, value)
			}
		}
	}
	return r
}
