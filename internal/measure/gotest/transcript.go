package gotest

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/routebench/routebench/internal/base/proc"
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

// A Transcript picks the results out of a test binary's output while it runs. Package testing
// prints a benchmark's name and a tab before the run, and the figures after it. The benchmark
// may print anything before, between and after them, with or without a newline.
type Transcript struct {
	functions []string // the functions that may run
	suffix    string   // GOMAXPROCS, as it is expected to end each name

	mu       sync.Mutex
	partial  []byte
	current  string // the last name printed
	Results  []Result
	Skips    []Skip   // if the binary has the hooks
	Units    []string // the "Unit" lines
	Settings []string // goos, goarch and cpu
	// tail is the end of all else that was printed, among which a failure stands out.
	tail proc.Tail
}

var (
	printedName    = regexp.MustCompile(`^(Benchmark\S*) *\t`)
	printedFigures = regexp.MustCompile(`(\d{1,10})((?:\t *[^\s]+ [^\s]+)*\t *\d+ B/op\t *\d+ allocs/op)\r?$`)
	printedSkip    = regexp.MustCompile(`--- SKIP: (Benchmark\S*) (".*")\r?$`)
	logPlace       = regexp.MustCompile(`^\s*(\S+\.go:\d+:\s*)?`)
	printedSetting = regexp.MustCompile(`^(goos|goarch|cpu): `)
)

// longestLine is far more than a name and its figures need.
const longestLine = 8 << 10

func (t *Transcript) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for piece := range bytes.Lines(data) {
		t.partial = append(t.partial, piece...)
		t.findName()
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
		return cmp.Or(t.current, "the first benchmark")
	}
	if last := t.Results[len(t.Results)-1]; t.current == "" || strings.HasPrefix(last.Line, t.current+"\t") {
		return "the benchmark after " + last.Name
	}
	return t.current
}

// findName takes any name of a benchmark off the line so far.
func (t *Transcript) findName() {
	for from := 0; ; {
		i := bytes.Index(t.partial[from:], []byte("Benchmark"))
		if i < 0 {
			return
		}
		from += i
		if m := printedName.FindSubmatch(t.partial[from:]); m != nil && slices.Contains(t.functions, FunctionOf(string(m[1]))) {
			t.current = string(m[1])
			t.partial, from = slices.Delete(t.partial, 0, from+len(m[0])), 0
		} else {
			from++
		}
	}
}

// FunctionOf is the function that a benchmark runs under.
func FunctionOf(name string) string {
	if end := strings.IndexAny(name, "/-"); end >= 0 {
		return name[:end]
	}
	return name
}

func (t *Transcript) readLine(line []byte) (isResult bool) {
	switch skip := printedSkip.FindSubmatch(line); {
	case skip != nil:
		log, _ := strconv.Unquote(string(skip[2])) // without it there is no reason
		t.Skips = append(t.Skips, Skip{string(skip[1]), logPlace.ReplaceAllString(log, "")})
		t.current = "" // one that skips after its first run is given figures all the same
	case bytes.HasPrefix(line, []byte("Unit ")):
		t.Units = append(t.Units, string(line))
	case len(t.Results) == 0 && t.current == "" && printedSetting.Match(line):
		t.Settings = append(t.Settings, string(line))
	case bytes.HasPrefix(line, []byte("--- BENCH: ")): // its log follows
		t.current = ""
	case t.current != "" && bytes.Contains(line, []byte("allocs/op")):
		if m := printedFigures.FindSubmatch(line); m != nil {
			t.addResult(string(m[1]), string(m[2]))
			return true
		}
	}
	return false
}

func (t *Transcript) addResult(iterations, figures string) {
	r := Result{Name: strings.TrimSuffix(t.current, t.suffix), Line: t.current + "\t" + iterations, Values: make(map[string]float64)}
	r.Iterations, _ = strconv.Atoi(iterations) // it has only digits
	for figure := range slices.Chunk(strings.Fields(figures), 2) {
		value, err := strconv.ParseFloat(figure[0], 64)
		switch unit := figure[1]; {
		case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		case unit == cpuUnit:
			r.CPU = value
		case unit == wallUnit:
			r.Wall = value
		case unit == sleptUnit:
			r.Slept = value
		case unit == parallelUnit:
			r.Parallel = true
		case unit == threadsUnit && value == 1: // TestMain or a container's quota can make it another
			r.Name = t.current
		case unit == threadsUnit:
			r.Name = strings.TrimSuffix(t.current, "-"+strconv.Itoa(int(value)))
		default:
			r.Units, r.Values[unit], r.Line = append(r.Units, unit), value, r.Line+"\t"+figure[0]+" "+unit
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
