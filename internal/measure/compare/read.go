package compare

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/base/textio"
)

// Key names a benchmark.
type Key struct {
	Package, Name string
	// Config is empty, unless a file has this benchmark under several configurations.
	Config string
}

// Benchmark is every run of one benchmark.
type Benchmark struct {
	Key
	Units  []string
	Values map[string][]float64 // by unit, as written
	// settings are the "key: value" lines that held for these runs.
	settings map[string]string
}

// Add records one value.
func (b *Benchmark) Add(unit string, value float64) {
	if b.Values == nil {
		b.Values = make(map[string][]float64)
	}
	if b.Values[unit] == nil {
		b.Units = append(b.Units, unit)
	}
	b.Values[unit] = append(b.Values[unit], value)
}

// Run is the content of a file of benchmark output.
type Run struct {
	// Benchmarks has an entry for each benchmark and each set of settings that it ran under.
	Benchmarks []*Benchmark
	Metadata   benchfmt.UnitMetadataMap
	// Machine has the distinct values of the cpu, goos and goarch lines.
	Machine map[string][]string
}

var (
	resultLine  = regexp.MustCompile(`^Benchmark(?:[^\p{Ll}\s]\S*)?\s+\d+(?:\s+[-+.\dNI]|\s*$)`)
	nameLine    = regexp.MustCompile(`^(Benchmark(?:[^\p{Ll}\s]\S*)?)(?: *\t|\s*$)`)
	figuresLine = regexp.MustCompile(`(?:^|\s)(\d+ *\t *[\d.]+ \S+.*|^\s*\d+ +[\d.]+ ns/op.*)$`)
	settingLine = regexp.MustCompile(`^(\p{Ll}[^\s\p{Lu}:]*):(?:[ \t]+(.*?))?\s*$`)
	// Only the go command writes failedPackage. A benchmark that passes may print the other two.
	failedPackage = regexp.MustCompile(`^FAIL\s+\S+\s+(\d[\d.]*s|\[\w+ failed\])`)
	failureLine   = regexp.MustCompile(`^(?:Benchmark\S*\s+)?(\s*--- FAIL|FAIL\s*$|FAIL\t)`)
	crashLine     = regexp.MustCompile(`^(?:Benchmark\S*\s+)?(panic: |fatal error: |exit status \d|signal: \w|SIG[A-Z]+: )`)
	passLine      = regexp.MustCompile(`^(PASS\s*$|ok\s+\S+\s+(\d|\(cached))`)
)

// reader picks the results out of everything else that tests print.
type reader struct {
	*textio.Lines
	run     Run
	byKey   map[Key]*Benchmark
	parser  benchfmt.Reader
	streams map[string]*stream // by the package of "go test -json"; "" for plain text
}

type stream struct {
	pkg     string
	partial string // of a line that the next JSON event goes on with
	started string // a benchmark that has printed its name, and not yet its figures
	// settings is never changed, only replaced. text is the same as a key.
	settings map[string]string
	text     string
	// A line that looks like a failure counts unless the run goes on to pass. One
	// that looks like a crash counts unless the same process goes on to a result.
	failure, crash error
	hasResults     bool // since the last run passed
}

// Read reads the output of "go test -bench", with or without -v and -json. A run
// that failed or was cut off is an error, since what it lacks would look removed.
func Read(r io.Reader, name string) (Run, error) {
	in := reader{
		Lines: textio.NewLines(r, name), byKey: make(map[Key]*Benchmark), streams: make(map[string]*stream),
		run: Run{Metadata: benchfmt.UnitMetadataMap{}, Machine: make(map[string][]string)},
	}
	for in.Next() {
		if err := in.event(in.Text()); err != nil {
			return Run{}, in.located(err)
		}
	}
	if in.Err() != nil {
		return Run{}, in.Err()
	}
	for _, pkg := range slices.Sorted(maps.Keys(in.streams)) {
		s := in.streams[pkg]
		if err := in.line(s, s.partial); err != nil {
			return Run{}, in.located(err)
		}
		if err := cmp.Or(s.failure, s.crash); err != nil {
			return Run{}, err
		}
		if s.started != "" {
			return Run{}, in.Error(fmt.Errorf("the run is cut off in %s; run it again", s.started))
		}
	}
	return in.run, nil
}

// placed is an error that already names its line.
type placed struct{ error }

func (p placed) Unwrap() error { return p.error }

// located names the current line, unless the error is of an earlier one.
func (in *reader) located(err error) error {
	if _, ok := errors.AsType[placed](err); ok {
		return err
	}
	return placed{in.Error(err)}
}

