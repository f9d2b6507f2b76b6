package routebench_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/routebench/routebench/"

func TestImportsRunOneWay(t *testing.T) {
	layers := []string{"internal/base", "algos", "gen", "props/model", "internal/verify", "props", "problem", "internal/measure", "bench", "internal/command", "cmd"}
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
