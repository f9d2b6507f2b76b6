package profiles

import (
	"slices"
	"strings"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/sys/funcs"
)

// stackOf lists a sample's functions from the outermost on, without the type arguments of generic ones.
func stackOf(s *profile.Sample) (stack []string) {
	for _, location := range slices.Backward(s.Location) {
		for _, line := range slices.Backward(location.Line) {
			name := line.Function.Name
			if open, end := strings.Index(name, "["), strings.LastIndex(name, "]"); 0 < open && open < end {
				name = name[:open] + name[end+1:]
			}
			stack = append(stack, name)
		}
	}
	return stack
}

// A trace is a sample's stack as it concerns the implementation.
type trace struct {
	// frames are those from where the harness calls it on.
	frames []string
	// owner is the function that is charged: the innermost outside the standard library, so that time in the
	// allocator or in a map goes to its caller. Where the implementation is itself a standard function, it is that.
	// It is empty for the harness's own work.
	owner string
	// inBackground marks the runtime's own threads, which nothing has called.
	inBackground bool
}

func traceOf(stack []string) trace {
	called := slices.IndexFunc(stack, funcs.IsHarness) + 1
	frames := stack[called:]
	for len(frames) > 0 {
		next := slices.IndexFunc(frames, func(name string) bool { return !funcs.IsStandard(name) })
		if next < 0 || !funcs.IsHarness(frames[next]) {
			break
		}
		frames = frames[next+1:]
	}
	if called == 0 { // a goroutine of the implementation's, or of the runtime's
		frames = frames[max(0, slices.IndexFunc(frames, func(name string) bool { return !funcs.IsStandard(name) })):]
	}
	t := trace{frames: slices.DeleteFunc(slices.Clone(frames), funcs.IsHarness)}
	for _, name := range t.frames {
		if !funcs.IsStandard(name) {
			t.owner = name
		}
	}
	switch {
	case t.owner != "":
	case called == 0:
		return trace{inBackground: true}
	case len(frames) == 0 || isPlumbing(frames[0]):
		return trace{}
	default:
		t.owner = frames[0]
	}
	return t
}

// isPlumbing reports whether a standard function that the harness has called is for its own sake.
func isPlumbing(function string) bool {
	return slices.ContainsFunc([]string{"runtime", "internal/", "sync", "time.", "context.", "syscall."}, func(start string) bool { return strings.HasPrefix(function, start) })
}
