package worktree

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/sys/proc"
)

func git(ctx context.Context, dir string, args ...string) (string, error) {
	out, err := proc.Output(ctx, dir, []string{"GIT_OPTIONAL_LOCKS=0"}, "git", args...)
	return strings.TrimSuffix(out, "\n"), err
}

func entries(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == 0 })
}

// checkOut writes a commit's files below to, submodules included. It goes through
// an index of its own: "git worktree" would write to the repository, and an archive
// would leave out what is marked export-ignore.
func checkOut(ctx context.Context, root, commit, to, index string) error {
	if err := onIndex(ctx, root, index, "read-tree", commit); err != nil {
		return err
	}
	if err := onIndex(ctx, root, index, "checkout-index", "--all", "--prefix="+filepath.ToSlash(to)+"/"); err != nil {
		return err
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

// onIndex runs git with an index that is not the repository's own.
func onIndex(ctx context.Context, root, index string, args ...string) error {
	var isolated []string
	for _, setting := range []string{
		"core.splitIndex=false", "core.sparseCheckout=false", "core.fsmonitor=false", "core.hooksPath=" + os.DevNull, "submodule.recurse=false",
	} {
		isolated = append(isolated, "-c", setting)
	}
	_, err := proc.Output(ctx, root, []string{"GIT_INDEX_FILE=" + index}, "git", slices.Concat(isolated, args)...)
	return err
}

// lendHistory makes a copy into a git repository whose HEAD is a commit, for code that asks git where it is or what
// version it has. The copy borrows the objects, and gets the branches and tags, but no remotes, hooks or credentials.
// It is written by hand, since "git clone" leaves out a commit that no ref leads to, as one that CI has fetched.
func (r Repository) lendHistory(ctx context.Context, commit, to string) error {
	answers, err := git(ctx, r.root, "rev-parse", "--git-path", "objects", "--git-path", "shallow")
	if err != nil {
		return err
	}
	paths := strings.Split(answers, "\n")
	for i, path := range paths {
		if !filepath.IsAbs(path) {
			paths[i] = filepath.Join(r.root, path)
		}
	}
	refs, err := git(ctx, r.root, "for-each-ref", "--format=%(objectname) %(refname)", "refs/heads", "refs/tags")
	if err != nil {
		return err
	}
	files := map[string]string{"HEAD": commit, "objects/info/alternates": paths[0], "packed-refs": refs, "refs/.keep": ""}
	if shallow, err := os.ReadFile(paths[1]); err == nil {
		files["shallow"] = strings.TrimSpace(string(shallow))
	}
	if len(commit) == 2*sha256.Size {
		files["config"] = "[core]\nrepositoryformatversion = 1\n[extensions]\nobjectformat = sha256"
	}
	for name, text := range files {
		path := filepath.Join(to, ".git", name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(strings.TrimPrefix(text+"\n", "\n")), 0o600)); err != nil {
			return err
		}
	}
	return onIndex(ctx, r.root, filepath.Join(to, ".git", "index"), "read-tree", commit)
}

func lackingSubmodule(ctx context.Context, dir, commit string) error {
	fetch := shellquote.Join("git", "-C", dir, "fetch")
	if (Repository{root: dir}).isShallow(ctx) {
		return fmt.Errorf("the submodule in %s is a shallow clone, and lacks the commit %.10s; deepen it with: %s --unshallow (in GitHub Actions, set fetch-depth: 0)",
			dir, commit, fetch)
	}
	return fmt.Errorf("the submodule in %s lacks the commit %.10s; fetch it with: %s origin %[2]s", dir, commit, fetch)
}

// below gives a path relative to a folder that holds it, with slashes.
func below(dir, path string) (inside string, ok bool) {
	inside, err := filepath.Rel(dir, path)
	return filepath.ToSlash(inside), err == nil && filepath.IsLocal(inside)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
