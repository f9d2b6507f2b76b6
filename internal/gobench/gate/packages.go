package gate

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A testPackage is a folder with benchmarks on at least one side.
type testPackage struct {
	dir        string // within the repository
	importPath string
	present    [sides]bool
	// nested means that only the gate's wider reading of "./..." found it.
	nested bool
	// outsideWorkspace means that go.work does not list its module.
	outsideWorkspace [sides]bool
	// runsPrograms means that its code, or a module that it uses, imports os/exec.
	runsPrograms bool
	// functions are its benchmark functions, in the order in which they run.
	functions [sides][]string
	binaries  [sides]string   // in the default layout
	linkers   [sides][]string // the linker's command lines, once known
	cache     *buildCache

	// sameAs is set if it is not timed, since it is the same as on the base or at an earlier commit.
	sameAs Presence
	// pilot are the results of the first pair.
	pilot               [sides][]testbin.Result
	severalThreadCounts bool
}

var threadSuffix = regexp.MustCompile(`-\d+$`)

// ownName is the name that a result's benchmark knows itself by. Under -cpu 1,2 several results have the same.
func (p *testPackage) ownName(result string) string {
	if p.severalThreadCounts {
		return threadSuffix.ReplaceAllString(result, "")
	}
	return result
}

// lacks reports whether the pilot run has shown a side not to have a benchmark, with a result or with sub-benchmarks.
func (p *testPackage) lacks(side int, benchmark string) bool {
	if p.pilot[side] == nil {
		return !slices.Contains(p.functions[side], benchtext.FunctionOf(benchmark))
	}
	return !slices.ContainsFunc(p.pilot[side], func(r testbin.Result) bool {
		return p.ownName(r.Name) == benchmark || strings.HasPrefix(r.Name, benchmark+"/")
	})
}

func (w *workspace) packageEnv(p *testPackage, side int) []string {
	if p.outsideWorkspace[side] {
		return append(w.env(side), "GOWORK=off")
	}
	return w.env(side)
}

// goList runs "go list" with the user's build flags, and gives the named fields of each package.
func (w *workspace) goList(ctx context.Context, dir string, env []string, fields string, args ...string) ([]listing, error) {
	printed, err := proc.Output(ctx, dir, env, "go", slices.Concat([]string{"list", "-e", "-json=" + fields}, w.BuildFlags, args)...)
	var listings []listing
	for decoder := json.NewDecoder(strings.NewReader(printed)); err == nil && decoder.More(); {
		listings = append(listings, listing{})
		err = decoder.Decode(&listings[len(listings)-1])
	}
	return listings, err
}

type listing struct {
	Dir, ImportPath                                           string
	Standard                                                  bool
	TestGoFiles, XTestGoFiles, InvalidGoFiles, IgnoredGoFiles []string
	GoFiles, CgoFiles, CFiles, SFiles, EmbedFiles, Imports    []string
}

// findPackages resolves patterns on each side. Unlike the go command it lets
// "./..." enter nested modules, which would otherwise go ungated without a word.
func (t *comparison) findPackages(ctx context.Context) error {
	for _, pattern := range t.Packages {
		matched := false
		for _, side := range []int{head, base} {
			for _, q := range t.queries(t.trees[side], pattern) {
				found, err := t.ask(ctx, side, q)
				matched = matched || found
				switch {
				case err == nil:
				case ctx.Err() != nil || side == head && !q.nested:
					return headError{fmt.Errorf("listing %s in %s: %w", pattern, t.describe(side), err)}
				case holdsBenchmarks(q.dir):
					module, _ := filepath.Rel(t.trees[side], q.dir) // it lies within
					t.warnOfGap("not compared: the module in %s, which cannot be listed in %s: %s", module, t.describe(side),
						proc.Gist(err))
				}
			}
		}
		if !matched {
			return headError{fmt.Errorf("the pattern %s matches no package in this repository", pattern)}
		}
	}
	return nil
}

