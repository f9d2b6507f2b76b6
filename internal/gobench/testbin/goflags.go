package testbin

import (
	"strings"

	"github.com/kballard/go-shellquote"
)

// goflags has the values of each flag in GOFLAGS, in order. A flag without one has "true".
type goflags map[string][]string

func (g goflags) last(name string) string {
	if values := g[name]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

func parseGoflags(text string) goflags {
	flags := make(goflags)
	words := strings.Fields(text)
	if quoted, err := shellquote.Split(text); err == nil && strings.ContainsAny(text, `'"`) {
		words = quoted
	}
	for _, word := range words {
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		if !hasValue {
			value = "true"
		}
		name = strings.TrimPrefix(name, "test.")
		flags[name] = append(flags[name], value)
	}
	return flags
}
