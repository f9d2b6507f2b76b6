package released

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/routebench/routebench/bench/lab/internal/product"
)

// A binary is a build of routebench, and a folder with the example files to run it in.
type binary struct{ path, dir string }

func newBinary(t *testing.T, root, path string) binary {
	b := binary{path, t.TempDir()}
	if err := os.CopyFS(b.dir, os.DirFS(filepath.Join(root, "testdata", "examples"))); err != nil {
		t.Fatal(err)
	}
	const result = "BenchmarkA 100 5 ns/op\n"
	if err := os.WriteFile(filepath.Join(b.dir, "bench.txt"), []byte(strings.Repeat(result, 6)), 0o600); err != nil {
		t.Fatal(err)
	}
	return b
}

func (b binary) run(t *testing.T, args string) (stdout, stderr string, code int) {
	var said strings.Builder
	cmd := exec.CommandContext(t.Context(), b.path, strings.Fields(args)...)
	cmd.Dir, cmd.Stderr = b.dir, &said
	printed, _ := cmd.Output() // the exit code tells
	return string(printed), said.String(), cmd.ProcessState.ExitCode()
}

func buildRelease(t *testing.T, root, commit string) string {
	dir := t.TempDir()
	script := `git -C "$0" archive "$1" | tar -x && go build -trimpath -o routebench ./cmd/routebench`
	cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", script, root, commit)
	cmd.Dir = dir
	if printed, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("cannot build the release %s; a shallow clone lacks it: %v\n%s", commit, err, printed)
	}
	return filepath.Join(dir, "routebench")
}

func releases(t *testing.T) (root string, commits []string) {
	root, err := product.Root()
	if err != nil {
		t.Fatal(err)
	}
	list, err := os.ReadFile(filepath.Join(root, ".ci", "releases"))
	commits = regexp.MustCompile(`(?m)^[0-9a-f]{7,}$`).FindAllString(string(list), -1)
	if len(commits) == 0 {
		t.Fatalf("no release is listed (%v)", err)
	}
	return root, commits
}

func TestEveryRelease(t *testing.T) {
	root, commits := releases(t)
	current := product.Path(t)
	for _, commit := range commits {
		t.Run(commit, func(t *testing.T) {
			t.Parallel()
			old, now := newBinary(t, root, buildRelease(t, root, commit)), newBinary(t, root, current)
			requireFlags(t, old, now, "")
			requireFields(t, old, now)
			requireSavedFiles(t, old, binary{now.path, old.dir})
		})
	}
}

var (
	listedCommand = regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`)
	listedFlag    = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)`)
)

// heededBy has the flags that releases took on further commands, and ignored there. CHANGELOG.md has the upgrade step.
var heededBy = map[string]*regexp.Regexp{
	"--input-format": regexp.MustCompile(`^ (run|profile|gen alliance|(as|fib|qos) \w+)$`),
	"--workers":      regexp.MustCompile(`^ (run|check|scale|profile|gate|bisect|history|as census|as hijack|qos experiment)$`),
	"--siblings":     regexp.MustCompile(`^ (run|profile|gen alliance|as \w+)$`),
	"--partial":      regexp.MustCompile(`^ (run|profile|fib \w+)$`),
}

// requireFlags goes through the help of a command, and of all below it.
func requireFlags(t *testing.T, old, now binary, command string) {
	help, _, _ := old.run(t, command+" --help")
	flags := listedFlag.FindAllStringSubmatch(help, -1)
	if current, _, _ := now.run(t, command+" --help"); len(flags) == 0 || !strings.Contains(current, "routebench"+command) {
		t.Errorf("the command%s is gone, or the release shows no help for it", command)
	}
	for _, flag := range flags {
		if heeding, ok := heededBy[flag[1]]; ok && !heeding.MatchString(command) {
			continue
		}
		if _, complaint, _ := now.run(t, command+" --help "+flag[1]); strings.Contains(complaint, "unknown") {
			t.Errorf("%s %s: %s", command, flag[1], complaint)
		}
	}
	for _, child := range listedCommand.FindAllStringSubmatch(help, -1) {
		requireFlags(t, old, now, command+" "+child[1])
	}
}

