package testbin

import (
	"bytes"
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A Result is one run of one benchmark.
type Result struct {
	Name       string
	Line       string // in the Go benchmark format
	Iterations int
	Units      []string
	Values     map[string]float64
	// Observed is zero without the hooks.
	Observed
}

// Find is the result of that name, or one without Values.
func Find(results []Result, name string) Result {
	if i := slices.IndexFunc(results, func(r Result) bool { return r.Name == name }); i >= 0 {
		return results[i]
	}
	return Result{}
}

// A Skip is a benchmark that has skipped itself.
type Skip struct{ Name, Reason string }

// A Transcript gathers what a test binary prints. Read it once the process has ended.
type Transcript struct {
	Results  []Result
	Skips    []Skip   // if the binary has the hooks
	Units    []string // the "Unit" lines
	Settings []string // goos, goarch and cpu
	// Files has the paths that it has looked at, as it gave them. They are true for those that it has opened.
	Files map[string]bool
	// Slowest is the longest time that one benchmark has taken.
	Slowest time.Duration

	suffix string // GOMAXPROCS, as it is expected to end each name
	tree   *worktree.Tree
	steps  chan<- Step

	mu      sync.Mutex
	partial []byte
	parser  benchtext.Parser
	// begun are the benchmarks that have not ended, the innermost last. lastNews is when one last began or ended.
	begun    []string
	lastNews time.Time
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
			if len(line) > 0 && !t.readHook(line) && !t.readLine(line) {
				_, _ = t.tail.Write(t.partial) // it cannot fail
			}
			t.partial = t.partial[:0]
		} else if len(t.partial) > 2*longestLine {
			t.partial = slices.Delete(t.partial, 0, len(t.partial)-longestLine)
		}
	}
	return len(data), nil
}

// Metadata is what the Unit lines have said.
func (t *Transcript) Metadata() benchfmt.UnitMetadataMap { return t.parser.Units }

// Unfinished is the function that a process had not finished when it ended, as far as that is known.
func (t *Transcript) Unfinished() string {
	if len(t.begun) > 0 {
		return t.begun[0]
	}
	if !t.hasResult(t.parser.Running) {
		return benchtext.FunctionOf(t.parser.Running)
	}
	return ""
}

func (t *Transcript) hasResult(printedName string) bool {
	return len(t.Results) > 0 && strings.HasPrefix(t.Results[len(t.Results)-1].Line, t.asUserHasIt(printedName)+"\t")
}

// atWork names the benchmark that is running, as far as the output shows, and says since when.
func (t *Transcript) atWork() (name string, since time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case len(t.begun) > 0:
		return t.begun[len(t.begun)-1], t.lastNews
	case t.hasResult(t.parser.Running):
		return "the benchmark after " + t.Results[len(t.Results)-1].Name, t.lastNews
	}
	return cmp.Or(t.parser.Running, "the start of the tests"), t.lastNews
}

func (t *Transcript) progressed() {
	if !t.lastNews.IsZero() {
		t.Slowest = max(t.Slowest, time.Since(t.lastNews))
	}
	t.lastNews = time.Now()
}

// asUserHasIt gives a name that holds a path in a copy the path of the original, so that all copies agree on it.
func (t *Transcript) asUserHasIt(name string) string {
	if t.tree == nil {
		return name
	}
	inName := func(path string) string { return strings.ReplaceAll(path, " ", "_") } // as package testing has it
	name = strings.ReplaceAll(name, inName(t.tree.Root), inName(t.tree.Original))
	return strings.ReplaceAll(name, inName(filepath.ToSlash(t.tree.Root)), inName(filepath.ToSlash(t.tree.Original)))
}

var hookLine = regexp.MustCompile(`^--- (BEGIN|END|OPEN|STAT): (.*)$`)

func (t *Transcript) readHook(line []byte) (isHook bool) {
	m := hookLine.FindSubmatch(line)
	if m == nil {
		return false
	}
	kind, text := string(m[1]), string(m[2])
	if kind == "OPEN" || kind == "STAT" {
		if t.Files == nil {
			t.Files = make(map[string]bool)
		}
		t.Files[text] = t.Files[text] || kind == "OPEN"
		return true
	}
	step := Step{t.asUserHasIt(text), kind == "BEGIN"}
	if t.progressed(); step.Begins {
		t.begun = append(t.begun, step.Name)
	} else {
		t.begun = t.begun[:max(len(t.begun)-1, 0)]
	}
	select {
	case t.steps <- step: // there is room, since no other comes before the order
	default:
	}
	return true
}

func (t *Transcript) readLine(line []byte) (isResult bool) {
	parsed := t.parser.Parse(string(line))
	switch parsed.Kind {
	case benchtext.Figures:
		t.addResult(parsed)
		t.progressed()
	case benchtext.Skip:
		t.Skips = append(t.Skips, Skip{t.asUserHasIt(parsed.Name), parsed.Text})
		// One that skips after its first run is given figures all the same.
		t.Results = slices.DeleteFunc(t.Results, func(r Result) bool { return r.Name == t.asUserHasIt(parsed.Name) })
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
	name := t.asUserHasIt(parsed.Name)
	r := Result{Name: strings.TrimSuffix(name, t.suffix), Iterations: parsed.Iterations, Values: make(map[string]float64)}
	r.Line = fmt.Sprint(name, "\t", parsed.Iterations)
	for _, v := range parsed.Values {
		switch {
		case r.take(v.Unit, v.Value):
		case v.Unit == threadsUnit: // TestMain or a container's quota can make it another than expected
			if r.Name = name; v.Value != 1 {
				r.Name = strings.TrimSuffix(name, "-"+strconv.Itoa(int(v.Value)))
			}
		default:
			r.Units, r.Values[v.Unit] = append(r.Units, v.Unit), v.Value
			r.Line += "\t" + strconv.FormatFloat(v.Value, 'f', -1, 64) + " " + v.Unit
		}
	}
	// The true figures come last: earlier ones are the benchmark's own printing.
	t.Results = append(slices.DeleteFunc(t.Results, func(earlier Result) bool { return earlier.Name == r.Name }), r)
}
