// Package worktree copies a git repository's commits, or its working tree, to where they can be built and run.
//
// The repository is only read. The working tree is copied too, so that a benchmark that writes files, or an edit that
// is made meanwhile, does no harm. Each copy builds and runs as the original would: it is a git repository, paths that
// lead out of it find the real neighbours, and paths that lead into the original find the copy.
package worktree

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/sys/proc"
)

// A Tree is source code to build.
type Tree struct {
	// Name is for messages, such as "the working tree".
	Name string
	// Root is the top of the tree, and Dir the user's folder in it. Original is the top of what it is a copy of.
	Root, Dir, Original string
	// Gowork is its value for GOWORK, where the go command would not find that itself.
	Gowork string

	// folder holds the copy and its surroundings.
	folder string
	// ignored are the files and folders that git ignores. Every copy gets the working tree's.
	ignored []string
}

// InPlace is the user's folder itself, with or without git.
func InPlace(dir string) (*Tree, error) {
	dir, err := filepath.Abs(dir)
	root := filepath.VolumeName(dir) + string(filepath.Separator)
	return &Tree{Name: "this folder", Root: root, Dir: dir, Original: root}, err
}

// NewScratch makes a temporary folder. Its name is short, since the path of a Unix socket must be. The name always has
// the same length, so that the same code gives the same binary but for that name.
func NewScratch() (string, error) {
	const letters = 5
	temp, err := filepath.EvalSymlinks(os.TempDir()) // as the go command will report it
	if err != nil {
		return "", err
	}
	scratch := filepath.Join(temp, "rb"+strings.ToLower(rand.Text()[:letters]))
	return scratch, os.Mkdir(scratch, 0o700)
}

// A Copy says what to copy.
type Copy struct {
	// Commit is empty for the working tree.
	Commit string
	// Folder is emptied, and then holds the copy.
	Folder, Name string
	// Writable means that a command will write there, so that nothing of the repository may be merely linked.
	Writable bool
}

// Copy makes one.
func (r Repository) Copy(ctx context.Context, c Copy) (*Tree, error) {
	t := &Tree{Name: c.Name, Root: placeFor(r.root, c.Folder), Original: r.root, folder: c.Folder}
	t.Dir = filepath.Join(t.Root, r.Prefix)
	if err := os.RemoveAll(c.Folder); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(t.Root, 0o700); err != nil {
		return nil, err
	}
	if err := r.fill(ctx, t, c.Commit); err != nil {
		return nil, err
	}
	if err := t.addIgnored(ctx, c.Writable); err != nil {
		return nil, err
	}
	gowork, err := proc.Output(ctx, filepath.Join(r.root, r.Prefix), []string{"GOTOOLCHAIN=local"}, "go", "env", "GOWORK")
	if err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	if err := t.redirect(strings.TrimSpace(gowork)); err != nil {
		return nil, err
	}
	linkSurroundings(r.root, t.Root)
	return t, nil
}

func (r Repository) fill(ctx context.Context, t *Tree, commit string) error {
	if commit != "" {
		if err := checkOut(ctx, r.root, commit, t.Root, t.folder+".index"); err != nil {
			return err
		}
		return r.lendHistory(ctx, commit, t.Root)
	}
	listed, err := git(ctx, r.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	if err != nil {
		return err
	}
	for _, path := range entries(listed) {
		if err := copyTree(ctx, filepath.Join(r.root, path), filepath.Join(t.Root, path), time.Time{}); err != nil {
			return err
		}
	}
	if tip := r.Head(ctx); tip != "" {
		return r.lendHistory(ctx, tip, t.Root)
	}
	return ctx.Err()
}

// longAgo dates the copies of ignored files, so that make takes them for stale, and
// so that those which nothing has generated anew can be told.
var longAgo = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

func (t *Tree) addIgnored(ctx context.Context, writable bool) error {
	listed, err := git(ctx, t.Original, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
	t.ignored = entries(listed)
	for _, path := range t.ignored {
		from, to := filepath.Join(t.Original, path), filepath.Join(t.Root, path)
		if !writable && isLarge(from) && os.MkdirAll(filepath.Dir(to), 0o700) == nil && os.Symlink(from, to) == nil {
			continue
		}
		if err := copyTree(ctx, from, to, longAgo); err != nil {
			return err
		}
	}
	return err
}

// Env is what programs need in their environment to work in the tree.
func (t *Tree) Env() []string {
	if t.Gowork == "" {
		return nil
	}
	return []string{"GOWORK=" + t.Gowork}
}

// Inside gives a path from the tree's root, with slashes, if it lies in the tree.
func (t *Tree) Inside(path string) (_ string, ok bool) { return below(t.Root, path) }

// Run runs a shell command in the user's folder.
func (t *Tree) Run(ctx context.Context, command string) error {
	shell := []string{"sh", "-c", command}
	if runtime.GOOS == "windows" {
		shell = []string{"cmd", "/C", command}
	}
	_, err := proc.Output(ctx, t.Dir, append(t.Env(), Withhold()...), shell[0], shell[1:]...)
	return err
}
