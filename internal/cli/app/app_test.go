package app

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestALongRunIsAnnouncedAndAgainOnlyIfItsEndMovesMuch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var said strings.Builder
		expect := (&App{Stderr: &said, Status: new(Status)}).Expecting()
		expect(5 * time.Second)
		expect(45 * time.Second)
		time.Sleep(30 * time.Second)
		expect(25 * time.Second)
		expect(150 * time.Second)
		const want = "This takes up to about 45 seconds more.\nIt is slower than expected, and takes up to about 3 minutes more.\n"
		if said.String() != want {
			t.Errorf("it said %q", said.String())
		}
	})
}

func TestStandardInputIsSpooledForSeveralReaders(t *testing.T) {
	path, remove, err := (&App{Stdin: strings.NewReader("1|2|0\n")}).Spool(t.Context(), "-")
	if err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(path)
	remove()
	if _, err := os.Stat(path); string(text) != "1|2|0\n" || err == nil {
		t.Errorf("it held %q, and removing it left the error %v", text, err)
	}
}

func TestAFileThatCannotBeReadIsNamedOnce(t *testing.T) {
	dir := t.TempDir()
	for path, cause := range map[string]string{dir: "this is a folder", filepath.Join(dir, "missing"): ""} {
		_, err := ReadFile(new(App), path, func(r io.Reader, _ string) ([]byte, error) { return io.ReadAll(r) })
		if err == nil || !strings.HasPrefix(err.Error(), path+": "+cause) || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v", err)
		}
	}
}
