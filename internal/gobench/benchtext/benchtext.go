// Package benchtext is the one parser of what "go test -bench" prints. Package compare feeds it saved files, and
// package testbin a running test binary.
//
// The Go benchmark format has a result on one line: a name, a number of iterations, and figures with their units.
// But package testing prints the name before the run and the rest after it, and a benchmark may print anything
// in between, with or without a newline. So the parser remembers the last name, finds the figures that belong to
// it, and hands the line that they should have made to benchfmt, which is benchstat's own reader.
package benchtext

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"
)

// A Kind is what a line says.
type Kind int

// The kinds of line. A benchmark that passes may print what looks like a Failure or a Crash, but only the
// go command writes a FailedPackage.
const (
	Other   Kind = iota
	Figures      // a result
	Damaged      // a result that cannot be read
	Unit         // how to read a unit
	Setting      // "key: value"
	Skip
	Failure
	Crash
	FailedPackage
	Pass
)

// A Line is one that has been parsed.
type Line struct {
	Kind Kind
	// Name is that of the benchmark as it was printed, or a Setting's key.
	Name string
	// Text is a Setting's value, or the reason for a Skip if that is known.
	Text string
	// Iterations and Values are those of Figures. A value that is not finite is left out.
	Iterations int
	Values     []Value
	// Err is why a line is Damaged, or a Crash that began like a result.
	Err error
}

// A Value is a figure in the unit in which it was printed.
type Value struct {
	Unit  string
	Value float64
}

// A Parser goes through the output of one test binary. The zero Parser is for output of unknown origin.
type Parser struct {
	// Functions, if set, are the benchmark functions that may run, and promise that -benchmem is on. With that
	// knowledge a result is found even where the benchmark's own printing runs into it. Call TakeName before Parse.
	Functions []string
	// Running is the benchmark that has printed its name, and whose figures may still come.
	Running string
	// Units has what the Unit lines so far have said.
	Units benchfmt.UnitMetadataMap

	reader benchfmt.Reader
}

var (
	resultLine  = regexp.MustCompile(`^Benchmark(?:[^\p{Ll}\s]\S*)?\s+\d+(?:\s+[-+.\dNI]|\s*$)`)
	nameLine    = regexp.MustCompile(`^(Benchmark(?:[^\p{Ll}\s]\S*)?)(?: *\t|\s*$)`)
	figuresLine = regexp.MustCompile(`(?:^|\s)(\d+ *\t *[\d.]+ \S+.*|^\s*\d+ +[\d.]+ ns/op.*)$`)
	settingLine = regexp.MustCompile(`^(\p{Ll}[^\s\p{Lu}:]*):(?:[ \t]+(.*?))?\s*$`)

	failedPackage = regexp.MustCompile(`^FAIL\s+\S+\s+(\d[\d.]*s|\[\w+ failed\])`)
	failureLine   = regexp.MustCompile(`^(?:Benchmark\S*\s+)?(\s*--- FAIL|FAIL\s*$|FAIL\t)`)
	crashLine     = regexp.MustCompile(`^(?:Benchmark\S*\s+)?(panic: |fatal error: |exit status \d|signal: \w|SIG[A-Z]+: )`)
	passLine      = regexp.MustCompile(`^(PASS\s*$|ok\s+\S+\s+(\d|\(cached))`)

	// These may stand anywhere in a line, and so are only for known Functions. The hooks of package testbin print a skip's log.
	knownName    = regexp.MustCompile(`^(Benchmark\S*) *\t`)
	knownFigures = regexp.MustCompile(`\d{1,10}(?:\t *\S+ \S+)*\t *\d+ B/op\t *\d+ allocs/op\r?$`)
	knownSkip    = regexp.MustCompile(`--- SKIP: (Benchmark\S*) (".*")\r?$`)
	logPlace     = regexp.MustCompile(`^\s*(\S+\.go:\d+:\s*)?`)
)

// FunctionOf is the function that a benchmark runs under.
func FunctionOf(name string) string {
	if end := strings.IndexAny(name, "/-"); end >= 0 {
		return name[:end]
	}
	return name
}

