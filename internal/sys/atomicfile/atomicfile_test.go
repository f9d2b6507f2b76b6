package atomicfile

import (
	"os"
	"path/filepath"
	"testing"
)

func TestWriteReplacesAndLeavesNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "folder", "file")
	for _, text := range []string{"a longer first text", "second"} {
		if err := Write(path, []byte(text)); err != nil {
			t.Fatal(err)
		}
		got, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(filepath.Dir(path)); string(got) != text || len(entries) != 1 {
			t.Errorf("the file has %q, among %v", got, entries)
		}
	}
}

func TestAFolderIsNotReplaced(t *testing.T) {
	dir := t.TempDir()
	err := Write(dir, []byte("text"))
	if info, statErr := os.Stat(dir); err == nil || statErr != nil || !info.IsDir() {
		t.Errorf("got %v, and then %v", err, statErr)
	}
}
