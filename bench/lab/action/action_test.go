//go:build linux

package action

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

var root, _ = filepath.Abs("../../..")

func need(t *testing.T, tool string) {
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("install %s to run this", tool)
	}
}

func run(dir string, env []string, command ...string) (string, error) {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Env = dir, append(cmd.Environ(), env...)
	out, err := cmd.CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func git(t *testing.T, dir string, args ...string) string {
	t.Helper()
	out, err := run(dir, nil, append([]string{"git", "-c", "user.name=test", "-c", "user.email=test@invalid"}, args...)...)
	if err != nil {
		t.Fatalf("git %v: %s", args, out)
	}
	return out
}

func write(t *testing.T, path, text string) string {
	if err := atomicfile.Write(path, []byte(text)); err != nil {
		t.Fatal(err)
	}
	return path
}

const (
	work      = "package m\n\nfunc Work(x uint64) uint64 {\n\tfor range %d {\n\t\tx = x*31 ^ x>>7\n\t}\n\treturn x\n}\n\n%s\n"
	benchmark = "package m\n\nimport \"testing\"\n\nvar sink uint64 = 1\n\nfunc BenchmarkWork(b *testing.B) {\n\tfor b.Loop() {\n\t\tsink = Work(sink)\n\t}\n}\n"
)

// origin is a repository on a server, with one commit on main.
func origin(t *testing.T) string {
	dir := t.TempDir()
	git(t, dir, "init", "-q", "-b", "main")
	git(t, dir, "config", "uploadpack.allowAnySHA1InWant", "true")
	write(t, filepath.Join(dir, "go.mod"), "module example.com/m\n\ngo 1.24\n")
	write(t, filepath.Join(dir, "work_test.go"), benchmark)
	commit(t, dir, "")
	return dir
}

func commit(t *testing.T, dir, more string) string {
	write(t, filepath.Join(dir, "work.go"), fmt.Sprintf(work, 1000, more))
	git(t, dir, "add", ".")
	git(t, dir, "commit", "-q", "--allow-empty", "-m", "Work")
	return git(t, dir, "rev-parse", "HEAD")
}

// merged is a pull request as GitHub has it: its branch, merged into main.
func merged(t *testing.T, server, head string) string {
	git(t, server, "checkout", "-q", "--detach", "main")
	git(t, server, "merge", "-q", "--no-ff", "--no-edit", head)
	return git(t, server, "rev-parse", "HEAD")
}

// checkOut does as actions/checkout does.
func checkOut(t *testing.T, server, commit string) string {
	dir := t.TempDir()
	git(t, dir, "init", "-q")
	git(t, dir, "remote", "add", "origin", "file://"+server)
	git(t, dir, "fetch", "-q", "--depth=1", "origin", commit)
	git(t, dir, "checkout", "-q", "--detach", commit)
	return dir
}

// asAnotherUser has the variables with which git sees "dubious ownership" in all but the server, as in a container job.
func asAnotherUser(t *testing.T, server string) string {
	return "GIT_TEST_ASSUME_DIFFERENT_OWNER=1 GIT_CONFIG_GLOBAL=" + write(t, filepath.Join(t.TempDir(), "config"), "[safe]\ndirectory = "+server+"/.git\n")
}

func outputOf(outputs []byte, name string) string {
	_, value, _ := strings.Cut("\n"+string(outputs), "\n"+name+"=")
	value, _, _ = strings.Cut(value, "\n")
	return value
}

func TestABaseThatCannotBeFoundFailsWithTheCause(t *testing.T) {
	server := origin(t)
	first, second := git(t, server, "rev-parse", "HEAD"), commit(t, server, "// a")
	git(t, server, "checkout", "-q", "-b", "branch")
	head, damaged, cutOff := commit(t, server, "// b"), checkOut(t, server, second), checkOut(t, server, second)
	write(t, filepath.Join(damaged, ".git", "HEAD"), "nonsense")
	git(t, cutOff, "remote", "set-url", "origin", "file://"+t.TempDir())
	for want, c := range map[string]struct{ dir, env string }{
		"git cannot read the checkout: fatal": {damaged, ""},
		"is in no git repository":             {t.TempDir(), ""},
		first + " cannot be fetched":          {cutOff, ""},
		"aaaa cannot be fetched":              {checkOut(t, server, second), "PUSH_FORCED=false BEFORE_PUSH=" + strings.Repeat("a", 40)},
		"lacks the pull request's head":       {checkOut(t, server, second), "PULL_BASE=" + first + " PULL_HEAD=" + head},
	} {
		output := write(t, filepath.Join(t.TempDir(), "output"), "")
		log, err := run(c.dir, append(strings.Fields(c.env), "GITHUB_OUTPUT="+output), "bash", filepath.Join(root, "action", "base.sh"))
		if err == nil || !regexp.MustCompile("::error.*"+want).MatchString(log) {
			t.Errorf("want %s, and got %v: %s", want, err, log)
		}
	}
}

func TestTheBaseIsFoundAndFetchedForEachEvent(t *testing.T) {
	server := origin(t)
	first := git(t, server, "rev-parse", "HEAD")
	git(t, server, "checkout", "-q", "-b", "branch")
	second, third := commit(t, server, "// a"), commit(t, server, "// b")
	git(t, server, "checkout", "-q", "main")
	tip := commit(t, server, "")
	merge := merged(t, server, third)
	for name, c := range map[string]struct{ head, env, want string }{
		"a pull request whose base has moved on": {merge, "PULL_BASE=" + first + " PULL_HEAD=" + third, tip},
		"its branch itself":                      {third, "PULL_BASE=" + tip + " PULL_HEAD=" + third, first},
		"a merge queue":                          {third, "QUEUE_BASE=" + tip, tip},
		"a push of two commits":                  {third, "BEFORE_PUSH=" + first, first},
		"a new branch":                           {third, "BEFORE_PUSH=" + strings.Repeat("0", 40), second},
		"a forced push":                          {third, "BEFORE_PUSH=" + strings.Repeat("a", 40) + " PUSH_FORCED=true", second},
		"a checkout of another user's":           {merge, "PULL_BASE=" + first + " PULL_HEAD=" + third + " " + asAnotherUser(t, server), tip},
		"the first commit":                       {first, "", ""},
	} {
		clone, output := checkOut(t, server, c.head), write(t, filepath.Join(t.TempDir(), "output"), "")
		log, err := run(clone, append(strings.Fields(c.env), "GITHUB_OUTPUT="+output), "bash", filepath.Join(root, "action", "base.sh"))
		if got, _ := os.ReadFile(output); err != nil || outputOf(got, "commit") != c.want {
			t.Errorf("%s: got %s (%v): %s", name, got, err, log)
		} else if c.want != "" {
			git(t, clone, "cat-file", "-e", c.want+":work.go")
		}
	}
}

func TestInputsAreSplitAndNeverRun(t *testing.T) {
	dir := origin(t)
	stub := write(t, filepath.Join(dir, "routebench"), "#!/bin/sh\nprintf '[%s]' \"$GITHUB_TOKEN\" \"$@\"; exit 2\n")
	if err := os.Chmod(stub, 0o700); err != nil {
		t.Fatal(err)
	}
	got, err := run(dir, []string{
		"ROUTEBENCH=" + stub, "RUNNER_TEMP=" + dir, "GITHUB_OUTPUT=" + filepath.Join(dir, "output"), "GITHUB_TOKEN=secret", "GATE_BASE=abc", "GATE_BUDGET=",
		"GITHUB_ENV=" + filepath.Join(dir, "env"), "GITHUB_WORKFLOW=w", "GITHUB_JOB=j", "GATE_KEY=k", "GATE_BASE_OUTCOME=success",
		"GATE_BENCH=$(false) *", "GATE_THRESHOLD=3%\nL.*=9%", "GATE_PACKAGES=./a\n./*", `GATE_ARGS=--before 'go  generate' --skip="a\"b $HOME" x\ y '' ;` + "`false`",
	}, "bash", filepath.Join(root, "action", "gate.sh"))
	want := "[][gate][--base=abc][--bench=$(false) *][--threshold=3%][--threshold=L.*=9%][--before][go  generate][--skip=a\"b $HOME][x y][][;`false`][--format=github][--][./a][./*]"
	if got = regexp.MustCompile(`\[--out=.*?]`).ReplaceAllString(got, ""); err != nil || got != want {
		t.Errorf("got %s (%v)", got, err)
	}
	if output, _ := os.ReadFile(filepath.Join(dir, "output")); !regexp.MustCompile(`^verdict=error\nresults=.+\nstatus=2\nkey=k\n$`).Match(output) {
		t.Errorf("the outputs are %s", output)
	}
}

func TestActionlintPassesEveryWorkflow(t *testing.T) {
	need(t, "actionlint")
	files, _ := filepath.Glob(filepath.Join(root, ".github", "workflows", "*"))
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	own := len(files)
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		text, _ := os.ReadFile(page)
		for i, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(text, -1) {
			if strings.HasPrefix(string(block[1]), "# "+policyfile.Name) {
				if _, err := policyfile.Parse(string(block[1]), page); err != nil {
					t.Error(err)
				}
				continue
			}
			files = append(files, write(t, filepath.Join(t.TempDir(), fmt.Sprint(filepath.Base(page), i, ".yml")), string(block[1])))
		}
	}
	for _, file := range files {
		if text, _ := os.ReadFile(file); strings.Count(string(text), "actions/checkout@") != strings.Count(string(text), "persist-credentials: false") {
			t.Errorf("%s leaves the token in a checkout", file)
		}
	}
	if log, err := run(root, nil, append([]string{"actionlint"}, files...)...); err != nil || own == 0 || len(files) == own {
		t.Errorf("%d workflows: %s", len(files), log)
	}
}
