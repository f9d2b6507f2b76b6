package testbin

import _ "embed"

//go:embed hooks.go.txt
var hooksSource []byte

// hooks make package testing call hooksSource, which adds what the gate and "rank" need: a stop before each run, a
// timer that counts CPU time or leaves out pauses, and the reason for a skip. No documented interface offers those.
// If any of these texts is missing from a Go release, no hook is put in, and the commands warn that they are
// noisier.
var hooks = patch{folder: "testing", file: "benchmark.go", added: hooksSource, edits: [][2]string{
	{"func (b *B) run1() bool {", "func (b *B) run1() bool { gateBegin(b);"},
	{"b.signal <- true", "gateTellSkip(b); b.signal <- true"},
	{"func (b *B) RunParallel(body func(*PB)) {", "func (b *B) RunParallel(body func(*PB)) { gate.parallel = true;"},
	{"b.start = highPrecisionTimeNow()", "b.start = gateStart()"},
	{"b.duration += highPrecisionTimeSince(b.start)", "b.duration += gateStop(b.start)"},
	{"d += highPrecisionTimeSince(b.start)", "d += gateSince(b.start)"},
	{"runtime.GC()", "gateCollect()"},
	{"b.parallelism = 1\n", "b.parallelism = 1; defer gateWiden(gateNarrow())\n"},
	{"b.duration = 0", "b.duration, gate.timed = 0, gateTime{}"},
	{"b.duration < d &&", "gateGoesOn(b, int64(b.N), b.duration) &&"},
	{"if t >= b.benchTime.d {", "if !gateGoesOn(b, int64(b.loop.n), t) {"},
	{"prevns int64, last int64) int {", "prevns int64, last int64) int { if gate.next > 0 { return int(gate.next) };"},
	{"b.result = BenchmarkResult{b.N,", "gateFinish(b); b.result = BenchmarkResult{b.N,"},
}}

// The figures that the hooks add to a result.
const (
	cpuUnit      = "gate-cpu"
	wallUnit     = "gate-wall"
	sleptUnit    = "gate-slept"
	parallelUnit = "gate-parallel"
	threadsUnit  = "gate-threads"
)
