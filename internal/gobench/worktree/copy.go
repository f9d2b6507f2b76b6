package worktree

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// isLarge reports whether a file or folder would take too long to copy. A small file counts as 32 kB, since the
// number of files costs time too.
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
// The copies bear the given date, unless that is zero.
func copyTree(ctx context.Context, from, to string, date time.Time) error {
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
		if err := copyFile(path, target); err != nil {
			return err
		}
		return os.Chtimes(target, date, date)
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
	return errors.Join(err, out.Close())
}

// ancestor is the name of each folder above a copy. It stands for the real one, and keeps the path short.
const ancestor = "_"

// placeFor is where a copy of root goes within a folder: as deep as root is, and under the same name.
func placeFor(root, folder string) string {
	for above := filepath.Dir(root); above != filepath.Dir(above); above = filepath.Dir(above) {
		folder = filepath.Join(folder, ancestor)
	}
	return filepath.Join(folder, filepath.Base(root))
}

// linkSurroundings makes paths such as "replace ../sibling" lead where they do in
// the real tree. It does its best: a link that is needed and missing fails the build.
func linkSurroundings(root, tree string) {
	for ; root != filepath.Dir(root); root, tree = filepath.Dir(root), filepath.Dir(tree) {
		_ = os.Symlink(tree, filepath.Join(filepath.Dir(tree), filepath.Base(root)))
		siblings, _ := os.ReadDir(filepath.Dir(root))
		for _, s := range siblings {
			_ = os.Symlink(filepath.Join(filepath.Dir(root), s.Name()), filepath.Join(filepath.Dir(tree), s.Name()))
		}
	}
}
