package testbin

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A Selection is --bench, read as package testing reads it: alternatives, each
// with one pattern for every level of sub-benchmarks.
type Selection []alternative

type alternative struct {
	top   *regexp.Regexp
	below string // the deeper levels, each after its slash
}

// ParseSelection reads --bench.
func ParseSelection(pattern string) (s Selection, err error) {
	for _, text := range splitOutsideBrackets(pattern, '|') {
		levels := splitOutsideBrackets(text, '/')
		for _, level := range levels {
			if _, err := regexp.Compile(level); err != nil {
				return nil, fmt.Errorf("--bench %q: %w", pattern, err)
			}
		}
		s = append(s, alternative{regexp.MustCompile(levels[0]), text[len(levels[0]):]})
	}
	return s, nil
}

func splitOutsideBrackets(text string, separator byte) (parts []string) {
	square, round, start := 0, 0, 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '[':
			square++
		case c == ']':
			square = max(0, square-1)
		case square > 0:
		case c == '(':
			round++
		case c == ')':
			round--
		case c == separator && round == 0:
			parts, start = append(parts, text[start:i]), i+1
		}
	}
	return append(parts, text[start:])
}

// Admits reports whether a benchmark function is selected, or some of it.
func (s Selection) Admits(function string) bool {
	return slices.ContainsFunc(s, func(a alternative) bool { return a.top.MatchString(function) })
}

// Pattern selects what s does, within the given functions.
func (s Selection) Pattern(functions []string) string {
	var patterns []string
	for _, a := range s {
		if names := slices.DeleteFunc(slices.Clone(functions), func(name string) bool { return !a.top.MatchString(name) }); len(names) > 0 {
			patterns = append(patterns, "^("+strings.Join(names, "|")+")$"+a.below)
		}
	}
	return strings.Join(patterns, "|")
}

// Only selects one benchmark.
func Only(name string) string {
	levels := strings.Split(name, "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return strings.Join(levels, "/")
}
