// Package policyfile reads .routebench.yml, in which a repository keeps its thresholds, the benchmarks that do not
// gate, and the regressions that it has accepted. docs/policy.md describes the file.
package policyfile

import (
	"context"
	"fmt"
	"path"
	"slices"

	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Name is the file's usual one.
const Name = ".routebench.yml"

var names = []string{Name, ".routebench.yaml"}

// A File is zero where the repository has none.
type File struct {
	// Path is from the root of the repository.
	Path   string
	Policy verdict.Policy
	Units  verdict.Units
	// rules says each entry in words, and text is the whole as it was saved.
	rules []string
	text  string
}

// Places lists the paths that the file may have, for a folder of a repository. The nearest come first.
func Places(folder string) (paths []string) {
	for folder = path.Clean(folder); ; folder = path.Dir(folder) {
		for _, name := range names {
			paths = append(paths, path.Join(folder, name))
		}
		if folder == "." {
			return paths
		}
	}
}

// Find reads the file that is nearest above the user's folder. An empty commit is the working tree.
func Find(ctx context.Context, r worktree.Repository, commit string) (found File, _ error) {
	for _, place := range Places(r.Prefix) {
		if found.Path != "" && path.Dir(place) != path.Dir(found.Path) {
			break
		}
		text, exists, err := r.ReadFile(ctx, commit, place)
		if exists && found.Path != "" {
			err = fmt.Errorf("there are both %s and %s; keep one", found.Path, place)
		} else if exists {
			found, err = Parse(text, place)
		}
		if err != nil {
			return File{}, err
		}
	}
	return found, nil
}

// ChangesSince says in words how the file differs from the base's.
func (f File) ChangesSince(base File) (changes []string) {
	for _, rule := range f.rules {
		if !slices.Contains(base.rules, rule) {
			changes = append(changes, fmt.Sprintf("%s now says: %s", f.Path, rule))
		}
	}
	for _, rule := range base.rules {
		if !slices.Contains(f.rules, rule) {
			changes = append(changes, fmt.Sprintf("%s no longer says: %s", base.Path, rule))
		}
	}
	inBoth := func(a, b File) []string {
		return slices.DeleteFunc(slices.Clone(a.rules), func(rule string) bool { return !slices.Contains(b.rules, rule) })
	}
	if !slices.Equal(inBoth(f, base), inBoth(base, f)) {
		changes = append(changes, f.Path+" has its rules in another order, and the last that matches counts")
	}
	if changes == nil && f.text != base.text && f.Path != "" {
		changes = append(changes, f.Path+" was edited, but its rules are the same")
	}
	return changes
}
