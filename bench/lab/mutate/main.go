//go:build linux

// Mutate makes small changes to our implementations of route, cycle, connect and lookup,
// and counts how many of them the suites of package props notice, with no other test.
// It lists the survivors on standard error.
package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/bench/lab/internal/product"
	"github.com/routebench/routebench/internal/base/table"
)

var (
	problems = []string{"route", "cycle", "connect", "lookup"}
	// notImplementations are the files of those packages that no suite is meant to judge.
	notImplementations = []string{"anycast.go", "kosaraju.go", "file.go", "ortc.go", "partial.go", "lookup.go", "kernel_amd64.go"}
	// unjudged are functions that give names and sizes, and no answers.
	unjudged = []string{"Impls", "String", "Size", "size", "bytes", "bytesOf"}

	most = flag.Int("most", 200, "try at most this many of a problem's mutants, drawn with a fixed seed")
	only = flag.String("only", "", "try only the mutants whose description matches this `regexp`")
)

// The fates of a mutant.
const (
	caught = iota
	hung
	survived
	unreached
	fates
)

func main() {
	flag.Parse()
	if err := mutate(); err != nil {
		log.Fatal(err)
	}
}

func mutate() error {
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return err
	}
	if err := product.EnterRoot(); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "routebench-mutate-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	mutants, err := writeOverlay(scratch)
	if err != nil {
		return err
	}
	subjects, err := findSubjects(scratch)
	if err != nil {
		return err
	}
	t := table.New("problem", ">mutants", ">tried", ">refuted or crashed", ">hung", ">survived", ">never reached")
	for _, problem := range problems {
		var counts [fates]int
		made := slices.DeleteFunc(slices.Clone(mutants), func(m mutant) bool { return filepath.Base(filepath.Dir(m.File)) != problem })
		tried := slices.DeleteFunc(sample(made), func(m mutant) bool { return !wanted.MatchString(m.String()) })
		for _, m := range tried {
			fate := m.try(subjects)
			if counts[fate]++; fate >= survived {
				log.Println([fates]string{survived: "survived", unreached: "unreached"}[fate], m)
			}
		}
		cells := []string{problem, fmt.Sprint(len(made)), fmt.Sprint(len(tried))}
		for _, n := range counts {
			cells = append(cells, fmt.Sprint(n))
		}
		t.Add(cells...)
	}
	return t.Write(os.Stdout, "markdown")
}

func sample(mutants []mutant) (drawn []mutant) {
	for _, i := range slices.Sorted(slices.Values(rand.New(rand.NewPCG(1, 1)).Perm(len(mutants))[:min(*most, len(mutants))])) {
		drawn = append(drawn, mutants[i])
	}
	return drawn
}

// writeOverlay writes the mutated files, and the list of them for "go build -overlay".
func writeOverlay(scratch string) (mutants []mutant, err error) {
	texts := make(map[string][]byte)
	files := token.NewFileSet()
	checker := types.Config{Importer: importer.ForCompiler(files, "source", nil)}
	for _, problem := range problems {
		dir := filepath.Join("algos", problem)
		parsed, info, err := load(files, checker, dir)
		if err != nil {
			return nil, err
		}
		for _, file := range parsed {
			m := mutator{files: files, info: info, path: files.File(file.Pos()).Name(), mutants: &mutants}
			if m.source, err = os.ReadFile(m.path); err != nil {
				return nil, err
			}
			if !slices.Contains(notImplementations, filepath.Base(m.path)) {
				texts[m.path] = m.rewrite(file)
			}
		}
		texts[filepath.Join(dir, "mutant.go")] = fmt.Appendf(nil, switchSource, problem)
	}
	return mutants, writeReplacements(scratch, texts)
}

