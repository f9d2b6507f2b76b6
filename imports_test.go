package routebench_test

import (
	"os"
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
		"internal/base", "algos", "gen", "internal/instrument", "internal/check", "problem", "internal/stats", "internal/gobench",
		"props/model", "internal/problems", "props", "bench", "internal/cli", "cmd",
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

// The engine searches, shrinks, times, judges and reports, for any problem. Of algos it may know only Impl and Limits.
func TestTheEngineKnowsNoProblem(t *testing.T) {
	engine := []string{"./internal/instrument/...", "./internal/check/...", "./internal/stats/...", "./internal/gobench/...", "./problem", "./internal/cli/report", "./internal/cli/app"}
	listing, err := exec.Command("go", append([]string{"list", "-deps"}, engine...)...).Output()
	if err != nil || !strings.Contains(string(listing), module+"internal/check\n") {
		t.Fatalf("go list: %v", err)
	}
	ofProblems := regexp.MustCompile(`(?m)^` + module + `(algos/|gen|props|internal/problems|bench).*`)
	if found := ofProblems.FindAllString(string(listing), -1); found != nil {
		t.Errorf("the engine depends on %q", found)
	}
}

// publicNames are the engine's types and values that package props gives a name, such as check.Rules.
func publicNames(t *testing.T) (names []string) {
	source, err := os.ReadFile("props/props.go")
	if err != nil {
		t.Fatal(err)
	}
	for _, alias := range regexp.MustCompile(` = (\w+\.\w+)`).FindAllSubmatch(source, -1) {
		names = append(names, string(alias[1]))
	}
	return names
}

// The code of our problems cannot import props, which imports it. It may still use only what a user can.
func TestOurProblemsComeInByThePublicDoor(t *testing.T) {
	files, _ := filepath.Glob("internal/problems/*/*.go")
	public, uses := publicNames(t), 0
	for _, file := range files {
		source, _ := os.ReadFile(file)
		for _, name := range regexp.MustCompile(`\bcheck\.[A-Z]\w*`).FindAllString(string(source), -1) {
			if uses++; !slices.Contains(public, name) {
				t.Errorf("%s uses %s, which package props lacks", file, name)
			}
		}
	}
	if uses == 0 {
		t.Error("found no use of the engine")
	}
}

// A user cannot import an internal package, and so could not name such a type, unless a public one has an alias for it.
func TestPublicDeclarationsNameNothingInternal(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	internal, public := []string{}, []string{}
	for _, path := range strings.Fields(string(listing)) {
		if strings.Contains(path, "/internal/cli/") { // some are named as public packages are, and the layers keep them out
			continue
		}
		if strings.Contains(path, "/internal/") {
			internal = append(internal, filepath.Base(path))
		} else {
			public = append(public, path)
		}
	}
	aliased := append(publicNames(t), "textio.Format") // which is asgraph.Format
	naming := regexp.MustCompile(`\b(` + strings.Join(internal, "|") + `)\.[A-Z]\w*`)
	for _, path := range public {
		doc, err := exec.Command("go", "doc", "-all", path).Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range regexp.MustCompile(`(?m)^(func|type|\t)[^/\n]*`).FindAllString(string(doc), -1) {
			for _, name := range naming.FindAllString(declaration, -1) {
				if !slices.Contains(aliased, name) {
					t.Errorf("%s names %s: %s", path, name, declaration)
				}
			}
		}
	}
}
