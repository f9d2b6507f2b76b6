package testbin

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/sys/proc"
)

var benchmarkFunc = regexp.MustCompile(`(?m)(?:^|;)\s*func\s+(Benchmark[\pL\pN_]*)\s*\(`)

// declaredIn is a quick look at the benchmark functions in some files that --bench admits. Only a binary knows for sure.
func (s Selection) declaredIn(dir string, files ...string) (names []string) {
	for _, file := range files {
		if !strings.HasSuffix(file, "_test.go") {
			continue
		}
		source, _ := os.ReadFile(filepath.Join(dir, file)) // the build will say if it cannot be read
		for _, m := range benchmarkFunc.FindAllSubmatch(source, -1) {
			if s.Admits(string(m[1])) {
				names = append(names, string(m[1]))
			}
		}
	}
	return names
}

// ListFunctions asks the binary for its benchmark functions, and keeps those that --bench admits.
func (b *Binary) ListFunctions(ctx context.Context, limit time.Duration) error {
	limited, stop := context.WithTimeout(ctx, limit)
	defer stop()
	printed, err := proc.Output(limited, b.Dir, b.runEnv(), b.path, "-test.list=^Benchmark")
	if ctx.Err() == nil && limited.Err() != nil {
		err = Hang{Name: "their start", After: limit}
	}
	if err != nil {
		return fmt.Errorf("the tests of %s crashed or failed in %s: %w", b.ImportPath, b.Tree.Name, err)
	}
	b.Functions = nil
	for line := range strings.Lines(printed) {
		line = strings.TrimSpace(line)
		for i := range len(line) { // TestMain may print too, with or without a newline
			if name := line[i:]; slices.Contains(b.declared, name) {
				if !slices.Contains(b.Functions, name) {
					b.Functions = append(b.Functions, name)
				}
				break
			}
		}
	}
	return nil
}
