package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// checkBaseSources makes sure that the base builds without the working tree's code, and
// names the files that it takes from there because git ignores them.
func (t *comparison) checkBaseSources(ctx context.Context, p *testPackage) error {
	listings, err := t.goList(ctx, filepath.Join(t.trees[base], p.dir), t.packageEnv(p, base),
		"Dir,Standard,GoFiles,CgoFiles,CFiles,SFiles,EmbedFiles,Imports", "-deps", "-test", ".")
	if err != nil {
		return fmt.Errorf("listing the sources of %s in %s: %w", p.importPath, t.describe(base), err)
	}
	var shared []string
	for _, l := range listings {
		if l.Standard {
			continue
		}
		p.runsPrograms = p.runsPrograms || slices.Contains(l.Imports, "os/exec")
		for _, file := range slices.Concat(l.GoFiles, l.CgoFiles, l.CFiles, l.SFiles, l.EmbedFiles) {
			path, err := filepath.EvalSymlinks(filepath.Join(l.Dir, file))
			if err != nil {
				continue // the generated main of the test
			}
			if inside, ok := below(t.trees[base], path); ok {
				if info, err := os.Stat(path); err == nil && info.ModTime().Equal(longAgo) {
					shared = append(shared, inside)
				}
			} else if inside, ok := below(t.root, path); ok && !within(t.scratch, path) {
				if !t.isIgnored(inside) {
					return fmt.Errorf("%s would be built with the working tree's %s, which it reaches from outside the repository; use a relative path to it",
						t.describe(base), inside)
				}
				if within(t.trees[base], l.Dir) { // unlike a module cache
					shared = append(shared, inside)
				}
			}
		}
	}
	t.shared = append(t.shared, shared...)
	return nil
}

// below gives a path relative to a folder that holds it.
func below(dir, path string) (inside string, ok bool) {
	inside, err := filepath.Rel(dir, path)
	return filepath.ToSlash(inside), err == nil && filepath.IsLocal(inside)
}

func (w *workspace) isIgnored(path string) bool {
	return slices.ContainsFunc(w.ignored, func(entry string) bool {
		return path == entry || strings.HasSuffix(entry, "/") && strings.HasPrefix(path, entry)
	})
}

func (t *comparison) warnOfShared() {
	if slices.Sort(t.shared); len(t.shared) > 0 {
		t.warn("not compared: %s, which git ignores, so that both sides are built with the working tree's; --before can generate each side's own",
			some(slices.Compact(t.shared)))
	}
}
