package testbin

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
)

// A patch changes a package of the Go distribution for one build. The distribution itself is only read.
type patch struct {
	folder, file string
	// edits are texts in the file and their replacements. They leave every line at its number.
	edits [][2]string
	// added is the source of one more file.
	added []byte
}

// overlay returns the build flag that applies the patch, or nothing if that does not fit this release of Go.
func (p patch) overlay(goroot, scratch string) (flag string, err error) {
	folder := filepath.Join(goroot, "src", p.folder)
	source, _ := os.ReadFile(filepath.Join(folder, p.file)) // it does not fit a missing file either
	for _, edit := range p.edits {
		if !bytes.Contains(source, []byte(edit[0])) {
			return "", nil
		}
		source = bytes.ReplaceAll(source, []byte(edit[0]), []byte(edit[1]))
	}
	if scratch, err = os.MkdirTemp(scratch, "patch"); err != nil {
		return "", err
	}
	var overlay struct{ Replace map[string]string }
	overlay.Replace = make(map[string]string)
	for name, text := range map[string][]byte{p.file: source, "routebench.go": p.added} {
		overlay.Replace[filepath.Join(folder, name)] = filepath.Join(scratch, name)
		if err := os.WriteFile(filepath.Join(scratch, name), text, 0o600); err != nil {
			return "", err
		}
	}
	listing, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	path := filepath.Join(scratch, "overlay.json")
	return "-overlay=" + path, os.WriteFile(path, listing, 0o600)
}
