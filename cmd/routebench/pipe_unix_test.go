//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/routebench/routebench/internal/fortests/exitcode"
)

func TestAClosedPipeEndsACommandAndLeavesNothing(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil || testing.Short() {
		t.Skip("this needs git, and builds test binaries")
	}
	repository := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":    "module m\n\ngo 1.24\n",
		"m_test.go": "package m\n\nimport \"testing\"\n\nfunc BenchmarkA(b *testing.B) { b.Run(\"x\", func(*testing.B) {}); b.Run(\"y\", func(*testing.B) {}) }\n",
	} {
		if err := os.WriteFile(filepath.Join(repository, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	setUp := exec.Command("sh", "-c", "git init -q && git add . && git -c user.name=test -c user.email=test@invalid -c commit.gpgsign=false commit -qm base")
	if setUp.Dir = repository; setUp.Run() != nil {
		t.Fatal("cannot make a repository")
	}
	for _, args := range [][]string{{"gate", "--base", "HEAD"}, {"bisect", "--good", "HEAD"}, {"rank"}, {"list"}} {
		reader, writer, err := os.Pipe()
		if err != nil || reader.Close() != nil {
			t.Fatal(err)
		}
		scratch, cmd := t.TempDir(), exec.Command("routebench", args...)
		cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = repository, writer, writer, append(os.Environ(), "TMPDIR="+scratch)
		code := exitcode.Of(cmd.Run())
		if left, _ := os.ReadDir(scratch); writer.Close() != nil || code != 141 || len(left) > 0 {
			t.Errorf("%v exits with %d, and leaves %v", args, code, left)
		}
	}
}
