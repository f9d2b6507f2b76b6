// Package realdata lets tests and benchmarks find the public data sets, which may not be
// redistributed. They are in the folder that ROUTEBENCH_DATA names.
package realdata

import (
	"io"
	"os"
	"path/filepath"
	"testing"
)

// Path locates a file, or skips the test if there is no such folder.
func Path(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("ROUTEBENCH_DATA")
	if dir == "" {
		t.Skip("set ROUTEBENCH_DATA to the folder of public data sets; see docs/formats.md")
	}
	return filepath.Join(dir, name)
}

// Open opens a file until the test ends.
func Open(t testing.TB, name string) io.Reader {
	t.Helper()
	f, err := os.Open(Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = f.Close() })
	return f
}
