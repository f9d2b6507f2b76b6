package released

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/routebench/routebench/bench/lab/internal/product"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

var (
	// A block is a file that a page has its reader save, or a transcript.
	block = regexp.MustCompile("(?s)(?:<!-- file: ([^\n]*) -->\n```\\w*|\n\n```console)\n(.*?)```")
	// timing is a command whose effort can be cut without changing what it shows of the API.
	timing = regexp.MustCompile(`^(go run \S+|\./\w+) (run|scale)\b`)
	effort = regexp.MustCompile(` --(cases|time) \S+`)
)

// Each page with a Go program is followed against the present code. What it prints may differ, but not its exit codes.
func TestTheProgramsInEachReleasesDocsStillRun(t *testing.T) {
	root, commits := releases(t)
	git := func(args ...string) string {
		printed, err := exec.Command("git", append([]string{"-C", root}, args...)...).Output()
		if err != nil {
			t.Fatal(args, err)
		}
		return string(printed)
	}
	cache, _ := exec.Command("go", "env", "GOMODCACHE", "GOPROXY").Output()
	onPath := t.TempDir()
	if err := os.Symlink(product.Path(t), filepath.Join(onPath, "routebench")); err != nil {
		t.Fatal(err)
	}
	env := append(os.Environ(), "CLONE="+root, "GOSUMDB=off", "PATH="+onPath+":"+os.Getenv("PATH"),
		"GOPROXY=file://"+strings.Replace(strings.TrimSpace(string(cache)), "\n", "/cache/download,", 1))
	followed := make(map[string]bool)
	for _, commit := range commits {
		for page := range strings.FieldsSeq(git("grep", "-l", `<!-- file: .*\.go`, commit, "--", "*.md")) {
			blocks := block.FindAllStringSubmatch(git("show", page), -1)
			if steps := stepsOf(blocks); !followed[steps] {
				followed[steps] = true
				t.Run(page, func(t *testing.T) {
					t.Parallel()
					follow(t, env, blocks)
				})
			}
		}
	}
}

// stepsOf tells pages apart by their files and commands.
func stepsOf(blocks [][]string) (steps string) {
	for _, b := range blocks {
		if b[1] != "" {
			steps += b[2]
		} else {
			steps += strings.Join(commandsIn(b[2]), "\n")
		}
	}
	return steps
}

func commandsIn(transcript string) (commands []string) {
	for line := range strings.Lines(transcript) {
		if command, ok := strings.CutPrefix(strings.TrimSpace(line), "$ "); ok {
			commands = append(commands, command)
		}
	}
	return commands
}

func follow(t *testing.T, env []string, blocks [][]string) {
	dir := t.TempDir()
	for _, b := range blocks {
		if b[1] != "" {
			if err := atomicfile.Write(filepath.Join(dir, b[1]), []byte(b[2])); err != nil {
				t.Fatal(err)
			}
			continue
		}
		for _, command := range commandsIn(b[2]) {
			if timing.MatchString(command) {
				command = timing.ReplaceAllString(effort.ReplaceAllString(command, ""), "$0 --cases 200 --time 5ms")
			}
			cmd := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", command)
			cmd.Dir, cmd.Env = dir, env
			printed, _ := cmd.CombinedOutput() // the exit code tells
			_, code, _ := strings.Cut(command, "# exits with ")
			if want, _ := strconv.Atoi(code); cmd.ProcessState.ExitCode() != want {
				t.Fatalf("%s\nended with %v, want exit code %d\n%s", command, cmd.ProcessState, want, printed)
			}
		}
	}
}
