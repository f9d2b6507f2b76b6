package worktree

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Changed lists the files that differ between two copies, with slashes and from the root.
func Changed(a, b *Tree) (changed []string, err error) {
	var digests [2]map[string]string
	for i, t := range []*Tree{a, b} {
		if digests[i], err = t.digests(); err != nil {
			return nil, err
		}
	}
	for i := range digests {
		for file, digest := range digests[i] {
			if digests[1-i][file] != digest {
				changed = append(changed, file)
			}
		}
	}
	slices.Sort(changed)
	return slices.Compact(changed), nil
}

func (t *Tree) digests() (map[string]string, error) {
	digests := make(map[string]string)
	return digests, filepath.WalkDir(t.Root, func(path string, entry fs.DirEntry, err error) error {
		switch inside, _ := t.Inside(path); {
		case err == nil && inside == ".git":
			return fs.SkipDir
		case err == nil && !entry.IsDir():
			digests[inside], err = t.Digest(path)
		}
		return err
	})
}

// Digest is a fingerprint of a file or a symbolic link. It leaves out any mention of where the copy lies.
func (t *Tree) Digest(path string) (string, error) {
	target, err := os.Readlink(path)
	data := []byte("link to " + target)
	if err != nil {
		data, err = os.ReadFile(path)
	}
	return fmt.Sprintf("%.8x", sha256.Sum256(bytes.ReplaceAll(data, []byte(filepath.ToSlash(t.Root)), nil))), err
}
