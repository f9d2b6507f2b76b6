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

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/command/comment/githubtest"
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
	workflow  = `on: pull_request
jobs:
  gate:
    runs-on: ubuntu-latest
    steps:
      - id: gate
        uses: routebench/routebench@v1
        with:
          working-directory: %s
          threshold: 20%%
          args: --benchtime 200ms --skip 'Two Words $(false)'
      - if: always()
        run: echo "the verdict is ${{ steps.gate.outputs.verdict }}"
`
)

// origin is a repository on a server, with one commit on main.
func origin(t *testing.T) string {
	dir := t.TempDir()
	git(t, dir, "init", "-q", "-b", "main")
	git(t, dir, "config", "uploadpack.allowAnySHA1InWant", "true")
	write(t, filepath.Join(dir, "go.mod"), "module example.com/m\n\ngo 1.24\n")
	write(t, filepath.Join(dir, "work_test.go"), benchmark)
	commit(t, dir, 1000, "")
	return dir
}

func commit(t *testing.T, dir string, rounds int, more string) string {
	write(t, filepath.Join(dir, "work.go"), fmt.Sprintf(work, rounds, more))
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

func TestTheBaseIsFoundAndFetchedForEachEvent(t *testing.T) {
	server := origin(t)
	first := git(t, server, "rev-parse", "HEAD")
	git(t, server, "checkout", "-q", "-b", "branch")
	second, third := commit(t, server, 1000, "// a"), commit(t, server, 1000, "// b")
	git(t, server, "checkout", "-q", "main")
	tip := commit(t, server, 1000, "")
	merge := merged(t, server, third)
	for name, c := range map[string]struct{ head, env, want string }{
		"a pull request whose base has moved on": {merge, "PULL_BASE=" + first + " PULL_HEAD=" + third, tip},
		"its branch itself":                      {third, "PULL_BASE=" + tip + " PULL_HEAD=" + third, first},
		"a merge queue":                          {third, "QUEUE_BASE=" + tip, tip},
		"a push of two commits":                  {third, "BEFORE_PUSH=" + first, first},
		"a new branch":                           {third, "BEFORE_PUSH=" + strings.Repeat("0", 40), second},
		"a forced push":                          {third, "BEFORE_PUSH=" + strings.Repeat("a", 40), second},
		"the first commit":                       {first, "", ""},
	} {
		clone, output := checkOut(t, server, c.head), write(t, filepath.Join(t.TempDir(), "output"), "")
		log, err := run(clone, append(strings.Fields(c.env), "GITHUB_OUTPUT="+output), "bash", filepath.Join(root, "action", "base.sh"))
		if got, _ := os.ReadFile(output); err != nil || strings.TrimPrefix(strings.TrimSpace(string(got)), "commit=") != c.want {
			t.Errorf("%s: got %s (%v): %s", name, got, err, log)
		} else if c.want != "" {
			git(t, clone, "cat-file", "-e", c.want+":work.go")
		}
	}
}

func TestInputsAreSplitAndNeverRun(t *testing.T) {
	dir := t.TempDir()
	stub := write(t, filepath.Join(dir, "routebench"), "#!/bin/sh\nprintf '[%s]' \"$GITHUB_TOKEN\" \"$@\"; exit 2\n")
	if err := os.Chmod(stub, 0o700); err != nil {
		t.Fatal(err)
	}
	got, err := run(dir, []string{
		"ROUTEBENCH=" + stub, "RUNNER_TEMP=" + dir, "GITHUB_OUTPUT=" + filepath.Join(dir, "output"), "GITHUB_TOKEN=secret", "GATE_BASE=abc", "GATE_BUDGET=",
		"GATE_BENCH=$(false) *", "GATE_THRESHOLD=3%\nL.*=9%", "GATE_PACKAGES=./a\n./*", `GATE_ARGS=--before 'go  generate' --skip="a\"b $HOME" x\ y '' ;` + "`false`",
	}, "bash", filepath.Join(root, "action", "gate.sh"))
	want := "[][gate][--base=abc][--bench=$(false) *][--threshold=3%][--threshold=L.*=9%][--before][go  generate][--skip=a\"b $HOME][x y][][;`false`][--format=github][--][./a][./*]"
	if got = regexp.MustCompile(`\[--out=.*?]`).ReplaceAllString(got, ""); err != nil || got != want {
		t.Errorf("got %s (%v)", got, err)
	}
	if output, _ := os.ReadFile(filepath.Join(dir, "output")); !regexp.MustCompile(`^verdict=error\nresults=.+\nstatus=2\n$`).Match(output) {
		t.Errorf("the outputs are %s", output)
	}
}

func TestUnderActASlowChangeFailsAHarmlessOnePassesAndOneCommentStays(t *testing.T) {
	need(t, "act")
	server, api := origin(t), githubtest.Start(t)
	base := git(t, server, "rev-parse", "HEAD")
	git(t, server, "branch", "branch")
	// act copies an action's whole folder, so it gets one without the history and whatever else lies there.
	action := t.TempDir()
	if log, err := run(root, nil, "sh", "-c", `git ls-files -co --exclude-standard | tar -cf - -T - | tar -xf - -C "$0"`, action); err != nil {
		t.Fatal(log)
	}
	for _, c := range []struct {
		rounds            int
		readOnly          bool
		verdict, log, has string
	}{
		{2000, false, "regressed", `file=work\.go,line=3,`, "m.Work gained"},
		{1000, false, "ok", "updated the comment", "1 ok|3 ok"},
		{1000, true, "ok", "(?s)pull-requests: write.*could not be posted", "ok"},
	} {
		git(t, server, "checkout", "-q", "branch")
		head := commit(t, server, c.rounds, fmt.Sprintf("var Unused = %v", c.readOnly))
		clone, scratch := checkOut(t, server, merged(t, server, head)), t.TempDir()
		event := fmt.Sprintf(`{"number": 7, "pull_request": {"number": 7, "base": {"sha": %q, "ref": "main"}, "head": {"sha": %q, "ref": "branch"}}}`, base, head)
		api.ReadOnly = c.readOnly
		log, err := run(clone, []string{"ACT_DISABLE_VERSION_CHECK=1"}, "act", "pull_request", "-P", "ubuntu-latest=-self-hosted", "--no-cache-server",
			"--action-offline-mode", "--container-daemon-socket", "-", "--local-repository", "routebench/routebench@v1="+action,
			"--action-cache-path", filepath.Join(scratch, "cache"), "--env", "GITHUB_API_URL="+api.URL, "--env", "GITHUB_REPOSITORY="+githubtest.Repository,
			"-s", "GITHUB_TOKEN="+githubtest.Token, "-e", write(t, filepath.Join(scratch, "event.json"), event),
			"-W", write(t, filepath.Join(scratch, "gate.yml"), fmt.Sprintf(workflow, clone)))
		if (err != nil) != (c.verdict == "regressed") || !strings.Contains(log, "the verdict is "+c.verdict) || !regexp.MustCompile(c.log).MatchString(log) {
			t.Fatalf("%+v: %v\n%s", c, err, log)
		}
		if len(api.Comments) != 1 || !regexp.MustCompile(`(?s)^### Benchmarks: `+c.verdict+`\n.*(`+c.has+`)`).MatchString(api.Comments[0].Body) {
			t.Fatalf("%+v: the comments are %+v", c, api.Comments)
		}
		t.Log(api.Comments[0].Body)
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
			files = append(files, write(t, filepath.Join(t.TempDir(), fmt.Sprint(filepath.Base(page), i, ".yml")), string(block[1])))
		}
	}
	if log, err := run(root, nil, append([]string{"actionlint"}, files...)...); err != nil || own == 0 || len(files) == own {
		t.Errorf("%d workflows: %s", len(files), log)
	}
}
