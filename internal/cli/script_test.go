package cli_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/internal/fortests/exitcode"
	"github.com/routebench/routebench/internal/fortests/slow"
)

// TestMain puts routebench on the PATH.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"routebench": func() { routebench.Main() }})
}

// TestScripts runs the transcripts in testdata against the whole command. They are in the language of testscript, with one
// more word: "exits N ARGS" runs routebench and requires that exit code. The condition [slow] is that of package slow.
// $EXAMPLES and $SAVED are the folders of those names in the top testdata.
func TestScripts(t *testing.T) {
	shared, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	cache, _ := os.UserCacheDir()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", filepath.Join(shared, "examples"))
			env.Setenv("SAVED", filepath.Join(shared, "saved"))
			env.Setenv("GOCACHE", filepath.Join(cache, "go-build"))
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "slow" {
				return false, fmt.Errorf("no condition %q", name)
			}
			return slow.Wanted(), nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

func exits(ts *testscript.TestScript, _ bool, args []string) {
	if got := exitcode.Of(ts.Exec("routebench", args[1:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit code %d, want %s", got, args[0])
	}
}
