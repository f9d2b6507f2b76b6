package gate

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A testPackage is a folder with benchmarks on at least one side.
type testPackage struct {
	dir        string // within the repository
	importPath string
	present    [sides]bool
	binaries   [sides]string
	links      int             // how many so far
	linkers    [sides][]string // the linker's command lines, once known
}

var benchmarkFunc = regexp.MustCompile(`(?m)^func Benchmark`)

// findPackages resolves patterns on each side. Unlike the go command it lets
// "./..." enter nested modules, which would otherwise go ungated without a word.
func (w *workspace) findPackages(ctx context.Context, patterns []string) ([]*testPackage, error) {
	var found []*testPackage
	for _, pattern := range patterns {
		matched := false
		for side, tree := range w.trees {
			for _, q := range w.queries(tree, pattern) {
				listing, err := output(ctx, q.dir, w.env(), "go", "list", "-e", "-f", `{{.Dir}}{{"\t"}}{{.ImportPath}}{{range .TestGoFiles}}{{"\t"}}{{.}}{{end}}{{range .XTestGoFiles}}{{"\t"}}{{.}}{{end}}{{range .InvalidGoFiles}}{{"\t"}}{{.}}{{end}}`, q.pattern)
				if err != nil {
					return nil, fmt.Errorf("listing %s in %s: %w", pattern, w.describe(side), err)
				}
				for line := range strings.Lines(listing) {
					fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
					dir, err := filepath.Rel(tree, fields[0])
					if err != nil || !filepath.IsLocal(dir) {
						continue
					}
					matched = true
					if hasBenchmarks(fields[0], fields[2:]) {
						i := slices.IndexFunc(found, func(p *testPackage) bool { return p.dir == dir })
						if i < 0 {
							i = len(found)
							found = append(found, &testPackage{dir: dir})
						}
						found[i].present[side], found[i].importPath = true, fields[1]
					}
				}
			}
		}
		if !matched {
			return nil, fmt.Errorf("the pattern %s matches no package in this repository", pattern)
		}
	}
	return found, nil
}

func hasBenchmarks(dir string, files []string) bool {
	return slices.ContainsFunc(files, func(name string) bool {
		source, err := os.ReadFile(filepath.Join(dir, name))
		return err != nil || benchmarkFunc.Match(source) // the build will say what is wrong
	})
}

// A query is a pattern for "go list", and the folder to ask in.
type query struct{ dir, pattern string }

func (w *workspace) queries(tree, pattern string) (queries []query) {
	dir, path := filepath.Join(tree, w.prefix), pattern
	if inside, err := filepath.Rel(w.root, pattern); err == nil && filepath.IsAbs(pattern) {
		dir, path = tree, inside
	} else if !strings.HasPrefix(pattern, ".") {
		if !inModule(dir, tree) {
			return nil
		}
		return []query{{dir, pattern}}
	}
	path, recursive := strings.CutSuffix(path, "...")
	dir = filepath.Join(dir, path)
	if inModule(dir, tree) {
		queries = append(queries, query{dir, "."})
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
			queries = append(queries, query{dir: path})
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

func (w *workspace) describe(side int) string {
	if side == base {
		return fmt.Sprintf("the base (%.10s)", w.commit)
	}
	return "the working tree"
}
