package gate

import (
	"fmt"
	"hash/fnv"
	"regexp"
	"slices"
	"strings"
)

// A selection is --bench, read as package testing reads it: alternatives, each
// with one pattern for every level of sub-benchmarks.
type selection []alternative

type alternative struct {
	top   *regexp.Regexp
	below string // the deeper levels, each after its slash
}

func parseSelection(pattern string) (s selection, err error) {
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

func (s selection) admits(family string) bool {
	return slices.ContainsFunc(s, func(a alternative) bool { return a.top.MatchString(family) })
}

// pattern selects what s does, within the given functions.
func (s selection) pattern(families []string) string {
	var patterns []string
	for _, a := range s {
		if names := slices.DeleteFunc(slices.Clone(families), func(name string) bool { return !a.top.MatchString(name) }); len(names) > 0 {
			patterns = append(patterns, "^("+strings.Join(names, "|")+")$"+a.below)
		}
	}
	return strings.Join(patterns, "|")
}

// only selects one benchmark.
func only(name string) string {
	levels := strings.Split(name, "/")
	for i, level := range levels {
		levels[i] = "^" + regexp.QuoteMeta(level) + "$"
	}
	return strings.Join(levels, "/")
}

// A Shard is one of several parts of a gate, for a CI job matrix. The zero Shard is the whole.
// It is a flag's value.
type Shard struct{ number, count int }

// Set reads a shard such as 2/5.
func (s *Shard) Set(text string) error {
	_, err := fmt.Sscanf(text, "%d/%d", &s.number, &s.count)
	if err != nil || s.number < 1 || s.number > s.count || s.String() != text {
		return fmt.Errorf("%q is not a shard such as 2/5, the second of five", text)
	}
	return nil
}

func (s Shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.number, s.count)
}

// Type names the value in a command's help.
func (Shard) Type() string { return "K/N" }

// holds reports whether the nth function of a package is in this shard. A package's
// functions are dealt out in turn, from a start that depends on its name alone.
func (s Shard) holds(p *testPackage, n int) bool {
	if s.count == 0 {
		return true
	}
	start := fnv.New32a()
	start.Write([]byte(p.importPath))
	return (int(start.Sum32()>>1)%s.count+n)%s.count == s.number-1
}
