// Package scripttest runs the transcripts in a command's testdata folder, against the whole routebench command.
// They are in the language of testscript, with one more word: "exits N ARGS" runs routebench and requires that exit code.
// The condition [slow] is that of package slow.
package scripttest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/internal/fortests/slow"
)

// Main is a TestMain that puts routebench on the PATH.
func Main(m *testing.M) {
	testscript.Main(m, map[string]func(){"routebench": func() { routebench.Main() }})
}

// Run runs the transcripts of the package under test. $EXAMPLES and $SAVED are the folders of those names in the top testdata.
func Run(t *testing.T) {
	_, thisFile, _, _ := runtime.Caller(0)
	shared := filepath.Join(filepath.Dir(thisFile), "../../../testdata")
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
	if got := ExitCode(ts.Exec("routebench", args[1:]...)); strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit code %d, want %s", got, args[0])
	}
}

// ExitCode is that of a command which has ended with err, or -1 if it did not run.
func ExitCode(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		return -1
	}
	return 0
}
