package routebench_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/routebench/routebench/"

func TestImportsRunOneWay(t *testing.T) {
	layers := []string{
		"internal/base", "algos", "gen", "internal/check", "problem", "internal/measure",
		"props/model", "internal/props", "props", "bench", "internal/command", "cmd",
	}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+layer+"/") })
	}
	heavy := []string{"pgregory.net/rapid", "golang.org/x/perf", "github.com/google/pprof", "gonum.org", "github.com/spf13", "testing"}
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil || !strings.Contains(string(listing), module+"algos/lookup ") {
		t.Fatalf("go list: %v", err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		for _, dep := range paths[1:] {
			layer := layerOf(paths[0])
			if layer >= 0 && layerOf(dep) > layer || layer == layerOf(module+"algos") && slices.ContainsFunc(heavy, func(h string) bool { return strings.HasPrefix(dep, h) }) {
				t.Errorf("%s depends on %s", paths[0], dep)
			}
		}
	}
}

// A user cannot import an internal package, and so could not name such a type.
func TestPublicDeclarationsNameNothingInternal(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	internal, public := []string{}, []string{}
	for _, path := range strings.Fields(string(listing)) {
		if strings.Contains(path, "/internal/") {
			internal = append(internal, filepath.Base(path))
		} else {
			public = append(public, path)
		}
	}
	naming := regexp.MustCompile(`(?m)^(func|type|\t)[^/\n]*\b(` + strings.Join(internal, "|") + `)\.[A-Z].*`)
	for _, path := range public {
		doc, err := exec.Command("go", "doc", "-all", path).Output()
		if found := naming.Find(doc); err != nil || found != nil {
			t.Errorf("%s: %s (%v)", path, found, err)
		}
	}
}
