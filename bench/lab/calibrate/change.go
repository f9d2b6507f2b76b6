package main

import (
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/pprof/profile"
)

// pad adds code and data that no benchmark runs, which moves what they do run.
func (s subject) pad(r *rand.Rand) error {
	var source strings.Builder
	fmt.Fprintf(&source, "package %s\n\nvar calibrationHooks []func(int) int\n", s.name)
	for i := range 1 + r.IntN(4) {
		steps := 1 + r.IntN(60)
		fmt.Fprintf(&source, "\nvar calibrationTable%d = [%d]int{1}\n\nfunc calibrationUnused%[1]d(x int) int {\n", i, steps)
		for step := range steps {
			fmt.Fprintf(&source, "\tx = x*31 + calibrationTable%d[%d]\n", i, step)
		}
		fmt.Fprintf(&source, "\treturn x\n}\n\nfunc init() { calibrationHooks = append(calibrationHooks, calibrationUnused%d) }\n", i)
	}
	return os.WriteFile(filepath.Join(s.dir, "a_calibration.go"), []byte(source.String()), 0o644)
}

// A site is a function of the repository's own code, in which a delay can be planted.
type site struct {
	function, file string
	line           int
}

// findSite profiles a benchmark, and returns the function that it calls for most of its time, if one is written in Go.
func (l *lab) findSite(ctx context.Context, s subject, benchmark string) (best site, found bool, err error) {
	path := s.old + ".pprof"
	if _, err := s.bench(ctx, s.old, "-test.bench="+only(benchmark), "-test.benchtime=300ms", "-test.cpuprofile="+path); err != nil {
		return best, false, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return best, false, err
	}
	p, err := profile.ParseData(data)
	if err != nil {
		return best, false, err
	}
	samples := make(map[site]int64)
	for _, sample := range p.Sample {
		var outermost site
		for _, location := range sample.Location {
			for _, line := range location.Line {
				if f := line.Function; strings.HasPrefix(f.Filename, l.dir) && strings.HasSuffix(f.Filename, ".go") &&
					!strings.HasSuffix(f.Filename, "_test.go") {
					outermost = site{f.Name, f.Filename, int(f.StartLine)}
				}
			}
		}
		if outermost.file != "" {
			if samples[outermost] += sample.Value[0]; samples[outermost] > samples[best] {
				best = outermost
			}
		}
	}
	return best, best.file != "", nil
}

// The delay is a chain of multiplications, which nothing can overlap or skip. It comes once
// in some calls, so that its cost is in proportion to its steps, however quick a call is.
// Both numbers are data, so that builds with more or fewer have the very same code.
const delaySource = `package %s

var calibrationCalls int
var calibrationSink uint64

var calibrationSteps = [...]int{%d, %d}

//go:noinline
func calibrationDelay() {
	x := calibrationSink
	for i := calibrationSteps[0]; i > 0; i-- {
		x = x*6364136223846793005 + 1
		x ^= x >> 29
	}
	calibrationSink, calibrationCalls = x, calibrationSteps[1]
}
`

// A delay takes so many steps, once in every so many calls.
type delay struct{ steps, every float64 }

// plant makes a function call the delay, and returns what sets that. It is nil if the function is not found.
func (at site) plant() (set func(delay) error, err error) {
	source, err := os.ReadFile(at.file)
	if err != nil {
		return nil, err
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, at.file, source, 0)
	if err != nil {
		return nil, err
	}
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil && files.Position(f.Pos()).Line == at.line {
			const call = "if calibrationCalls--; calibrationCalls <= 0 { calibrationDelay() };"
			edited := slices.Insert(source, files.Position(f.Body.Lbrace).Offset+1, []byte(call)...)
			if err := os.WriteFile(at.file, edited, 0o644); err != nil {
				return nil, err
			}
			return func(d delay) error {
				return os.WriteFile(filepath.Join(filepath.Dir(at.file), "a_delay.go"),
					fmt.Appendf(nil, delaySource, file.Name.Name, int(d.steps), int(d.every)), 0o644)
			}, nil
		}
	}
	return nil, nil
}
