package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A workspace holds a copy of each side. The working tree is copied too, so that
// a benchmark that writes files, or an edit made meanwhile, does no harm.
type workspace struct {
	repository
	testbin.Toolchain
	// linker, if set, is one that makes mirrors, in place of the go command's.
	linker string
	// allCores are those that the user has allowed.
	allCores cores.Set
	// commits are the sides. The head's is empty where it is the working tree.
	commits [sides]string
	scratch string
	trees   [sides]string
	// workFiles are each side's value for GOWORK, where the go command would not find it.
	workFiles [sides]string
	// ignored are the files and folders that git ignores, and that both sides are given.
	ignored []string
	// hooksFailed means that some binary could be built only without the gate's hooks.
	hooksFailed atomic.Bool
}

func (w *workspace) canRunInStep() bool { return w.Overlay != "" && !w.hooksFailed.Load() }

func newWorkspace(ctx context.Context, o Options, repo repository, commits [sides]string, scratch string) (*workspace, error) {
	scratch, err := filepath.EvalSymlinks(scratch) // as the go command will report it
	if err != nil {
		return nil, err
	}
	w := &workspace{repository: repo, commits: commits, scratch: scratch, allCores: cores.All()}
	if w.Toolchain, err = testbin.NewToolchain(ctx, o.Options, scratch); err != nil {
		return nil, err
	}
	listed, err := git(ctx, w.root, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
	if err != nil {
		return nil, err
	}
	w.ignored = entries(listed)
	for side, name := range sideNames {
		w.trees[side] = filepath.Join(scratch, name, repo.root[len(filepath.VolumeName(repo.root)):])
		if err := w.fill(ctx, side, o.Before != ""); err != nil {
			return nil, err
		}
	}
	return w, nil
}

// fill makes one side's copy. If a command is to write in it, nothing of the repository is merely linked.
func (w *workspace) fill(ctx context.Context, side int, writable bool) error {
	tree := w.trees[side]
	if err := os.MkdirAll(tree, 0o700); err != nil {
		return err
	}
	if err := os.Mkdir(w.temp(side), 0o700); err != nil {
		return err
	}
	var err error
	if w.commits[side] != "" {
		err = checkOut(ctx, w.root, w.commits[side], tree, filepath.Join(w.scratch, "index"))
	} else {
		err = w.copyWorkingTree(ctx, tree)
	}
	if err != nil {
		return err
	}
	for _, path := range w.ignored {
		from, to := filepath.Join(w.root, path), filepath.Join(tree, path)
		if !writable && isLarge(from) && os.MkdirAll(filepath.Dir(to), 0o700) == nil && os.Symlink(from, to) == nil {
			continue
		}
		if err := copyTree(ctx, from, to, longAgo); err != nil {
			return err
		}
	}
	if err := w.redirect(side); err != nil {
		return err
	}
	linkSurroundings(w.root, tree)
	return nil
}

// longAgo dates the copies of ignored files, so that make takes them for stale, and
// so that those which nothing has generated anew can be told.
var longAgo = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// temp is where the go command and the benchmarks leave their temporary files.
func (w *workspace) temp(side int) string { return filepath.Join(w.scratch, "t"+strconv.Itoa(side)) }

func (w *workspace) env(side int) []string {
	env := []string{"TMPDIR=" + w.temp(side), "TMP=" + w.temp(side), "GOTMPDIR=" + w.temp(side)}
	if w.workFiles[side] != "" {
		env = append(env, "GOWORK="+w.workFiles[side])
	}
	return env
}

// prepare runs the user's command in one side's copy of the user's folder.
func (w *workspace) prepare(ctx context.Context, side int, command string) error {
	shell := []string{"sh", "-c", command}
	if runtime.GOOS == "windows" {
		shell = []string{"cmd", "/C", command}
	}
	if _, err := proc.Output(ctx, filepath.Join(w.trees[side], w.prefix), w.env(side), shell[0], shell[1:]...); err != nil {
		return fmt.Errorf("--before failed in %s: %w", w.describe(side), err)
	}
	return nil
}

func (w *workspace) describe(side int) string {
	switch {
	case side == base:
		return fmt.Sprintf("the base (%.10s)", w.commits[base])
	case w.commits[head] != "":
		return fmt.Sprintf("commit %.10s", w.commits[head])
	}
	return "the working tree"
}

func (w *workspace) copyWorkingTree(ctx context.Context, tree string) error {
	listed, err := git(ctx, w.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	for _, path := range entries(listed) {
		if err := copyTree(ctx, filepath.Join(w.root, path), filepath.Join(tree, path), time.Time{}); err != nil {
			return err
		}
	}
	return err
}
