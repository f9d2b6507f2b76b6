package gate

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/mod/modfile"
)

// redirect makes whatever leads into the repository lead into one side's copy instead:
// absolute symbolic links, "replace" lines, and the modules of a go.work file.
// The base would otherwise build with the working tree's code.
func (w *workspace) redirect(side int) error {
	err := filepath.WalkDir(w.trees[side], func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.Type()&fs.ModeSymlink != 0 {
			return w.redirectLink(side, path)
		}
		if entry.Name() == "go.mod" && !entry.IsDir() {
			return w.redirectModule(side, path)
		}
		return nil
	})
	if err != nil || w.Gowork == "" || w.Gowork == "off" {
		return err
	}
	return w.redirectWorkspace(side)
}

// inCopy is the place in one side's copy of an absolute path. One outside the repository stays as it is.
func (w *workspace) inCopy(side int, path string) string {
	resolved, _ := filepath.EvalSymlinks(path) // what the working tree has deleted does not resolve
	for _, name := range []string{path, resolved} {
		if inside, err := filepath.Rel(w.root, name); err == nil && filepath.IsLocal(inside) {
			return filepath.Join(w.trees[side], inside)
		}
	}
	return path
}

func (w *workspace) redirectLink(side int, link string) error {
	target, err := os.Readlink(link)
	if err != nil || !filepath.IsAbs(target) {
		return err
	}
	moved := w.inCopy(side, target)
	if moved == target || moved == link { // the latter is a large ignored folder, linked on purpose
		return nil
	}
	if err := os.Remove(link); err != nil {
		return err
	}
	return os.Symlink(moved, link)
}

func (w *workspace) redirectModule(side int, path string) error {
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
		if moved := w.inCopy(side, r.New.Path); filepath.IsAbs(r.New.Path) && moved != r.New.Path {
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

// redirectWorkspace writes one side's go.work, less the modules that this side lacks.
func (w *workspace) redirectWorkspace(side int) error {
	from := w.inCopy(side, w.Gowork)
	if !exists(from) { // the working tree has added it
		from = filepath.Join(w.trees[side], "go.work")
		if w.workFiles[side] = "off"; !exists(from) {
			return nil
		}
	}
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	work, err := modfile.ParseWork(w.Gowork, text, nil)
	if err != nil {
		return err
	}
	place := func(path string) string {
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(from), path)
		}
		return w.inCopy(side, path)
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
	if !within(w.trees[side], from) {
		to = filepath.Join(w.scratch, sideNames[side]+".work")
		if exists(from + ".sum") {
			err = copyFile(from+".sum", to+".sum")
		}
	} else {
		err = os.Remove(to) // it may be a link
	}
	w.workFiles[side] = to
	if err != nil {
		return err
	}
	return os.WriteFile(to, modfile.Format(work.Syntax), 0o600)
}
