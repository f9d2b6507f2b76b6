package gate

import (
	"bytes"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/routebench/routebench/internal/base/proc"
)

// A result is one run of one benchmark.
type result struct {
	name   string
	line   string // in the Go benchmark format
	units  []string
	values map[string]float64
	// cpu and wall are what its timer ran for on each clock, in ns, if the binary has the gate's hooks.
	cpu, wall float64
	parallel  bool // it calls RunParallel
}

// A transcript picks the results out of a test binary's output while it runs. Package testing
// prints a benchmark's name and a tab before the run, and the figures after it. The benchmark
// may print anything before, between and after them, with or without a newline.
type transcript struct {
	families []string // the functions that may run
	suffix   string   // GOMAXPROCS, as it is expected to end each name

	mu       sync.Mutex
	partial  []byte
	current  string // the last name printed
	results  []result
	units    []string // the "Unit" lines
	settings []string // goos, goarch and cpu
	tail     proc.Tail
}

var (
	printedName    = regexp.MustCompile(`^(Benchmark\S*) *\t`)
	printedFigures = regexp.MustCompile(`(\d{1,10})((?:\t *[^\s]+ [^\s]+)*\t *\d+ B/op\t *\d+ allocs/op)\r?$`)
	printedSetting = regexp.MustCompile(`^(goos|goarch|cpu): `)
)

// longestLine is far more than a name and its figures need.
const longestLine = 8 << 10

func (t *transcript) Write(data []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, _ = t.tail.Write(data) // it cannot fail
	for piece := range bytes.Lines(data) {
		t.partial = append(t.partial, piece...)
		t.findName()
		if line, whole := bytes.CutSuffix(t.partial, []byte("\n")); whole {
			t.readLine(line)
			t.partial = t.partial[:0]
		} else if len(t.partial) > 2*longestLine {
			t.partial = slices.Delete(t.partial, 0, len(t.partial)-longestLine)
		}
	}
	return len(data), nil
}

// findName takes any name of a benchmark off the line so far.
func (t *transcript) findName() {
	for from := 0; ; {
		i := bytes.Index(t.partial[from:], []byte("Benchmark"))
		if i < 0 {
			return
		}
		from += i
		if m := printedName.FindSubmatch(t.partial[from:]); m != nil && slices.Contains(t.families, familyOf(string(m[1]))) {
			t.current = string(m[1])
			t.partial, from = slices.Delete(t.partial, 0, from+len(m[0])), 0
		} else {
			from++
		}
	}
}

// familyOf is the function that a benchmark runs under.
func familyOf(name string) string {
	if end := strings.IndexAny(name, "/-"); end >= 0 {
		return name[:end]
	}
	return name
}

func (t *transcript) readLine(line []byte) {
	switch {
	case bytes.HasPrefix(line, []byte("Unit ")):
		t.units = append(t.units, string(line))
	case len(t.results) == 0 && t.current == "" && printedSetting.Match(line):
		t.settings = append(t.settings, string(line))
	case bytes.HasPrefix(line, []byte("--- BENCH: ")): // its log follows
		t.current = ""
	case t.current != "" && bytes.Contains(line, []byte("allocs/op")):
		if m := printedFigures.FindSubmatch(line); m != nil {
			t.addResult(string(m[1]), string(m[2]))
		}
	}
}

func (t *transcript) addResult(iterations, figures string) {
	r := result{name: strings.TrimSuffix(t.current, t.suffix), line: t.current + "\t" + iterations, values: make(map[string]float64)}
	for figure := range slices.Chunk(strings.Fields(figures), 2) {
		value, err := strconv.ParseFloat(figure[0], 64)
		switch unit := figure[1]; {
		case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		case unit == cpuUnit:
			r.cpu = value
		case unit == wallUnit:
			r.wall = value
		case unit == parallelUnit:
			r.parallel = true
		case unit == threadsUnit && value == 1: // TestMain or a container's quota can make it another
			r.name = t.current
		case unit == threadsUnit:
			r.name = strings.TrimSuffix(t.current, "-"+strconv.Itoa(int(value)))
		default:
			r.units, r.values[unit], r.line = append(r.units, unit), value, r.line+"\t"+figure[0]+" "+unit
		}
	}
	// The true figures come last: earlier ones are the benchmark's own printing.
	t.results = append(slices.DeleteFunc(t.results, func(earlier result) bool { return earlier.name == r.name }), r)
}