// uses are of every command that prints JSON, but those that need a repository. The first few save their results.
var uses = []string{
	"check connect --cases 30 --out saved",
	"run cycle --size 100 --cases 1 --time 1ms --out saved",
	"run tree --impl rcom,ip2p --size 20 --cases 1 --time 1ms --out saved",
	"scale cycle --impl kahn --sizes 100,200,400 --time 1ms --out saved",
	"profile cycle --impl kahn --size 100 --time 100ms --out saved",
	"list", "compare bench.txt bench.txt",
	"gen graph --size 5", "gen table --size 5", "gen alliance --size 5",
	"as inspect graph.txt", "as repair graph.txt", "as census graph.txt", "as cones graph.txt",
	"as routes graph.txt --to 100", "as routes graph.txt --to 100 --from 200",
	"as hijack graph.txt --victim 100 --attacker 200", "as hijack graph.txt --trials 5 --sweep rov=0,50",
	"fib lookup table.txt 10.0.0.1", "fib print table.txt", "fib compress table.txt", "fib edit table.txt --add 9.0.0.0/8=a",
	"qos path made.csv --from 1 --to 2", "qos tree made.csv --from 1 --to 2,3",
}

// varying are the fields that a short timing may or may not have.
var varying = regexp.MustCompile(`\.(low|high|growth|not_told_from|heap\..*|cpu\..*)$`)

func requireFields(t *testing.T, old, now binary) {
	for _, b := range []binary{old, now} {
		if err := os.WriteFile(filepath.Join(b.dir, "made.csv"), []byte("entry,transit,exit,cost,delay\n*,1,2,1,1\n*,2,3,1,1\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, use := range uses {
		before, complaint, oldCode := old.run(t, use+" --format json")
		if strings.Contains(complaint, "no command") || strings.Contains(complaint, "unknown") { // it came with a later release
			continue
		}
		after, _, code := now.run(t, use+" --format json")
		if code != oldCode || code > 1 {
			t.Errorf("%s: the exit code was %d and is %d: %s", use, oldCode, code, complaint)
		}
		requireAllFields(t, use, before, after)
	}
}

func requireAllFields(t *testing.T, what, before, after string) {
	had, has := fieldsOf(t, before), fieldsOf(t, after)
	for _, path := range slices.Sorted(maps.Keys(had)) {
		if !has[path] && !varying.MatchString(path) {
			t.Errorf("%s: the field %s is gone", what, path)
		}
	}
}

// fieldsOf lists the paths in a JSON text, with no indexes.
func fieldsOf(t *testing.T, text string) map[string]bool {
	var top any
	if err := json.Unmarshal([]byte(text), &top); err != nil {
		t.Errorf("%v in %.100q", err, text)
	}
	paths := make(map[string]bool)
	var walk func(path string, value any)
	walk = func(path string, value any) {
		paths[path] = true
		switch value := value.(type) {
		case map[string]any:
			for key, inner := range value {
				walk(path+"."+key, inner)
			}
		case []any:
			for _, inner := range value {
				walk(path, inner)
			}
		}
	}
	walk("", top)
	return paths
}

// requireSavedFiles takes two binaries in the folder where the release has saved its results.
func requireSavedFiles(t *testing.T, old, now binary) {
	before, _, _ := old.run(t, "report saved --format json")
	after, _, _ := now.run(t, "report saved --format json")
	requireAllFields(t, "the saved results", before, after)
	if page, complaint, code := now.run(t, "report saved"); code != 0 || !strings.Contains(page, "kosaraju") {
		t.Errorf("the report lacks what was saved: %s", complaint)
	}
	replay := "check connect --impl kosaraju --replay saved/counterexample-connect-kosaraju.txt"
	if printed, complaint, code := now.run(t, replay); code != 0 || !strings.Contains(printed, "refuted") {
		t.Errorf("the counterexample does not replay: %s%s", printed, complaint)
	}
}
