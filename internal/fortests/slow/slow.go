// Package slow keeps "go test ./..." quick. Tests that time real benchmarks, read gigabytes or go through many seeds
// run in full only if ROUTEBENCH_SLOW is set, as it is in .ci/run. That is a variable, and no flag, so that one
// command can set it for all packages.
package slow

import (
	"os"
	"runtime/debug"
	"testing"
	"time"
)

// Wanted reports whether the slow tests are to run.
func Wanted() bool { return os.Getenv("ROUTEBENCH_SLOW") != "" && !testing.Short() }

// Because skips a test unless slow ones are wanted.
func Because(t testing.TB, why string) {
	t.Helper()
	if !Wanted() {
		t.Skipf("set ROUTEBENCH_SLOW=1 to run this: %s", why)
	}
}

// CaseTimeout is for the options of a check. Unless slow tests are wanted it is
// below the default, so that an implementation is spared its most expensive large cases.
func CaseTimeout() time.Duration {
	if Wanted() {
		return 0
	}
	return 3 * time.Second
}

// Or gives full if slow tests are wanted, and otherwise quick.
func Or(full, quick int) int {
	if Wanted() {
		return full
	}
	return quick
}

// CollectSeldom is for the TestMain of a package that runs many checks in its own process. As in a worker, their heap
// is small and all garbage.
func CollectSeldom() {
	const gcPercent = 400
	debug.SetGCPercent(gcPercent)
}
