package problem

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// DefaultSeed picks the inputs and queries of both "go test -bench" and the command.
const DefaultSeed = 1

// Input says what the workloads run on: a file, or else something generated.
type Input struct {
	// Size is that of the generated input. Zero means the problem's default.
	Size int
	// Seed picks generated inputs and queries.
	Seed uint64

	// Path, if not empty, is the file to open, and Name what the user called it.
	Path, Name string
	// Format, if not empty, overrides the detection of the file's format.
	Format string
	// Options has the values that were given for the problem's Options, by name.
	Options map[string]string
	// Warn receives remarks that do not stop the reading.
	Warn func(string)

	// Workers is the number of threads that an implementation may use. Zero means one for each core.
	Workers int
	// Whole asks for the workloads of whole processes, whose Script has Ours.
	Whole bool
	// ProgramFormat is the format in which a program wants its input, where there is a choice.
	ProgramFormat string
}

// Read gives the input's file to a reader.
func Read[T any](in Input, read func(r io.Reader, name string) (T, error)) (T, error) {
	f, err := os.Open(in.Path)
	if err != nil {
		var zero T
		return zero, err
	}
	defer f.Close()
	return read(f, in.Name)
}

var unsafeInName = regexp.MustCompile(`[^\pL\pN_.-]+`)

// Label is the file's name as a benchmark name can hold it.
func (in Input) Label() string {
	name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(in.Name), ".-"), ".")
	if name == "" {
		return "stdin"
	}
	return unsafeInName.ReplaceAllString(name, "_")
}

// Named starts the name of a workload on an input of some size. One name means one
// input, so any seed but the default is part of it.
func (in Input) Named(label string, size int) string {
	name := fmt.Sprintf("input=%s/n=%d", label, size)
	if in.Seed != DefaultSeed {
		name += fmt.Sprint("/seed=", in.Seed)
	}
	return name
}
