package gate

import (
	"bytes"
	"crypto/sha256"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A package need not be timed if both sides have the same test binary, and no file
// that it may read has changed. In doubt it is timed.

// sameBinary returns the binary that both sides have, or nil.
func (w *workspace) sameBinary(p *testPackage) []byte {
	if binary := w.binaryOf(p, head); bytes.Equal(w.binaryOf(p, base), binary) {
		return binary
	}
	return nil
}

// binaryOf is a side's binary without the path of its copy, or nil.
func (w *workspace) binaryOf(p *testPackage, side int) []byte {
	data, err := os.ReadFile(p.binaries[side])
	if err != nil || !p.present[side] {
		return nil
	}
	return bytes.ReplaceAll(data, []byte(filepath.ToSlash(w.trees[side])), nil)
}

// changedFiles are those that differ between the copies, with slashes and from the root.
func (w *workspace) changedFiles() (changed []string, err error) {
	var contents [sides]map[string]string
	for side, tree := range w.trees {
		contents[side] = make(map[string]string)
		err := filepath.WalkDir(tree, func(file string, entry fs.DirEntry, err error) error {
			if inside, _ := below(tree, file); err == nil && !entry.IsDir() {
				contents[side][inside], err = fingerprint(file, tree)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	for side := range sides {
		for file, content := range contents[side] {
			if contents[other(side)][file] != content {
				changed = append(changed, file)
			}
		}
	}
	slices.Sort(changed)
	return slices.Compact(changed), nil
}

func fingerprint(file, tree string) (string, error) {
	if target, err := os.Readlink(file); err == nil {
		return "link to " + strings.TrimPrefix(target, tree), nil
	}
	in, err := os.Open(file)
	if err != nil {
		return "", err
	}
	defer in.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, in)
	return string(hash.Sum(nil)), err
}

var (
	// prose is what a benchmark reads only if it names it.
	prose = regexp.MustCompile(`(?i)(^|/)(\.[^/]+/.*|\.[^/]+|(readme|license|changelog|authors|notice|makefile)[^/]*|[^/]*\.md)$`)
	// source is what the go command reads, so that the binary shows whether it matters.
	source = regexp.MustCompile(`\.(go|s|c|h)$|(^|/)go\.(mod|sum|work|work\.sum)$`)
	// climbs finds a path to a parent folder in Go source.
	climbs = regexp.MustCompile("[\"`/]\\.\\.[\"`/]")
)

// mayReadChanged reports whether a package may read one of the changed files. The log is
// what package testing saw it open in a brief run, which misses what init and TestMain do.
func (w *workspace) mayReadChanged(p *testPackage, binary []byte, log string, changed []string) bool {
	if p.runsPrograms { // another program can read anything
		return len(changed) > 0
	}
	dir := filepath.Join(w.trees[head], p.dir)
	opened := w.openedIn(log, dir)
	reach := dir
	for _, file := range slices.DeleteFunc(filesIn(dir), func(name string) bool { return path.Ext(name) != ".go" }) {
		if text, err := os.ReadFile(filepath.Join(dir, file)); err != nil || climbs.Match(text) {
			reach = w.trees[head]
		}
	}
	return slices.ContainsFunc(changed, func(file string) bool {
		inReach := within(reach, filepath.Join(w.trees[head], file))
		switch {
		case opened[file] || opened[path.Dir(file)], inReach && strings.Contains("/"+file, "/testdata/"):
			return true
		case source.MatchString(file):
			return false
		case inReach && !prose.MatchString(file):
			return true
		}
		mentions := func(text string) bool { return bytes.Contains(binary, []byte(text)) }
		return mentions(path.Base(file)) || inReach && path.Ext(file) != "" && mentions("*"+path.Ext(file))
	})
}

// openedIn reads a test log, whose paths start from dir.
func (w *workspace) openedIn(log, dir string) map[string]bool {
	opened := make(map[string]bool)
	for line := range strings.Lines(log) {
		verb, file, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		if !filepath.IsAbs(file) {
			file = filepath.Join(dir, file)
		}
		switch verb {
		case "chdir":
			dir = file
		case "open", "stat":
			resolved, _ := filepath.EvalSymlinks(file) // it may not exist on this side
			for _, name := range []string{file, resolved} {
				if inside, ok := below(w.trees[head], name); ok {
					opened[inside] = true
				}
			}
		}
	}
	return opened
}
