package testbin

import "time"

// No documented interface tells what a benchmark does, or lets one be held back until another is ready. So the test
// binary is built with a few calls added to the standard library, whose code is in the folder patches. An observation
// costs a comparison. If any edit does not fit a release of Go, none is made, and all benchmarks get plain runs.
var hooks = []patch{
	{"runtime", []edit{
		atStartOf("proc.go", "execute", "routebenchExecute(gp)"),
		atStartOf("time.go", "timeSleep", "RoutebenchSaw(RoutebenchClock)"),
	}},
	{"time", []edit{
		atStartOf("time.go", "(?:Now|Since|Until)", "routebenchClock()"),
		atStartOf("sleep.go", "when", "routebenchClock()"), // which every timer calls
	}},
	{"syscall", []edit{
		atStartOf("syscall_linux.go", "(?:Syscall|Syscall6|RawSyscall)", "routebenchSyscall(trap, a1, a2, a3)"),
	}},
	{"testing", []edit{
		{"benchmark.go", `type B struct \{`, "$0 routebench routebenchState;"},
		{"benchmark.go", `b\.start = .*`, "b.routebench.start()"},
		{"benchmark.go", `b\.duration \+= .*`, "b.duration += b.routebench.stop()"},
		{"benchmark.go", `\td \+= .*\(b\.start\)`, "d += b.routebench.elapsed()"},
		{"benchmark.go", `b\.duration = 0`, "$0; b.routebench.reset()"},
		{"benchmark.go", `b\.parallelism = 1`, "$0; defer b.routebench.pin()()"},
		{"benchmark.go", `b\.benchFunc\(b\)`, "$0; b.routebench.ran()"},
		{"benchmark.go", `if sub\.run1\(\)`, `routebenchStep(sub, "BEGIN"); $0`},
		{"benchmark.go", `b\.add\(sub\.result\)`, `$0; routebenchStep(sub, "END")`},
		{"benchmark.go", `b\.runN\(b\.benchTime\.n\)`, "routebenchLeadUp(b); $0"},
		{"benchmark.go", `b\.result = BenchmarkResult\{b\.N,`, "routebenchFinish(b); $0"},
	}},
}

// hasHooksFor reports whether the hooks know a system's calls.
func hasHooksFor(goos, goarch string) bool {
	return goos == "linux" && (goarch == "amd64" || goarch == "arm64")
}

// Behaviour is a set of things that a benchmark does besides computing.
type Behaviour uint

// The behaviours.
const (
	// ReadsClock includes sleeping and timers.
	ReadsClock Behaviour = 1 << iota
	// RunsGoroutines means that another goroutine ran while it was timed.
	RunsGoroutines
	// MakesSyscalls means that it did so while it was timed.
	MakesSyscalls
	// ReachesOutside means that its process has done more than read files, at any time up to its end. It may have
	// written one, opened a socket, started a program or called C.
	ReachesOutside
)

// Observed is what the hooks saw of one run.
type Observed struct {
	Behaviour Behaviour
	// Timed is for how long its timer ran, and CPU is the time that all threads of its process used meanwhile.
	Timed, CPU time.Duration
	// Readings counts how often the timer read its clock.
	Readings int
}

// take reports whether a figure of a result is one of the hooks', and keeps it.
func (o *Observed) take(unit string, value float64) bool {
	switch unit {
	case "routebench-seen":
		o.Behaviour = Behaviour(value)
	case "routebench-timed":
		o.Timed = time.Duration(value)
	case "routebench-cpu":
		o.CPU = time.Duration(value)
	case "routebench-readings":
		o.Readings = int(value)
	default:
		return false
	}
	return true
}

const threadsUnit = "routebench-threads"
