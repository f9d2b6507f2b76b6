package gate

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A workspace holds a copy of each side. The working tree is copied too, so that
// a benchmark that writes files, or an edit made meanwhile, does no harm.
type workspace struct {
	alignment string // a linker flag
	repository
	scratch string
	trees   [sides]string
}

func newWorkspace(ctx context.Context, repo repository, scratch string) (*workspace, error) {
	scratch, err := filepath.EvalSymlinks(scratch) // as the go command will report it
	if err != nil {
		return nil, err
	}
	w := &workspace{repository: repo, scratch: scratch}
	for side, name := range sideNames {
		w.trees[side] = filepath.Join(scratch, name, repo.root[len(filepath.VolumeName(repo.root)):])
		if err := os.MkdirAll(w.trees[side], 0o700); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(os.Mkdir(w.temp(), 0o700), checkOut(ctx, repo.root, repo.commit, w.trees[base], filepath.Join(scratch, "index"))); err != nil {
		return nil, err
	}
	if err := w.copyWorkingTree(ctx); err != nil {
		return nil, err
	}
	for _, tree := range w.trees {
		linkSurroundings(repo.root, tree)
	}
	return w, nil
}

// temp is where the go command and the benchmarks leave their temporary files.
func (w *workspace) temp() string { return filepath.Join(w.scratch, "tmp") }

func (w *workspace) env() []string {
	return []string{"TMPDIR=" + w.temp(), "TMP=" + w.temp(), "GOTMPDIR=" + w.temp()}
}

func (w *workspace) copyWorkingTree(ctx context.Context) error {
	listed, err := git(ctx, w.root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	if err != nil {
		return err
	}
	for _, path := range entries(listed) {
		if err := copyTree(ctx, filepath.Join(w.root, path), filepath.Join(w.trees[head], path)); err != nil {
			return err
		}
	}

	// Ignored files, such as generated code and downloaded data, serve both sides.
	ignored, err := git(ctx, w.root, "ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory")
	for _, path := range entries(ignored) {
		from := filepath.Join(w.root, path)
		large := isLarge(from)
		for _, tree := range w.trees {
			to := filepath.Join(tree, path)
			if large && os.MkdirAll(filepath.Dir(to), 0o700) == nil && os.Symlink(from, to) == nil {
				continue
			}
			if err := copyTree(ctx, from, to); err != nil {
				return err
			}
		}
	}
	return err
}

// isLarge reports whether path is too dear to copy.
func isLarge(path string) bool {
	room := int64(64 << 20)
	err := filepath.WalkDir(path, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if info, err := entry.Info(); err == nil {
			room -= max(info.Size(), 32<<10)
		}
		if room < 0 {
			return fs.SkipAll
		}
		return nil
	})
	return err != nil || room < 0
}

// copyTree copies a file or folder, less what is already there and what has been deleted.
func copyTree(ctx context.Context, from, to string) error {
	return filepath.WalkDir(from, func(path string, entry fs.DirEntry, err error) error {
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		target := filepath.Join(to, path[len(from):])
		switch {
		case entry.Name() == ".git" && entry.IsDir():
			return fs.SkipDir
		case entry.Name() == ".git", entry.IsDir(), exists(target):
			return nil
		}
		if err := os.MkdirAll(filepath.Dir(target), 0o700); err != nil {
			return err
		}
		if link, err := os.Readlink(path); err == nil {
			return os.Symlink(link, target)
		}
		if !entry.Type().IsRegular() {
			return nil
		}
		return copyFile(path, target)
	})
}

func copyFile(from, to string) error {
	in, err := os.Open(from)
	if err != nil {
		return err
	}
	defer in.Close()
	info, err := in.Stat()
	if err != nil {
		return err
	}
	out, err := os.OpenFile(to, os.O_CREATE|os.O_WRONLY, info.Mode()|0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, in)
	return cmp.Or(err, out.Close())
}

// linkSurroundings makes paths such as "replace ../sibling" lead where they do in
// the real tree. It does its best: a link that is needed and missing fails the build.
func linkSurroundings(root, tree string) {
	const levels = 2
	for range levels {
		root, tree = filepath.Dir(root), filepath.Dir(tree)
		siblings, _ := os.ReadDir(root)
		for _, s := range siblings {
			_ = os.Symlink(filepath.Join(root, s.Name()), filepath.Join(tree, s.Name()))
		}
		if root == filepath.Dir(root) {
			return
		}
	}
}