// TakeName looks in a line, which need not be whole yet, for the name of a benchmark
// of the known Functions. If there is one, it is now Running, and only what follows it is left.
func (p *Parser) TakeName(line []byte) (rest []byte) {
	for from := 0; ; {
		i := bytes.Index(line[from:], []byte("Benchmark"))
		if i < 0 {
			return line
		}
		from += i
		if m := knownName.FindSubmatch(line[from:]); m != nil && slices.Contains(p.Functions, FunctionOf(string(m[1]))) {
			p.Running = string(m[1])
			line, from = slices.Delete(line, 0, from+len(m[0])), 0
		} else {
			from++
		}
	}
}

// Parse takes the next line, without its newline.
func (p *Parser) Parse(line string) Line {
	switch {
	case strings.HasPrefix(line, "Unit "):
		_, _ = p.read(line) // a log line may start so too
		return Line{Kind: Unit}
	case p.Functions != nil:
		return p.parseKnown(line)
	}
	name, figures := nameLine.FindStringSubmatch(line), figuresLine.FindStringSubmatch(line)
	switch trimmed := strings.TrimSpace(line); {
	case resultLine.MatchString(trimmed):
		return p.finish(trimmed)
	case failedPackage.MatchString(line):
		return Line{Kind: FailedPackage}
	case failureLine.MatchString(line):
		return Line{Kind: Failure}
	case crashLine.MatchString(line):
		if name != nil {
			p.Running = name[1]
		}
		return Line{Kind: Crash}
	case passLine.MatchString(line):
		p.Running = ""
		return Line{Kind: Pass}
	case strings.Contains(line, "--- SKIP"):
		p.Running = ""
		return Line{Kind: Skip}
	case name != nil:
		p.Running = name[1]
	}
	if figures != nil && p.Running != "" {
		return p.finish(p.Running + " " + figures[1])
	}
	return parseSetting(line)
}

// parseKnown leaves a benchmark Running after its figures. They may be its own printing, and the true ones come last.
func (p *Parser) parseKnown(line string) Line {
	if skip := knownSkip.FindStringSubmatch(line); skip != nil {
		p.Running = ""
		log, _ := strconv.Unquote(skip[2]) // without it there is no reason
		return Line{Kind: Skip, Name: skip[1], Text: logPlace.ReplaceAllString(log, "")}
	}
	switch {
	case strings.HasPrefix(line, "--- BENCH: "): // its log follows
		p.Running = ""
	case p.Running == "":
		return parseSetting(line)
	case strings.Contains(line, "allocs/op"):
		if result, err := p.read(p.Running + " " + knownFigures.FindString(line)); err == nil {
			return result
		}
	}
	return Line{}
}

func parseSetting(line string) Line {
	if m := settingLine.FindStringSubmatch(line); m != nil {
		return Line{Kind: Setting, Name: m[1], Text: m[2]}
	}
	return Line{}
}

// finish reads what may be a result, or only a log line that starts like one.
func (p *Parser) finish(line string) Line {
	result, err := p.read(line)
	switch {
	case err == nil:
		p.Running = ""
		return result
	case strings.Contains(line, "/op") || strings.Contains(line, "\t"):
		return Line{Kind: Damaged, Err: err}
	}
	return Line{Kind: Crash, Err: err}
}

// read has benchfmt read one line.
func (p *Parser) read(line string) (Line, error) {
	p.reader.Reset(strings.NewReader(line), "")
	if !p.reader.Scan() {
		return Line{}, p.reader.Err()
	}
	if p.Units == nil {
		p.Units = make(benchfmt.UnitMetadataMap)
	}
	maps.Copy(p.Units, p.reader.Units())
	switch record := p.reader.Result().(type) {
	case *benchfmt.SyntaxError:
		return Line{}, fmt.Errorf("a damaged or cut-off result: %s", record.Msg)
	case *benchfmt.Result:
		result := Line{Kind: Figures, Name: "Benchmark" + record.Name.String(), Iterations: record.Iters}
		for _, v := range record.Values {
			if v.OrigUnit != "" { // benchfmt has turned ns into seconds
				v.Value = v.OrigValue
			}
			if !math.IsNaN(v.Value) && !math.IsInf(v.Value, 0) {
				result.Values = append(result.Values, Value{cmp.Or(v.OrigUnit, v.Unit), v.Value})
			}
		}
		return result, nil
	}
	return Line{}, nil
}