func (in *reader) event(text []byte) error {
	var event struct{ Action, Package, Test, Output string }
	if bytes.HasPrefix(text, []byte(`{"`)) && bytes.Contains(text, []byte(`"Action"`)) {
		if err := json.Unmarshal(text, &event); err != nil {
			return fmt.Errorf("a damaged or cut-off event of go test -json: %w", err)
		}
	} else if bytes.HasPrefix(text, []byte(`{"Time"`)) {
		return errors.New("a cut-off event of go test -json; run it again")
	} else {
		event.Output = string(text) + "\n"
	}
	if event.Action == "fail" && event.Test == "" || event.Action == "build-fail" {
		return fmt.Errorf("the run of %s failed; mend it and run it again", event.Package)
	}
	s := in.streams[event.Package]
	if s == nil {
		s = &stream{pkg: event.Package}
		in.streams[event.Package] = s
	}
	lines := strings.Split(s.partial+event.Output, "\n")
	s.partial = lines[len(lines)-1]
	for _, line := range lines[:len(lines)-1] {
		if err := in.line(s, line); err != nil {
			return err
		}
	}
	return nil
}

func (in *reader) line(s *stream, line string) error {
	broken := func() error {
		return fmt.Errorf("the run failed or was cut off here: %s; mend it and run it again", textio.Quote([]byte(line)))
	}
	name, figures := nameLine.FindStringSubmatch(line), figuresLine.FindStringSubmatch(line)
	switch trimmed := strings.TrimSpace(line); {
	case resultLine.MatchString(trimmed):
		return in.result(s, trimmed)
	case strings.HasPrefix(line, "Unit "):
		_ = in.parse(s, line) // a log line may start so too
	case failedPackage.MatchString(line):
		return cmp.Or(s.failure, s.crash, broken())
	case failureLine.MatchString(line):
		s.failure = cmp.Or(s.failure, in.located(broken()))
	case crashLine.MatchString(line):
		s.crash = cmp.Or(s.crash, in.located(broken()))
		if name != nil {
			s.started = name[1]
		}
	case passLine.MatchString(line):
		s.started, s.failure, s.crash, s.hasResults = "", nil, nil, false
	case strings.Contains(line, "--- SKIP"):
		s.started = ""
	case name != nil:
		if s.started = name[1]; figures != nil {
			return in.result(s, s.started+" "+figures[1])
		}
	case figures != nil && s.started != "": // the benchmark printed between its name and its figures
		return in.result(s, s.started+" "+figures[1])
	default:
		if m := settingLine.FindStringSubmatch(line); m != nil {
			return in.setting(s, m[1], m[2])
		}
	}
	return nil
}

// result reads what may be a result, or only a log line that starts like one.
func (in *reader) result(s *stream, line string) error {
	err := in.parse(s, line)
	switch {
	case err == nil:
		s.started = ""
	case !strings.Contains(line, "/op") && !strings.Contains(line, "\t"):
		s.crash = cmp.Or(s.crash, in.located(err))
		return nil
	}
	return err
}

// mostSettings keeps a log of "key: value" lines from filling the memory.
const mostSettings = 100

func (in *reader) setting(s *stream, key, value string) error {
	switch key {
	case "pkg":
		s.pkg = value
		return nil
	case "goos": // another process begins, so what looked like the last one's end was that
		if err := cmp.Or(s.failure, s.crash); err != nil && s.hasResults {
			return err
		}
		fallthrough
	case "cpu", "goarch":
		if !slices.Contains(in.run.Machine[key], value) {
			in.run.Machine[key] = append(in.run.Machine[key], value)
		}
	}
	if old, known := s.settings[key]; old != value && (known || len(s.settings) < mostSettings) {
		changed := map[string]string{}
		maps.Copy(changed, s.settings)
		if changed[key] = value; value == "" {
			delete(changed, key)
		}
		s.settings, s.text = changed, fmt.Sprintf("%q", changed)
	}
	return nil
}

func (in *reader) parse(s *stream, line string) error {
	in.parser.Reset(strings.NewReader(line), in.Name())
	if !in.parser.Scan() {
		return in.parser.Err()
	}
	maps.Copy(in.run.Metadata, in.parser.Units())
	switch record := in.parser.Result().(type) {
	case *benchfmt.SyntaxError:
		return fmt.Errorf("a damaged or cut-off result: %s", record.Msg)
	case *benchfmt.Result:
		key := Key{s.pkg, "Benchmark" + record.Name.String(), s.text}
		s.crash, s.hasResults = nil, true
		if in.byKey[key] == nil {
			in.byKey[key] = &Benchmark{Key: Key{Package: key.Package, Name: key.Name}, settings: s.settings}
			in.run.Benchmarks = append(in.run.Benchmarks, in.byKey[key])
		}
		for _, v := range record.Values {
			if v.OrigUnit != "" {
				v.Value = v.OrigValue
			}
			if !math.IsNaN(v.Value) && !math.IsInf(v.Value, 0) {
				in.byKey[key].Add(cmp.Or(v.OrigUnit, v.Unit), v.Value)
			}
		}
	}
	return nil
}