// ask adds the packages that a query finds, and reports whether there is any, with benchmarks or without.
func (t *comparison) ask(ctx context.Context, side int, q query) (matched bool, err error) {
	list := func(env ...string) ([]listing, error) {
		return t.goList(ctx, q.dir, append(t.env(side), env...),
			"Dir,ImportPath,TestGoFiles,XTestGoFiles,InvalidGoFiles,IgnoredGoFiles", q.pattern)
	}
	listings, err := list()
	outside := q.nested && t.workFiles[side] != "" && (err != nil || !slices.ContainsFunc(listings, func(l listing) bool {
		return l.Dir != ""
	}))
	if outside {
		listings, err = list("GOWORK=off")
	}
	for _, l := range listings {
		dir, relErr := filepath.Rel(t.trees[side], l.Dir)
		if relErr != nil || !filepath.IsLocal(dir) {
			continue
		}
		matched = true
		built := testbin.Declared(l.Dir, slices.Concat(l.TestGoFiles, l.XTestGoFiles, l.InvalidGoFiles))
		if side == head {
			t.warnOfExcluded(l, built)
		}
		if len(built) == 0 {
			continue
		}
		i := slices.IndexFunc(t.packages, func(p *testPackage) bool { return p.dir == dir })
		if i < 0 {
			i = len(t.packages)
			t.packages = append(
				t.packages,
				&testPackage{
					dir:                 dir,
					importPath:          l.ImportPath,
					nested:              true,
					severalThreadCounts: t.SeveralThreadCounts,
					cache:               newBuildCache(),
				},
			)
		}
		p := t.packages[i]
		p.present[side], p.outsideWorkspace[side], p.nested = true, outside, p.nested && q.nested
	}
	return matched, err
}

func (t *comparison) warnOfExcluded(l listing, built []string) {
	for _, file := range l.IgnoredGoFiles {
		if slices.ContainsFunc(testbin.Declared(l.Dir, []string{file}), func(name string) bool {
			return !slices.Contains(built, name) && t.Admits(name)
		}) {
			t.warn("not compared: the benchmarks in %s of %s, which build constraints leave out; see --tags", file, l.ImportPath)
		}
	}
}

func holdsBenchmarks(dir string) (found bool) {
	_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
		found = found || len(testbin.Declared("", []string{path})) > 0
		return nil
	})
	return found
}

// A query is a pattern for "go list", and the folder to ask in.
type query struct {
	dir, pattern string
	nested       bool
}

func (w *workspace) queries(tree, pattern string) (queries []query) {
	dir, path := filepath.Join(tree, w.prefix), pattern
	if inside, err := filepath.Rel(w.root, pattern); err == nil && filepath.IsAbs(pattern) {
		dir, path = tree, inside
	} else if !strings.HasPrefix(pattern, ".") {
		if !inModule(dir, tree) {
			return nil
		}
		return []query{{dir: dir, pattern: pattern}}
	}
	path, recursive := strings.CutSuffix(path, "...")
	dir = filepath.Join(dir, path)
	if inModule(dir, tree) {
		queries = append(queries, query{dir: dir, pattern: "."})
	}
	if !recursive {
		return queries
	}
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || path == dir {
			return nil //nolint:nilerr // a folder that only one side has
		}
		if name := entry.Name(); name == "testdata" || name == "vendor" || name[0] == '.' || name[0] == '_' {
			return fs.SkipDir
		}
		if exists(filepath.Join(path, "go.mod")) {
			queries = append(queries, query{dir: path, nested: true})
		}
		return nil
	})
	for i := range queries {
		queries[i].pattern = "./..."
	}
	return queries
}

func inModule(dir, tree string) bool {
	for above := dir; exists(dir) && strings.HasPrefix(above, tree); above = filepath.Dir(above) {
		if exists(filepath.Join(above, "go.mod")) {
			return true
		}
	}
	return false
}
