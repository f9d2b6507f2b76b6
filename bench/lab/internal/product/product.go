// Package product finds and builds the routebench that the programs of this module measure and test.
package product

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const module = "github.com/routebench/routebench"

// Root is the folder of the main module. The current folder must be in it, or in this module.
func Root() (string, error) {
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return "", fmt.Errorf("run this within a clone of routebench: %w", err)
	}
	return strings.TrimSpace(string(dir)), nil
}

// EnterRoot makes Root the current folder.
func EnterRoot() error {
	root, err := Root()
	if err != nil {
		return err
	}
	return os.Chdir(root)
}

// Build builds a main package for a test, and gives the program's path.
func Build(t *testing.T, pkg string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program.exe")
	if printed, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, pkg).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	return program
}

// Command builds routebench for a test. The function that it gives runs that, requires success, and returns the output.
func Command(t *testing.T) func(args ...string) string {
	t.Helper()
	program := Build(t, module+"/cmd/routebench")
	return func(args ...string) string {
		t.Helper()
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Stderr = &stderr
		printed, err := cmd.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, &stderr)
		}
		return string(printed)
	}
}
