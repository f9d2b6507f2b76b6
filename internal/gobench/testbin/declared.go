package testbin

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var benchmarkFunc = regexp.MustCompile(`(?m)(?:^|;)\s*func\s+(Benchmark[\pL\pN_]*)\s*\(`)

// Declared is a quick look at what test files declare. Only a binary knows for sure.
func Declared(dir string, files []string) (names []string) {
	for _, file := range files {
		if !strings.HasSuffix(file, "_test.go") {
			continue
		}
		source, _ := os.ReadFile(filepath.Join(dir, file)) // the build will say if it cannot be read
		for _, m := range benchmarkFunc.FindAllSubmatch(source, -1) {
			names = append(names, string(m[1]))
		}
	}
	return names
}
