package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/base/proc"
)

func git(ctx context.Context, dir string, args ...string) (string, error) {
	out, err := proc.Output(ctx, dir, []string{"GIT_OPTIONAL_LOCKS=0"}, "git", args...)
	return strings.TrimSuffix(out, "\n"), err
}

func entries(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == 0 })
}

// checkOut writes a commit's files below to, submodules included. It goes through
// an index of its own: a worktree would write to the repository, and an archive
// would leave out what is marked export-ignore.
func checkOut(ctx context.Context, root, commit, to, index string) error {
	env := []string{"GIT_INDEX_FILE=" + index}
	var isolated []string
	for _, setting := range []string{
		"core.splitIndex=false", "core.sparseCheckout=false", "core.fsmonitor=false", "core.hooksPath=" + os.DevNull, "submodule.recurse=false",
	} {
		isolated = append(isolated, "-c", setting)
	}
	for _, args := range [][]string{{"read-tree", commit}, {"checkout-index", "--all", "--prefix=" + filepath.ToSlash(to) + "/"}} {
		if _, err := proc.Output(ctx, root, env, "git", slices.Concat(isolated, args)...); err != nil {
			return err
		}
	}
	tree, err := git(ctx, root, "ls-tree", "-r", "-z", commit)
	for _, entry := range entries(tree) {
		mode, path, _ := strings.Cut(entry, "\t")
		if pinned, ok := strings.CutPrefix(mode, "160000 commit "); ok && exists(filepath.Join(root, path, ".git")) {
			if _, err := git(ctx, filepath.Join(root, path), "cat-file", "-e", pinned+"^{commit}"); err != nil && ctx.Err() == nil {
				return lackingSubmodule(ctx, filepath.Join(root, path), pinned)
			}
			if err := checkOut(ctx, filepath.Join(root, path), pinned, filepath.Join(to, path), index); err != nil {
				return fmt.Errorf("submodule %s: %w", path, err)
			}
		}
	}
	return err
}

func lackingSubmodule(ctx context.Context, dir, commit string) error {
	fetch := shellquote.Join("git", "-C", dir, "fetch")
	if (repository{root: dir}).isShallow(ctx) {
		return fmt.Errorf("the submodule in %s is a shallow clone, and lacks the commit %.10s; deepen it with: %s --unshallow (in GitHub Actions, set fetch-depth: 0)",
			dir, commit, fetch)
	}
	return fmt.Errorf("the submodule in %s lacks the commit %.10s; fetch it with: %s origin %[2]s", dir, commit, fetch)
}

// within reports whether path is dir, or lies below it.
func within(dir, path string) bool {
	inside, err := filepath.Rel(dir, path)
	return err == nil && filepath.IsLocal(inside)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
