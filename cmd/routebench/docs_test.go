package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/routebench/routebench/internal/fortests/exitcode"
	"github.com/routebench/routebench/internal/fortests/slow"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// A block is fenced text. A comment above it may name a file to save it as, or say why it is not run.
var block = regexp.MustCompile("(?s)(?:<!-- (file|not run): ([^\n]*) -->\n)?```(\\w*)\n(.*?)```")

// manual has the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	pages, _ := filepath.Glob(filepath.Join(root(t), "docs", "*.md"))
	texts := make(map[string]string)
	for _, page := range append(pages, filepath.Join(root(t), "README.md"), filepath.Join(root(t), "BENCH.md"), filepath.Join(root(t), "CONTRIBUTING.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		texts[page] = string(text)
	}
	return texts
}

// TestDocs runs each page's commands in an empty folder. In a transcript, "…" stands for any
// text, and spacing does not matter.
func TestDocs(t *testing.T) {
	for page, text := range manual(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			skipUnlessRunnable(t, text)
			dir := t.TempDir()
			for _, b := range block.FindAllStringSubmatch(text, -1) {
				switch mark, name, language, body := b[1], b[2], b[3], b[4]; {
				case mark == "file":
					if shipped, err := os.ReadFile(filepath.Join(root(t), "examples", name)); err == nil && string(shipped) != body {
						t.Errorf("examples/%s differs from the page", name)
					}
					if err := atomicfile.Write(filepath.Join(dir, name), []byte(body)); err != nil {
						t.Fatal(err)
					}
				case mark == "not run":
				case language == "sh":
					runShown(t, dir, body, "")
				case language == "console":
					for _, step := range strings.Split("\n"+body, "\n$ ")[1:] {
						command, shown, _ := strings.Cut(step, "\n")
						runShown(t, dir, command, shown)
					}
				}
			}
		})
	}
}

func skipUnlessRunnable(t *testing.T, page string) {
	for _, tool := range []string{"bash", "python3", "cc"} {
		if _, err := exec.LookPath(tool); err != nil && (tool == "bash" || strings.Contains(page, " "+tool+" ") || strings.Contains(page, "'"+tool+" ")) {
			t.Skipf("install %s to run this", tool)
		}
	}
	if timesOrBuilds.MatchString(page) {
		slow.Because(t, "its commands time benchmarks, or build a module")
	}
}

var timesOrBuilds = regexp.MustCompile(`(?m)^(\$ )?(routebench (run|rank|gate|scale)|go mod)\b`)

// cachedModulesFirst lets a new module be made without the network, where this one could be built.
var cachedModulesFirst = sync.OnceValue(func() string {
	out, _ := exec.Command("go", "env", "GOMODCACHE", "GOPROXY").Output()
	cache, proxy, _ := strings.Cut(strings.TrimSpace(string(out)), "\n")
	return "file:///" + strings.TrimPrefix(filepath.ToSlash(cache), "/") + "/cache/download," + proxy
})

func runShown(t *testing.T, dir, command, shown string) {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", command)
	cmd.Dir, cmd.Stderr = dir, &stderr
	cmd.Env = append(cmd.Environ(), "CLONE="+root(t), "GOSUMDB=off", "GOPROXY="+cachedModulesFirst())
	out, err := cmd.Output()
	_, code, _ := strings.Cut(command, "# exits with ")
	if want, _ := strconv.Atoi(code); exitcode.Of(err) != want {
		t.Fatalf("%s\nended with %v, want exit code %d\n%s%s", command, err, want, out, &stderr)
	}
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(squeeze(shown)), "…", ".*") + "$"
	if shown != "" && !regexp.MustCompile(pattern).MatchString(squeeze(string(out))) {
		t.Errorf("%s\nprinted:\n%s\nbut the page shows:\n%s", command, out, shown)
	}
}
