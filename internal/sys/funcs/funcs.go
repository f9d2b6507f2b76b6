// Package funcs says whose a function on a stack is, by its full name, such as "sort.Sort" or "example.com/m.(*T).Get".
package funcs

import (
	"runtime/debug"
	"slices"
	"strings"
	"sync"
)

// Module is this one's path.
const Module = "github.com/routebench/routebench"

// harness starts the names of the functions that call an implementation. The rest of this module has implementations,
// and what they are built from.
var harness = []string{
	".", "/bench.", "/problem.", "/internal/check", "/internal/cli", "/internal/harness", "/internal/instrument", "/internal/problems/",
	"/internal/profiles", "/internal/sys/cores.",
}

// IsHarness reports whether a function is routebench's own, and no implementation.
func IsHarness(function string) bool {
	rest, isOurs := strings.CutPrefix(function, Module)
	return isOurs && slices.ContainsFunc(harness, func(start string) bool { return strings.HasPrefix(rest, start) })
}

// modules are this program's. A user's may have a name without a dot, as the standard library's packages do.
var modules = sync.OnceValue(func() []string {
	names := []string{"main", "command-line-arguments"}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			names = append(names, m.Path, m.Path+"_test")
		}
	}
	return names
})

// IsStandard reports whether a function, or a type, is the standard library's.
func IsStandard(name string) bool {
	host, _, hasFolders := strings.Cut(name, "/")
	hasDomain := hasFolders && strings.Contains(host, ".")
	return !hasDomain && !slices.ContainsFunc(modules(), func(m string) bool { return strings.HasPrefix(name, m+".") || strings.HasPrefix(name, m+"/") })
}
