package worktree

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Borrowed goes through the source files of a build, and names those that are the working tree's because git ignores
// them. Any other file of the working tree is an error, since an old commit would then be built with new code.
func (t *Tree) Borrowed(sources []string) (borrowed []string, _ error) {
	for _, source := range sources {
		path, err := filepath.EvalSymlinks(source)
		if err != nil {
			continue // the generated main of a test
		}
		if inside, ok := t.Inside(path); ok {
			if info, err := os.Stat(path); err == nil && info.ModTime().Equal(longAgo) {
				borrowed = append(borrowed, inside)
			}
		} else if inside, ok := below(t.Original, path); ok {
			if !t.isIgnored(inside) {
				return nil, fmt.Errorf("%s would be built with the working tree's %s, which it reaches from outside the repository; use a relative path to it",
					t.Name, inside)
			}
			if _, isLinked := t.Inside(source); isLinked { // unlike a module cache
				borrowed = append(borrowed, inside)
			}
		}
	}
	return borrowed, nil
}

func (t *Tree) isIgnored(path string) bool {
	return slices.ContainsFunc(t.ignored, func(entry string) bool {
		return path == entry || strings.HasSuffix(entry, "/") && strings.HasPrefix(path, entry)
	})
}