// writeReplacements takes the new texts by the paths of the files that they stand for.
func writeReplacements(scratch string, texts map[string][]byte) error {
	var overlay struct{ Replace map[string]string }
	overlay.Replace = make(map[string]string)
	for path, text := range texts {
		path, err := filepath.Abs(path) // the trial is built from another folder
		if err != nil {
			return err
		}
		overlay.Replace[path] = filepath.Join(scratch, fmt.Sprint(len(overlay.Replace), ".go"))
		if err := os.WriteFile(overlay.Replace[path], text, 0o600); err != nil {
			return err
		}
	}
	listing, err := json.Marshal(overlay)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(scratch, "overlay.json"), listing, 0o600)
}

func load(files *token.FileSet, checker types.Config, dir string) (parsed []*ast.File, _ *types.Info, err error) {
	listed, err := build.ImportDir(dir, 0)
	if err != nil {
		return nil, nil, err
	}
	for _, name := range listed.GoFiles {
		file, err := parser.ParseFile(files, filepath.Join(dir, name), nil, 0)
		if err != nil {
			return nil, nil, err
		}
		parsed = append(parsed, file)
	}
	info := &types.Info{Types: make(map[ast.Expr]types.TypeAndValue)}
	_, err = checker.Check(dir, files, parsed, info)
	return parsed, info, err
}

// A subject is an implementation, with its vector kernels or without.
type subject struct {
	binary, name string
	took         time.Duration
	reached      map[int]int // how often, by mutant
}

// run limits CPU time, so that a busy machine makes nothing hang. The state is nil if it could not start.
func (s subject) run(id int, limit time.Duration) (_ *os.ProcessState, said []byte) {
	cmd := exec.Command(s.binary, s.name, fmt.Sprint(math.Ceil(limit.Seconds())))
	cmd.Env = append(cmd.Environ(), fmt.Sprint("MUTANT=", id))
	said, _ = cmd.CombinedOutput() // the state tells how it ended
	return cmd.ProcessState, said
}

// findSubjects builds the trial, and checks each implementation unchanged.
func findSubjects(scratch string) (subjects []subject, err error) {
	for _, tags := range []string{"vector", "purego"} {
		binary := filepath.Join(scratch, tags)
		overlay := filepath.Join(scratch, "overlay.json")
		build := exec.Command("go", "build", "-C", "bench/lab", "-tags", tags, "-overlay", overlay, "-o", binary, "./mutate/trial")
		if said, err := build.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w\n%s", err, said)
		}
		names, err := exec.Command(binary).Output()
		if err != nil {
			return nil, err
		}
		for name := range strings.FieldsSeq(string(names)) {
			if tags == "purego" && name != "lookup/direct" {
				continue // it has no kernels, or is listed with each
			}
			s := subject{binary: binary, name: name, reached: make(map[int]int)}
			state, said := s.run(0, time.Hour)
			if state == nil || !state.Success() {
				return nil, fmt.Errorf("%s fails unchanged: %v", name, state)
			}
			for line := range strings.Lines(string(said)) {
				var id, times int
				if _, err := fmt.Sscan(line, &id, &times); err == nil {
					s.reached[id] = times
				}
			}
			s.took = state.UserTime() + state.SystemTime()
			log.Printf("%s takes %v", name, s.took.Round(time.Millisecond))
			subjects = append(subjects, s)
		}
	}
	return subjects, nil
}

const (
	// The subjects that reach a mutant are tried, those that reach it most often first, until effort is spent.
	effort = 4 * time.Second
	// A check that takes patience times as long as without the mutant, and a second more, has hung.
	patience = 2
)

func (m mutant) try(subjects []subject) (fate int) {
	fate, spent := unreached, time.Duration(0)
	slices.SortStableFunc(subjects, func(a, b subject) int { return cmp.Compare(b.reached[m.ID], a.reached[m.ID]) })
	for _, s := range subjects {
		if s.reached[m.ID] == 0 || spent > effort {
			break
		}
		switch state, _ := s.run(m.ID, patience*s.took+time.Second); {
		case state == nil || !state.Exited():
			return hung
		case !state.Success():
			return caught
		}
		spent += s.took
		fate = survived
	}
	return fate
}
