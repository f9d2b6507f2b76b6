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
type Key struct{ Package, Name string }

// Benchmark is every run of one benchmark.
type Benchmark struct {
	Key
	Iterations int // in the last run
	Units      []string
	Values     map[string][]float64 // by unit, as written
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
	Benchmarks []*Benchmark
	Metadata   benchfmt.UnitMetadataMap
	// Machine has the distinct values of the cpu, goos and goarch lines.
	Machine map[string][]string
}

var (
	resultLine  = regexp.MustCompile(`^Benchmark(?:[^\p{Ll}\s]\S*)?\s+\d+(?:\s+[-+.\dNI]|\s*$)`)
	nameLine    = regexp.MustCompile(`^(Benchmark(?:[^\p{Ll}\s]\S*)?)(?: *\t|\s*$)`)
	figuresLine = regexp.MustCompile(`(?:^|\s)(\d+ *\t *[\d.]+ \S+.*|^\s*\d+ +[\d.]+ ns/op.*)$`)
	settingLine = regexp.MustCompile(`^(pkg|cpu|goos|goarch):\s*(.*?)\s*$`)
	failureLine = regexp.MustCompile(`^(?:Benchmark\S*\s+)?(panic: |fatal error: |\s*--- FAIL|FAIL\b|exit status \d|signal: \w|SIG[A-Z]+: )`)
	closingLine = regexp.MustCompile(`^(PASS\b|ok\s)|--- SKIP`)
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
			return Run{}, in.Error(err)
		}
	}
	if in.Err() != nil {
		return Run{}, in.Err()
	}
	for _, pkg := range slices.Sorted(maps.Keys(in.streams)) {
		s := in.streams[pkg]
		if err := in.line(s, s.partial); err != nil {
			return Run{}, in.Error(err)
		}
		if s.started != "" {
			return Run{}, in.Error(fmt.Errorf("the run is cut off in %s; run it again", s.started))
		}
	}
	return in.run, nil
}

func (in *reader) event(text []byte) error {
	var event struct{ Action, Package, Output string }
	if bytes.HasPrefix(text, []byte(`{"`)) && bytes.Contains(text, []byte(`"Action"`)) {
		if err := json.Unmarshal(text, &event); err != nil {
			return fmt.Errorf("a damaged or cut-off event of go test -json: %w", err)
		}
	} else if bytes.HasPrefix(text, []byte(`{"Time"`)) {
		return errors.New("a cut-off event of go test -json; run it again")
	} else {
		event.Output = string(text) + "\n"
	}
	if event.Action == "fail" || event.Action == "build-fail" {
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
	if trimmed := strings.TrimSpace(line); resultLine.MatchString(trimmed) {
		s.started = ""
		return in.parse(s, trimmed)
	}
	if strings.HasPrefix(line, "Unit ") {
		_ = in.parse(s, line) // a log line may start so too
	} else if failureLine.MatchString(line) {
		return fmt.Errorf("the run failed or was cut off here: %s; mend it and run it again", textio.Quote([]byte(line)))
	} else if closingLine.MatchString(line) {
		s.started = ""
	} else if m := nameLine.FindStringSubmatch(line); m != nil {
		s.started = m[1]
		if figures := figuresLine.FindStringSubmatch(line); figures != nil {
			return in.line(s, m[1]+" "+figures[1])
		}
	} else if m := figuresLine.FindStringSubmatch(line); m != nil && s.started != "" {
		return in.line(s, s.started+" "+m[1]) // the benchmark printed between its name and its figures
	} else if m := settingLine.FindStringSubmatch(line); m != nil && m[1] == "pkg" {
		s.pkg = m[2]
	} else if m != nil && !slices.Contains(in.run.Machine[m[1]], m[2]) {
		in.run.Machine[m[1]] = append(in.run.Machine[m[1]], m[2])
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
		key := Key{s.pkg, "Benchmark" + record.Name.String()}
		if in.byKey[key] == nil {
			in.byKey[key] = &Benchmark{Key: key}
			in.run.Benchmarks = append(in.run.Benchmarks, in.byKey[key])
		}
		in.byKey[key].Iterations = record.Iters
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
