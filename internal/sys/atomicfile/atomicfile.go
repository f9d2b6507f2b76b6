// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// Write replaces path's content, making its folder if need be. A symbolic link stays one, a file keeps its mode, and a
// new one follows the umask.
func Write(path string, data []byte) error {
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return os.WriteFile(path, data, anyFile) // a pipe or a device must not be replaced
	}
	mode := anyFile
	if old != nil {
		mode = old.Mode().Perm()
	}
	target := behindLinks(path)
	folder, _ := filepath.Split(target)
	if err := os.MkdirAll(cmp.Or(folder, "."), anyFolder); err != nil {
		return err
	}
	f, err := os.OpenFile(folder+".partial-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	defer os.Remove(f.Name())
	if _, err = f.Write(data); err == nil && old != nil {
		err = f.Chmod(mode) // of which the umask may have taken some
	}
	if err = errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), target)
}

// The modes of what is new, before the umask.
const anyFile, anyFolder fs.FileMode = 0o666, 0o777

// behindLinks follows a symbolic link, even to a file that does not exist yet. It cleans no path, since ".." after a
// linked folder is not that folder's parent by name.
func behindLinks(path string) string {
	const mostLinks = 40 // as Linux has it
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target
		}
		path = target
	}
	return path
}

// CanWrite says why Write would fail, as far as that can be known without leaving anything behind.
func CanWrite(path string) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return errors.New("this is a folder; name a file")
	case err == nil && !info.Mode().IsRegular():
		return nil
	}
	folder, _ := filepath.Split(behindLinks(path))
	return CanWriteInto(cmp.Or(strings.TrimSuffix(folder, string(filepath.Separator)), folder, "."))
}

// CanWriteInto is CanWrite for the files of a folder, which need not exist yet.
func CanWriteInto(folder string) error {
	info, err := os.Stat(folder)
	_, linkErr := os.Readlink(folder)
	switch parent := filepath.Dir(filepath.Clean(folder)); {
	case err == nil && !info.IsDir():
		return fmt.Errorf("%s is a file, and no folder", folder)
	case err != nil && linkErr == nil:
		return fmt.Errorf("%s is a link that leads nowhere", folder)
	case (errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)) && parent != folder:
		return CanWriteInto(parent)
	}
	f, err := os.CreateTemp(folder, ".partial-*")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write into %s: %w", folder, cause.Err)
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}
