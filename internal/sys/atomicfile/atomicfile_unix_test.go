//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
	"testing"
)

func TestAFileKeepsItsModeAndANewOneFollowsTheUmask(t *testing.T) {
	t.Chdir(t.TempDir())
	defer syscall.Umask(syscall.Umask(0o027))
	for name, want := range map[string]fs.FileMode{"private": 0o600, "shared": 0o666, "script": 0o755, "new": 0o640} {
		if name != "new" {
			if err := errors.Join(os.WriteFile(name, nil, 0o600), os.Chmod(name, want)); err != nil {
				t.Fatal(err)
			}
		}
		if err := Write(name, []byte("text")); err != nil {
			t.Fatal(err)
		}
		if info, _ := os.Stat(name); info.Mode().Perm() != want {
			t.Errorf("%s has the mode %v, want %v", name, info.Mode(), want)
		}
	}
}

func TestALinkStaysALink(t *testing.T) {
	t.Chdir(t.TempDir())
	err := errors.Join(os.MkdirAll("deep/er", 0o700), os.WriteFile("real", nil, 0o600), os.Symlink("real", "link"), os.Symlink("link", "chain"),
		os.Symlink("deep/missing", "dangling"), os.Symlink("deep/er", "folder"), os.Symlink("../up", "deep/er/back"))
	if err != nil {
		t.Fatal(err)
	}
	for link, target := range map[string]string{"link": "real", "chain": "real", "dangling": "deep/missing", "folder/back": "deep/up"} {
		err := errors.Join(CanWrite(link), Write(link, []byte(link)))
		text, _ := os.ReadFile(target)
		if _, linkErr := os.Readlink(link); err != nil || linkErr != nil || string(text) != link {
			t.Errorf("through %s: %s has %q (%v, %v)", link, target, text, err, linkErr)
		}
	}
}
