package testbin

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/sys/proc"
)

// A Package has benchmarks that --bench admits.
type Package struct {
	Tree            *worktree.Tree
	Dir, ImportPath string
	// Nested means that it is in a module below the pattern's, which the go command's "./..." does not enter.
	Nested bool

	// askedIn is the folder in which the go command finds it, given env.
	askedIn  string
	env      []string
	declared []string
}

// Found is what a pattern stands for in a tree.
type Found struct {
	Packages []Package
	// Matched means that there is some package, with benchmarks or without.
	Matched bool
	// Excluded names the files with benchmarks that build constraints leave out.
	Excluded []string
	// Unlisted has an error for each nested module with benchmarks that cannot be listed.
	Unlisted []error
}

// Find resolves a pattern. With nested, "./..." also enters nested modules.
func (b *Builder) Find(ctx context.Context, tree *worktree.Tree, pattern string, nested bool) (found Found, _ error) {
	for _, q := range queries(tree, pattern, nested) {
		switch err := b.ask(ctx, tree, q, &found); {
		case err == nil:
		case ctx.Err() != nil || !q.nested:
			return found, fmt.Errorf("listing %s in %s: %w", pattern, tree.Name, err)
		case b.holdsBenchmarks(q.dir):
			module, _ := tree.Inside(q.dir)
			found.Unlisted = append(found.Unlisted, fmt.Errorf("the module in %s, which cannot be listed in %s: %s", module, tree.Name, proc.Gist(err)))
		}
	}
	return found, nil
}

func (b *Builder) ask(ctx context.Context, tree *worktree.Tree, q query, found *Found) error {
	const fields = "Dir,ImportPath,TestGoFiles,XTestGoFiles,InvalidGoFiles,IgnoredGoFiles"
	env := tree.Env()
	listings, err := b.list(ctx, q.dir, env, fields, "--", q.pattern)
	if q.nested && tree.Gowork != "" && !slices.ContainsFunc(listings, func(l listing) bool { return l.Dir != "" }) {
		env = []string{"GOWORK=off"} // go.work does not list this module
		listings, err = b.list(ctx, q.dir, env, fields, "--", q.pattern)
	}
	for _, l := range listings {
		if _, isInside := tree.Inside(l.Dir); !isInside {
			continue
		}
		found.Matched = true
		declared := b.Selection.declaredIn(l.Dir, slices.Concat(l.TestGoFiles, l.XTestGoFiles, l.InvalidGoFiles)...)
		for _, file := range l.IgnoredGoFiles {
			if slices.ContainsFunc(b.Selection.declaredIn(l.Dir, file), func(name string) bool { return !slices.Contains(declared, name) }) {
				found.Excluded = append(found.Excluded, file+" of "+l.ImportPath)
			}
		}
		if len(declared) > 0 {
			found.Packages = append(found.Packages, Package{
				Tree: tree, Dir: l.Dir, ImportPath: l.ImportPath, Nested: q.nested, askedIn: q.dir, env: env, declared: declared,
			})
		}
	}
	return err
}

type listing struct {
	Dir, ImportPath                                           string
	Standard                                                  bool
	TestGoFiles, XTestGoFiles, InvalidGoFiles, IgnoredGoFiles []string
	GoFiles, CgoFiles, CFiles, SFiles, EmbedFiles, Imports    []string
}

// list runs "go list" with the user's build flags, and gives the named fields of each package.
func (b *Builder) list(ctx context.Context, dir string, env []string, fields string, args ...string) ([]listing, error) {
	printed, err := proc.Output(ctx, dir, env, "go", slices.Concat([]string{"list", "-e", "-json=" + fields}, b.buildFlags, args)...)
	var listings []listing
	for decoder := json.NewDecoder(strings.NewReader(printed)); err == nil && decoder.More(); {
		listings = append(listings, listing{})
		err = decoder.Decode(&listings[len(listings)-1])
	}
	return listings, err
}

func (b *Builder) holdsBenchmarks(dir string) (found bool) {
	_ = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error {
		found = found || len(b.Selection.declaredIn("", path)) > 0
		return nil
	})
	return found
}

// A query is a pattern for "go list", and the folder to ask in.
type query struct {
	dir, pattern string
	nested       bool
}

// queries asks about a folder in that folder, so that it is built as a part of its own module.
func queries(tree *worktree.Tree, pattern string, nested bool) (queries []query) {
	dir, path := tree.Dir, pattern
	if inside, err := filepath.Rel(tree.Original, pattern); err == nil && filepath.IsAbs(pattern) {
		dir, path = tree.Root, inside
	} else if !strings.HasPrefix(pattern, ".") {
		if !inModule(dir, tree) {
			return nil
		}
		return []query{{dir: dir, pattern: pattern}}
	}
	path, recursive := strings.CutSuffix(path, "...")
	dir, pattern = filepath.Join(dir, path), "."
	if recursive {
		pattern = "./..."
	}
	if inModule(dir, tree) {
		queries = append(queries, query{dir: dir, pattern: pattern})
	}
	if !recursive || !nested {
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
			queries = append(queries, query{dir: path, pattern: pattern, nested: true})
		}
		return nil
	})
	return queries
}

func inModule(dir string, tree *worktree.Tree) bool {
	for exists(dir) && !exists(filepath.Join(dir, "go.mod")) && dir != tree.Root && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	return exists(filepath.Join(dir, "go.mod"))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
