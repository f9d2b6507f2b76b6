package gate

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/base/cores"
	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A job is what a test binary is asked to run.
type job struct {
	pkg       *testPackage
	binaries  [sides]string
	functions []string
	benchtime testbin.Benchtime
	flags     []string

	// plans are by the name that a benchmark knows itself by. Any other gets usual.
	plans map[string]plan
	usual plan
	// stopsTheWorld is for the garbage collector.
	stopsTheWorld bool
	// core is where the sides share one.
	core cores.Core
	// meet, if set, waits until another pair on that core is about to begin a benchmark too.
	meet func()
}

// A plan is how one benchmark is run. Without the hooks there is none, and it runs as package testing has it.
type plan struct {
	timing timing
	// isSerial means that it is known to work on one thread.
	isSerial bool
	// ops are each side's operations. Zero has them found, starting from the guess if there is one.
	ops, guess [sides]int
}

func (j job) planOf(name string) plan {
	if p, ok := j.plans[name]; ok {
		return p
	}
	return j.usual
}

// A benchmark is taken to hang once it has used the whole budget, and timeLimitFactor times what it should.
const (
	timeLimitFactor = 30
	leastTimeLimit  = 10 * time.Second
	// longestRun stands for the budget where the user has named none, and nothing shows how long a run should take.
	longestRun = 10 * time.Minute
)

// timeLimit is how long one run may take. The other side has taken otherTook for it, if that is known.
func (t *comparison) timeLimit(otherTook time.Duration) time.Duration {
	budget := t.Budget
	if budget == 0 {
		if budget = longestRun; otherTook > 0 {
			budget = leastBudget * testbin.DefaultBenchtime.Length
		}
	}
	return max(budget, leastTimeLimit, timeLimitFactor*max(t.FullRun.Length, otherTook))
}

func (t *comparison) runOf(j job, side int) testbin.Run {
	env := t.packageEnv(j.pkg, side)
	if j.stopsTheWorld {
		env = append(env, "GODEBUG="+strings.TrimPrefix(os.Getenv("GODEBUG")+",gcstoptheworld=1", ","))
	}
	return testbin.Run{
		Binary: j.binaries[side], Dir: filepath.Join(t.trees[side], j.pkg.dir), Env: env,
		Functions: j.functions, Pattern: t.Pattern(j.functions), Benchtime: j.benchtime, Flags: j.flags,
		Failure: fmt.Sprintf("a benchmark of %s crashed or failed in %s", j.pkg.importPath, t.describe(side)),
	}
}

// runPlain runs one side just as "go test" would. A failure of the benchmarks is in the process's Err.
func (t *comparison) runPlain(ctx context.Context, j job, side int) (*testbin.Process, error) {
	run := t.runOf(j, side)
	run.TimeLimit = t.timeLimit(0)
	return t.Finish(ctx, run)
}
