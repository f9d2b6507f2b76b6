package main

import (
	"strings"
	"text/template"
)

// change says how the subject package differs from its base.
type change struct {
	// Padding adds code and data that no benchmark runs, which moves what they do run.
	Padding []int
	// Slower names a function that does 21 units of work for 20.
	Slower string
	// Allocates names a function that allocates once more.
	Allocates string
	// Audited names a function that calls audit, which adds about a tenth to its time.
	Audited string
}

// kinds are four quick benchmarks: arithmetic, branches, memory and allocation.
var kinds = []string{"Hash", "Sort", "Lookup", "Format"}

// auditSteps suit each kind's time, in steps of about a nanosecond.
var auditSteps = map[string]int{"Hash": 900, "Sort": 700, "Lookup": 1200, "Format": 1000}

var subjectSource = template.Must(template.New("").Parse(`package subject

import (
	"slices"
	"strconv"
)

var (
	text    = make([]byte, 400)
	numbers = make([]int, 48)
	scratch = make([]int, len(numbers))
	index   = map[int]int{}
	cursor  int
	Sink    int
	Kept    []byte
	Hooks   []func(int) int
)

func init() {
	for i := range numbers {
		numbers[i] = i * 7919 % 101
	}
	for i := range 4096 {
		index[i*31] = i
	}
}
{{range $i, $steps := .Padding}}
var table{{$i}} = [{{$steps}}]int{1}

func unused{{$i}}(x int) int {
	{{range $steps}}x = x*31 + table{{$i}}[{{.}}]
	{{end}}return x
}

func init() { Hooks = append(Hooks, unused{{$i}}) }
{{end}}
//go:noinline
func unitOfHash() int {
	h := uint32(2166136261)
	for _, c := range text {
		h = (h ^ uint32(c)) * 16777619
	}
	return int(h)
}

//go:noinline
func unitOfSort() int {
	copy(scratch, numbers)
	slices.Sort(scratch)
	return scratch[0]
}

//go:noinline
func unitOfLookup() (sum int) {
	for range 100 {
		cursor = (cursor + 37) % 4096
		sum += index[cursor*31]
	}
	return sum
}

//go:noinline
func unitOfFormat() int {
	Kept = make([]byte, 0, 400)
	for _, n := range numbers {
		Kept = strconv.AppendInt(Kept, int64(n)*1000003, 10)
	}
	return len(Kept)
}

//go:noinline
func audit(steps int) {
	x := Sink | 1
	for range steps {
		x = x*x + 1
	}
	Sink = x
}
{{range .Kinds}}
func {{.}}() {
	for range {{if eq . $.Slower}}21{{else}}20{{end}} {
		Sink += unitOf{{.}}()
	}
	{{if eq . $.Allocates}}Kept = make([]byte, 24){{end}}
	{{if eq . $.Audited}}audit({{index $.Steps .}}){{end}}
}
{{end}}`))

func (c change) source() (string, error) {
	var b strings.Builder
	err := subjectSource.Execute(&b, struct {
		change
		Kinds []string
		Steps map[string]int
	}{c, kinds, auditSteps})
	return b.String(), err
}

func benchmarkSource() string {
	source := "package subject\n\nimport \"testing\"\n"
	for _, kind := range kinds {
		source += "\nfunc Benchmark" + kind + "(b *testing.B) {\n\tfor range b.N {\n\t\t" + kind + "()\n\t}\n}\n"
	}
	return source
}
