// Package harness checks, times, ranks, scales and profiles implementations. It
// is written against one shape, Problem, and knows no problem by name.
//
// Each implementation runs in a worker process of its own. One that hangs, crashes
// or overruns its budget can then be stopped, and none pays for another's garbage.
package harness

import (
	"regexp"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
)

// Impl is an implementation apart from its type.
type Impl = algos.Impl[struct{}]

var validName = regexp.MustCompile(`^[\pL\pN][\pL\pN_.+-]*$`)

// ValidName reports whether a name suits flags, benchmark names and file names.
func ValidName(name string) bool { return validName.MatchString(name) }

// Entry is an implementation that takes part: one of the problem's own, or a program.
type Entry struct {
	Impl
	// Index is its place in the problem's List, unless it is a Program.
	Index   int
	Program *check.Program
	// Plain spares it the check in an instrumented build.
	Plain bool
	// ours marks the routebench command itself, which is timed beside a one-shot program.
	ours bool
	// executable, if not empty, is the instrumented build in which its worker runs.
	executable string
}

func (e Entry) isOutside() bool { return e.Program != nil || e.ours }

// Selection is some of a problem's implementations.
type Selection struct {
	Problem
	Entries []Entry
	// IsBuiltIn marks a problem that comes with routebench.
	IsBuiltIn bool
}

// SelectAll is all of a problem's own implementations.
func SelectAll(p Problem) Selection {
	s := Selection{Problem: p}
	for i, impl := range p.List() {
		s.Entries = append(s.Entries, Entry{Impl: impl, Index: i})
	}
	return s
}
