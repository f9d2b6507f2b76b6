package testbin

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
)

// A Result is one run of one benchmark.
type Result struct {
	Name       string
	Line       string // in the Go benchmark format
	Iterations int
	Units      []string
	Values     map[string]float64
	// CPU, Wall and Slept are what its timer ran for on each clock, in ns, if the binary has the hooks.
	CPU, Wall, Slept float64
	Parallel         bool // it calls RunParallel
}

// A Skip is a benchmark that has skipped itself.
type Skip struct{ Name, Reason string }

// A Transcript gathers the results of a test binary while it runs.
type Transcript struct {
	suffix string // GOMAXPROCS, as it is expected to end each name

	mu       sync.Mutex
	partial  []byte
	parser   benchtext.Parser
	Results  []Result
	Skips    []Skip   // if the binary has the hooks
	Units    []string // the "Unit" lines
	Settings []string // goos, goarch and cpu
	// tail is the end of all else that was printed, among which a failure stands out.
	tail proc.Tail
}

// longestLine is far more than a name and its figures need.
const longestLine = 8 << 10

func (t *Transcript) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for piece := range bytes.Lines(data) {
		t.partial = t.parser.TakeName(append(t.partial, piece...))
		if line, whole := bytes.CutSuffix(t.partial, []byte("\n")); whole {
			if isResult := t.readLine(line); !isResult {
				_, _ = t.tail.Write(t.partial) // it cannot fail
			}
			t.partial = t.partial[:0]
		} else if len(t.partial) > 2*longestLine {
			t.partial = slices.Delete(t.partial, 0, len(t.partial)-longestLine)
		}
	}
	return len(data), nil
}

// atWork names the benchmark that is running, as far as the output shows.
func (t *Transcript) atWork() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.Results) == 0 {
		return cmp.Or(t.parser.Running, "the first benchmark")
	}
	if last := t.Results[len(t.Results)-1]; t.parser.Running == "" || strings.HasPrefix(last.Line, t.parser.Running+"\t") {
		return "the benchmark after " + last.Name
	}
	return t.parser.Running
}

// Metadata is what the Unit lines have said.
func (t *Transcript) Metadata() benchfmt.UnitMetadataMap { return t.parser.Units }

func (t *Transcript) readLine(line []byte) (isResult bool) {
	parsed := t.parser.Parse(string(line))
	switch parsed.Kind {
	case benchtext.Figures:
		t.addResult(parsed)
	case benchtext.Skip:
		t.Skips = append(t.Skips, Skip{parsed.Name, parsed.Text})
	case benchtext.Unit:
		t.Units = append(t.Units, string(line))
	case benchtext.Setting:
		if len(t.Results) == 0 && slices.Contains([]string{"goos", "goarch", "cpu"}, parsed.Name) {
			t.Settings = append(t.Settings, string(line))
		}
	}
	return parsed.Kind == benchtext.Figures
}

// addResult sets the figures of the hooks apart from the benchmark's own.
func (t *Transcript) addResult(parsed benchtext.Line) {
	r := Result{Name: strings.TrimSuffix(parsed.Name, t.suffix), Iterations: parsed.Iterations, Values: make(map[string]float64)}
	r.Line = fmt.Sprint(parsed.Name, "\t", parsed.Iterations)
	for _, v := range parsed.Values {
		switch v.Unit {
		case cpuUnit:
			r.CPU = v.Value
		case wallUnit:
			r.Wall = v.Value
		case sleptUnit:
			r.Slept = v.Value
		case parallelUnit:
			r.Parallel = true
		case threadsUnit: // TestMain or a container's quota can make it another than expected
			r.Name = parsed.Name
			if v.Value != 1 {
				r.Name = strings.TrimSuffix(parsed.Name, "-"+strconv.Itoa(int(v.Value)))
			}
		default:
			r.Units, r.Values[v.Unit] = append(r.Units, v.Unit), v.Value
			r.Line += "\t" + strconv.FormatFloat(v.Value, 'f', -1, 64) + " " + v.Unit
		}
	}
	// The true figures come last: earlier ones are the benchmark's own printing.
	t.Results = append(slices.DeleteFunc(t.Results, func(earlier Result) bool { return earlier.Name == r.Name }), r)
}

// In gives the value in a unit, if there is one.
func (r Result) In(unit string) []float64 {
	if value, ok := r.Values[unit]; ok {
		return []float64{value}
	}
	return nil
}

// Find is the result of that name, or one without Values.
func Find(results []Result, name string) Result {
	if i := slices.IndexFunc(results, func(r Result) bool { return r.Name == name }); i >= 0 {
		return results[i]
	}
	return Result{}
}

// HasOwnClock reports whether a benchmark has put a figure of its own in the place of its timer's, which went by the wall clock.
func (r Result) HasOwnClock() bool {
	const printedDigits = 0.01
	return r.Wall > 0 && math.Abs(r.Values["ns/op"]*float64(r.Iterations)/r.Wall-1) > printedDigits
}

// Busy is the threads that a run kept busy, on average.
func (r Result) Busy() float64 { return r.CPU / max(r.Wall, 1) }
