package compare

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/gobench/benchtext"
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

// reader gathers the results of a file, and notices if its run failed or was cut off.
type reader struct {
	*textio.Lines
	run     Run
	byKey   map[Key]*Benchmark
	streams map[string]*stream // by the package of "go test -json"; "" for plain text
}

// A stream is the output of one package after another, or with -json that of a single one.
type stream struct {
	benchtext.Parser
	pkg     string
	partial string // of a line that the next JSON event goes on with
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
		if s.Running != "" {
			return Run{}, in.Error(fmt.Errorf("the run is cut off in %s; run it again", s.Running))
		}
		maps.Copy(in.run.Metadata, s.Units)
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
	switch parsed := s.Parse(line); parsed.Kind {
	case benchtext.Figures:
		in.add(s, parsed)
	case benchtext.Damaged:
		return parsed.Err
	case benchtext.FailedPackage:
		return cmp.Or(s.failure, s.crash, broken())
	case benchtext.Failure:
		s.failure = cmp.Or(s.failure, in.located(broken()))
	case benchtext.Crash:
		s.crash = cmp.Or(s.crash, in.located(cmp.Or(parsed.Err, broken())))
	case benchtext.Pass:
		s.failure, s.crash, s.hasResults = nil, nil, false
	case benchtext.Setting:
		return in.setting(s, parsed.Name, parsed.Text)
	}
	return nil
}

func (in *reader) add(s *stream, result benchtext.Line) {
	s.crash, s.hasResults = nil, true
	key := Key{s.pkg, result.Name, s.text}
	if in.byKey[key] == nil {
		in.byKey[key] = &Benchmark{Key: Key{Package: key.Package, Name: key.Name}, settings: s.settings}
		in.run.Benchmarks = append(in.run.Benchmarks, in.byKey[key])
	}
	for _, v := range result.Values {
		in.byKey[key].Add(v.Unit, v.Value)
	}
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
