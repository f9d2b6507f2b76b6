package main

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts the command on the PATH of all tests here.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"routebench": main}) }

func root(t *testing.T) string {
	t.Helper()
	dir, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// TestScripts runs the transcripts. In them, "exits N ARGS" runs routebench and requires that exit code.
func TestScripts(t *testing.T) {
	cache, _ := os.UserCacheDir()
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join(root(t), "testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", filepath.Join(root(t), "testdata", "examples"))
			env.Setenv("SAVED", filepath.Join(root(t), "testdata", "saved"))
			env.Setenv("GOCACHE", filepath.Join(cache, "go-build"))
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": func(ts *testscript.TestScript, _ bool, args []string) {
			if got := exitCode(ts.Exec("routebench", args[1:]...)); strconv.Itoa(got) != args[0] {
				ts.Fatalf("exit code %d, want %s", got, args[0])
			}
		}},
	})
}
