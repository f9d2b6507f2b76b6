package testbin

import (
	"embed"
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
)

//go:embed patches
var addedFiles embed.FS

// A patch changes a package of the Go distribution for one build, and adds to it the file of its name in the folder
// patches. The distribution itself is only read.
type patch struct {
	folder string
	edits  []edit
}

// An edit replaces each match of a regexp in a file. It leaves every line at its number.
type edit struct{ file, pattern, replacement string }

func atStartOf(file, function, statement string) edit {
	return edit{file, `(?m)^func ` + function + `\(.*\{`, "$0 " + statement + ";"}
}

// writeOverlay returns the build flag that applies some patches. It fails if they do not fit this release of Go.
func writeOverlay(patches []patch, goroot, scratch string) (flag string, err error) {
	sources := make(map[string][]byte)
	for _, p := range patches {
		folder := filepath.Join(goroot, "src", p.folder)
		if sources[filepath.Join(folder, "routebench.go")], err = addedFiles.ReadFile("patches/" + path.Base(p.folder) + ".go.txt"); err != nil {
			return "", err
		}
		for _, e := range p.edits {
			file, pattern := filepath.Join(folder, e.file), regexp.MustCompile(e.pattern)
			if sources[file] == nil {
				sources[file], _ = os.ReadFile(file) // it does not fit a missing file either
			}
			if !pattern.Match(sources[file]) {
				return "", fmt.Errorf("its %s is missing, or has changed", path.Join(p.folder, e.file))
			}
			sources[file] = pattern.ReplaceAll(sources[file], []byte(e.replacement))
		}
	}
	if scratch, err = os.MkdirTemp(scratch, "patch"); err != nil {
		return "", err
	}
	overlay := struct{ Replace map[string]string }{make(map[string]string)}
	for file, source := range sources {
		overlay.Replace[file] = filepath.Join(scratch, fmt.Sprint(len(overlay.Replace), ".go"))
		if err := os.WriteFile(overlay.Replace[file], source, 0o600); err != nil {
			return "", err
		}
	}
	listing, err := json.Marshal(overlay)
	if err != nil {
		return "", err
	}
	file := filepath.Join(scratch, "overlay.json")
	return "-overlay=" + file, os.WriteFile(file, listing, 0o600)
}
