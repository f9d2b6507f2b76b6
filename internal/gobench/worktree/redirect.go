package worktree

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

// redirect makes whatever leads into the repository lead into the copy instead:
// absolute symbolic links, "replace" lines, and the modules of a go.work file.
// The base would otherwise build with the working tree's code.
func (t *Tree) redirect(gowork string) error {
	err := filepath.WalkDir(t.Root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Type()&fs.ModeSymlink != 0 {
			return t.redirectLink(path)
		}
		if entry.Name() == "go.mod" && !entry.IsDir() {
			return t.redirectModule(path)
		}
		return nil
	})
	if err != nil || gowork == "" || gowork == "off" {
		return err
	}
	return t.redirectWorkspace(gowork)
}

// inCopy is the place in the copy of an absolute path. One outside the repository stays as it is.
func (t *Tree) inCopy(path string) string {
	resolved, _ := filepath.EvalSymlinks(path) // what the working tree has deleted does not resolve
	for _, name := range []string{path, resolved} {
		if inside, err := filepath.Rel(t.Original, name); err == nil && filepath.IsLocal(inside) {
			return filepath.Join(t.Root, inside)
		}
	}
	return path
}

func (t *Tree) redirectLink(link string) error {
	target, err := os.Readlink(link)
	if err != nil || !filepath.IsAbs(target) {
		return err
	}
	moved := t.inCopy(target)
	if moved == target || moved == link { // the latter is a large ignored folder, linked on purpose
		return nil
	}
	if err := os.Remove(link); err != nil {
		return err
	}
	return os.Symlink(moved, link)
}

func (t *Tree) redirectModule(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	module, err := modfile.Parse(path, text, nil)
	if err != nil {
		return nil //nolint:nilerr // the go command will say what is wrong, if that matters
	}
	changed := false
	for _, r := range slices.Clone(module.Replace) {
		if moved := t.inCopy(r.New.Path); filepath.IsAbs(r.New.Path) && moved != r.New.Path {
			changed = true
			if err := module.AddReplace(r.Old.Path, r.Old.Version, moved, ""); err != nil {
				return err
			}
		}
	}
	if !changed {
		return nil
	}
	return os.WriteFile(path, modfile.Format(module.Syntax), 0o600)
}

// redirectWorkspace writes the copy's go.work, less the modules that the copy lacks.
func (t *Tree) redirectWorkspace(gowork string) error {
	from := t.inCopy(gowork)
	if !exists(from) { // the working tree has added it
		from = filepath.Join(t.Root, "go.work")
		if t.Gowork = "off"; !exists(from) {
			return nil
		}
	}
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	work, err := modfile.ParseWork(gowork, text, nil)
	if err != nil {
		return err
	}
	place := func(path string) string {
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(from), path)
		}
		return t.inCopy(path)
	}
	var uses []*modfile.Use
	for _, use := range work.Use {
		if dir := place(use.Path); exists(filepath.Join(dir, "go.mod")) {
			uses = append(uses, &modfile.Use{Path: dir})
		}
	}
	work.SetUse(uses)
	for _, r := range slices.Clone(work.Replace) {
		if modfile.IsDirectoryPath(r.New.Path) {
			if err := work.AddReplace(r.Old.Path, r.Old.Version, place(r.New.Path), ""); err != nil {
				return err
			}
		}
	}
	work.Cleanup()

	// A file within the copy stays where it is, beside its go.work.sum and vendor folder.
	to := from
	if _, isInside := t.Inside(from); !isInside {
		to = t.folder + ".work"
		if exists(from + ".sum") {
			err = copyFile(from+".sum", to+".sum")
		}
	} else {
		err = os.Remove(to) // it may be a link
	}
	t.Gowork = to
	if err != nil {
		return err
	}
	return os.WriteFile(to, modfile.Format(work.Syntax), 0o600)
}
