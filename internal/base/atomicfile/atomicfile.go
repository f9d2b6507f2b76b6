// Package atomicfile writes files whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Write replaces path's content, making its folder if need be.
func Write(path string, data []byte) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o644) // a pipe or a device must not be replaced
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".partial-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	defer os.Remove(f.Name())
	_, err = f.Write(data)
	if err == nil {
		err = f.Chmod(0o644)
	}
	if err = errors.Join(err, f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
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
	return CanWriteInto(filepath.Dir(path))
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
