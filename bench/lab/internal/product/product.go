// Package product finds and builds the routebench that the programs of this module measure and test.
package product

import (
	"bytes"
	"context"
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

// BuildCommand builds routebench into a file. It does so in the main module, with the versions that users get.
func BuildCommand(ctx context.Context, program string) error {
	root, err := Root()
	if err != nil {
		return err
	}
	if printed, err := exec.CommandContext(ctx, "go", "build", "-C", root, "-o", program, "./cmd/routebench").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, printed)
	}
	return nil
}

// Path builds routebench for a test.
func Path(t *testing.T) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "routebench.exe")
	if err := BuildCommand(t.Context(), program); err != nil {
		t.Fatal(err)
	}
	return program
}

// Command builds routebench for a test. The function that it gives runs that, requires success, and returns the output.
func Command(t *testing.T) func(args ...string) string {
	t.Helper()
	program := Path(t)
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
