package routebench_test

import (
	"io/fs"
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
		"internal/sys", "internal/base", "internal/stats", "algos", "gen", "internal/instrument", "internal/check", "problem", "internal/results",
		"internal/profiles", "internal/harness", "internal/gobench", "props/model", "internal/problems", "props", "bench", "internal/cli", "cmd",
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
		layer := layerOf(paths[0])
		if layer < 0 && strings.HasPrefix(paths[0], module) && !strings.HasPrefix(paths[0], module+"internal/fortests/") {
			t.Errorf("%s is in no layer", paths[0])
		}
		for _, dep := range paths[1:] {
			if layer >= 0 && layerOf(dep) > layer || layer == layerOf(module+"algos") && slices.ContainsFunc(heavy, func(h string) bool { return strings.HasPrefix(dep, h) }) {
				t.Errorf("%s depends on %s", paths[0], dep)
			}
		}
	}
}

var engine = []string{
	"internal/instrument", "internal/check", "internal/stats", "internal/results", "internal/profiles", "internal/harness", "internal/gobench", "problem",
	"internal/cli/report", "internal/cli/app",
}

// sources gives the Go files under a folder, but for its tests.
func sources(t *testing.T, folder string) map[string]string {
	files := make(map[string]string)
	err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") && err == nil {
			var source []byte
			source, err = os.ReadFile(path)
			files[path] = string(source)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("no source in %s (%v)", folder, err)
	}
	return files
}

// The engine searches, shrinks, times, judges and reports, for any problem.
func TestTheEngineKnowsNoProblem(t *testing.T) {
	ofProblems := regexp.MustCompile(`(?m)^` + module + `(algos/|gen|props|internal/problems|bench).*`)
	routingWord := regexp.MustCompile(`(?i:ipv[46]|caida|asgraph|graphformat)|\bAS(es|N)?\b`)
	for _, folder := range engine {
		listing, err := exec.Command("go", "list", "-deps", "./"+folder+"/...").Output()
		if found := ofProblems.FindAllString(string(listing), -1); err != nil || found != nil {
			t.Errorf("%s depends on %q (%v)", folder, found, err)
		}
		for path, source := range sources(t, folder) {
			if word := routingWord.FindString(source); word != "" || folder == "internal/check" && strings.Contains(source, "algos.Limits") {
				t.Errorf("%s speaks of routing: %s", path, word)
			}
		}
	}
}

// Our problems may name those of the engine's types that are the same as public ones, and nothing else of it.
func TestOurProblemsComeInByThePublicDoor(t *testing.T) {
	door, public := []string{"props/props.go", "props/rules.go", "props/result.go", "props/gotest.go", "bench/bench.go"}, []string{"Shape", "Edge", "Program", "Dialogue"}
	for _, folder := range []string{"internal/problems", "props", "bench"} {
		for path, source := range sources(t, folder) {
			for _, use := range regexp.MustCompile(`\b(?:check|harness)\.([A-Z]\w*)`).FindAllStringSubmatch(source, -1) {
				isApart := strings.HasPrefix(path, "bench/lab/") || strings.HasPrefix(path, "bench/peers/")
				if !isApart && !slices.Contains(door, filepath.ToSlash(path)) && !slices.Contains(public, use[1]) {
					t.Errorf("%s uses %s, which a user cannot", path, use[0])
				}
			}
		}
	}
}

func packages(t *testing.T) (public, internal []string) {
	listing, err := exec.Command("go", "list", "-f", `{{if ne .Name "main"}}{{.ImportPath}}{{end}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for path := range strings.FieldsSeq(string(listing)) {
		if strings.Contains(path, "/internal/") {
			internal = append(internal, filepath.Base(path))
		} else {
			public = append(public, path)
		}
	}
	return public, internal
}

func TestNoPackageNameStandsTwice(t *testing.T) {
	public, names := packages(t)
	for _, path := range public {
		names = append(names, filepath.Base(path))
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			t.Errorf("two packages are called %s", name)
		}
	}
}

// A user cannot import an internal package, and go doc would not show the fields of its types.
func TestPublicDeclarationsNameNothingInternal(t *testing.T) {
	public, internal := packages(t)
	naming := regexp.MustCompile(`\b(` + strings.Join(internal, "|") + `)\.[A-Z]\w*`)
	for _, path := range public {
		doc, err := exec.Command("go", "doc", "-all", path).Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, declaration := range regexp.MustCompile(`(?m)^(func|type|\t)[^/\n]*`).FindAllString(string(doc), -1) {
			if name := naming.FindString(declaration); name != "" && !strings.Contains(name, ".Err") { // the value of an error
				t.Errorf("%s names %s: %s", path, name, declaration)
			}
		}
	}
}
