package blame

import (
	"fmt"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/sys/funcs"
)

// A Goroutine is one of a traceback, as the runtime prints it. That text is the only form in which the stacks of other
// goroutines, and of a process that has crashed, can be had.
type Goroutine struct {
	ID, Parent, State string
	// Frames has the innermost call first. The last may be the function that started the goroutine.
	Frames []Frame
}

// A Frame is a function, and the file:line at which it stands.
type Frame struct{ Function, Place string }

var (
	goroutineText = regexp.MustCompile(`(?m)^goroutine (\d+) [^\[\n]*\[([^,\]]*).*:\n((?:.+\n)*)`)
	frameText     = regexp.MustCompile(`(?m)^(?:created by (\S+)(?: in goroutine (\d+))?|(\S+)\(.*\))\n\t(.*?:\d+)(?: .*)?$`)
)

// Parse reads the goroutines of a traceback.
func Parse(traceback string) (all []Goroutine) {
	for _, text := range goroutineText.FindAllStringSubmatch(traceback, -1) {
		g := Goroutine{ID: text[1], State: text[2]}
		for _, frame := range frameText.FindAllStringSubmatch(text[3], -1) {
			g.Parent, g.Frames = frame[2], append(g.Frames, Frame{frame[1] + frame[3], frame[4]})
		}
		all = append(all, g)
	}
	return all
}

// Current is the caller's goroutine. From a deferred function, it has the frames that panicked.
func Current() Goroutine { return Parse(string(debug.Stack()))[0] }

// CurrentID is far quicker than Current.
func CurrentID() string {
	var start [32]byte
	return strings.Fields(string(start[:runtime.Stack(start[:], false)]))[1]
}

// Family is a goroutine, and then those that it or they have started.
func Family(id string) (family []Goroutine) {
	const mostBytes = 1 << 22
	text := make([]byte, mostBytes)
	all := Parse(string(text[:runtime.Stack(text, true)]))
	family = slices.DeleteFunc(slices.Clone(all), func(g Goroutine) bool { return g.ID != id })
	for i := 0; i < len(family); i++ { // the family grows
		for _, g := range all {
			if g.Parent == family[i].ID {
				family = append(family, g)
			}
		}
	}
	return family
}

// IsIn reports whether a function is on the stack.
func (g Goroutine) IsIn(function string) bool {
	return slices.ContainsFunc(g.Frames, func(f Frame) bool { return plain(f.Function) == function })
}

// IsBusy reports whether it computes, and does not wait.
func (g Goroutine) IsBusy() bool {
	return strings.HasPrefix(g.State, "run") || strings.HasPrefix(g.State, "GC ") || g.State == "preempted"
}

// Shown are the frames that mean something to the user: not the runtime's, nor the harness's own.
func (g Goroutine) Shown() []Frame {
	return slices.DeleteFunc(slices.Clone(g.Frames), func(f Frame) bool {
		return f.Function == "panic" || strings.Contains(f.Function, "._rb") || startsWithAny(f.Function, "runtime.", "runtime/", "reflect.", "internal/") ||
			funcs.IsHarness(f.Function) && !strings.Contains(f.Place, "_test.go:")
	})
}

func startsWithAny(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(text, prefix) })
}

// String lists the innermost frames.
func (g Goroutine) String() string {
	const mostFrames = 8
	var b strings.Builder
	shown := slices.Compact(g.Shown())
	for _, f := range shown[:min(len(shown), mostFrames)] {
		fmt.Fprintf(&b, "%s at %s\n", f.Function[strings.LastIndex(f.Function, "/")+1:], f.Place)
	}
	return b.String()
}

// Standings says where each goroutine stands, unless it is in none but the standard library's code and the engine's.
func Standings(all []Goroutine) string {
	var b strings.Builder
	for _, g := range all {
		if slices.ContainsFunc(g.Shown(), func(f Frame) bool { return !funcs.IsStandard(f.Function) }) {
			fmt.Fprintf(&b, "a goroutine [%s]:\n    %s\n", g.State, strings.ReplaceAll(strings.TrimSpace(g.String()), "\n", "\n    "))
		}
	}
	return b.String()
}
