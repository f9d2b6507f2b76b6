package routebench_test

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// These tests are of a binary that a user has built for problems of their own.

type counter interface{ Add(key int) int }

type unlocked map[int]int

func (c unlocked) Add(key int) int { c[key]++; return c[key] }

type locked struct {
	sync.Mutex
	unlocked
}

func (c *locked) Add(key int) int { c.Lock(); defer c.Unlock(); return c.unlocked.Add(key) }

type doubler func(int) int

// A copier gives a list of so many zeros.
type copier func(n int) []int

func copyAnewForEach(n int) (list []int) {
	for range n {
		list = append(list[:len(list):len(list)], 0)
	}
	return list
}

func copying() problem.Definition[copier] {
	const mostJudged = 5000
	rules := props.Rules[copier, int]{Cases: rapid.IntRange(0, 99), Judge: func(zeros copier, n int) error {
		if n > mostJudged {
			return props.ErrTooLarge
		} else if len(zeros(n)) != n {
			return errors.New("it has another length")
		}
		return nil
	}}
	return problem.Definition[copier]{
		Name: "copy", Suite: props.NewSuite(rules), Sizes: []int{64, 256, 1024, 4096},
		Impls: []algos.Impl[copier]{{Name: "once", New: func(n int) []int { return make([]int, n) }}, {Name: "anew", New: copyAnewForEach, Time: algos.Constant("O(1)")}},
		Workloads: func(in problem.Input) ([]problem.Workload[copier], error) {
			return []problem.Workload[copier]{problem.OnCase("zeros", rules, cmp.Or(in.Size, 500), func(zeros copier, n int) { zeros(n) })}, nil
		},
	}
}

// A recursive counter overflows the stack on its third key.
type recursive struct{ unlocked }

func (c recursive) Add(key int) int {
	if len(c.unlocked) == 2 {
		debug.SetMaxStack(1 << 20)
		return c.Add(key) + 1
	}
	return c.unlocked.Add(key)
}

// bottomless has the name of one of our problems, and a model that crashes.
func bottomless() problem.Definition[problem.Factory[counter]] {
	return problem.Machine[counter]{
		Model: func(int) counter { return recursive{unlocked{}} },
		Ops:   []problem.Op[counter]{problem.Op1("Add", 1, func(c counter, a problem.Args) int { return c.Add(a.Key()) })},
	}.Problem("tree", map[string]problem.Factory[counter]{"bare": func(int) counter { return unlocked{} }})
}

func ownMain() {
	counters := problem.Machine[counter]{
		Model: func(int) counter { return unlocked{} }, Concurrent: true,
		Ops: []problem.Op[counter]{
			problem.Op1("Add", 1, func(c counter, a problem.Args) int { return c.Add(a.Key()) }),
			problem.Op0("Ponder", 0, func(_ counter, a problem.Args) { _ = strings.Repeat("long", 2000+a.Key()) }),
		},
	}.Problem("counter", map[string]problem.Factory[counter]{
		"bare":   func(int) counter { return unlocked{} },
		"locked": func(int) counter { return &locked{unlocked: unlocked{}} },
	})
	rules := props.Rules[doubler, int]{Cases: rapid.IntRange(0, 99), Judge: func(double doubler, n int) error {
		if double(n) != 2*n {
			return errors.New("that is not twice as much")
		}
		return nil
	}}
	inParallel := func(double doubler, n int) {
		var group sync.WaitGroup
		group.Go(func() { double(n) })
		group.Wait()
	}
	routebench.Main(routebench.Define(counters), routebench.Define(bottomless()), routebench.Define(copying()), routebench.Define(problem.Definition[doubler]{
		Name: "double", Suite: props.NewSuite(rules),
		Impls: []algos.Impl[doubler]{{Name: "sum", New: func(n int) int { return n + n }}, {Name: "square", New: func(n int) int { return n * n }},
			{Name: "twobugs", New: func(n int) int { return 2*n + n/50 + 0/(n-3) }}},
		Workloads: func(problem.Input) ([]problem.Workload[doubler], error) {
			return []problem.Workload[doubler]{
				problem.OnCase("alone", rules, 7, func(double doubler, n int) { double(n) }), problem.OnCase("parallel", rules, 7, inParallel),
			}, nil
		},
	}))
}

func own(t *testing.T, args string) string {
	cmd := exec.CommandContext(t.Context(), os.Args[0], strings.Fields(args)...)
	cmd.Args[0], cmd.Env = "./mine", append(cmd.Environ(), "BE_ROUTEBENCH=own")
	out, err := cmd.CombinedOutput()
	if err != nil {
		return string(out) + err.Error()
	}
	return string(out)
}

func TestAnOwnBinarySpeaksOfItsOwnProblems(t *testing.T) {
	t.Parallel()
	ours := regexp.MustCompile(`(?i)rout(e|ing)|graph|lookup|hijack|census|\bAS(es)?\b|ipv[46]|prefix|caida`)
	for _, args := range []string{"--help", "run --help", "check --help", "scale --help", "profile --help", "report --help", "gate --help", "list", "check none"} {
		if out := strings.ReplaceAll(own(t, args), ".routebench.yml", "FILE"); ours.MatchString(strings.ReplaceAll(out, " as ", "")) || !regexp.MustCompile(`mine|counter`).MatchString(out) {
			t.Errorf("%s has %q:\n%s", args, ours.FindString(strings.ReplaceAll(out, " as ", "")), out)
		}
	}
	if out := own(t, "check double --impl square"); !strings.Contains(out, "replay:\n    ./mine check double --impl square --seed 1\n") {
		t.Error(out)
	}
	if out := own(t, "check cycle"); !strings.Contains(out, `no problem "cycle"; there are counter, `) {
		t.Error(out)
	}
}

func TestACrashOfTheModelIsNoVerdict(t *testing.T) {
	t.Parallel()
	if out := own(t, "check tree"); !regexp.MustCompile(`(?s)tree: the model is at fault.*stack overflow.*recursive.Add at .*exit status 2$`).MatchString(out) {
		t.Error(out)
	}
}

func TestEachFailureHasItsOwnReplay(t *testing.T) {
	t.Parallel()
	out := own(t, "check double --impl twobugs --keep-going --time 1ms --cases 500")
	for _, input := range []string{"3", "50"} {
		if !strings.Contains(out, "replay:\n    printf %b "+input+`\\n | ./mine check double --impl twobugs --replay -`) {
			t.Errorf("no replay of %s in:\n%s", input, out)
		}
	}
}

func TestAnOwnProblemIsSearchedPastItsThousandCases(t *testing.T) {
	if out := own(t, "check double --impl sum"); !regexp.MustCompile(`sum +\d{4,} +ok`).MatchString(out) || strings.Contains(out, " 1000 ") {
		t.Error(out)
	}
}

func TestAParallelWorkloadIsNotVerifiedByASequentialCheck(t *testing.T) {
	t.Parallel()
	for workload, verified := range map[string]bool{"alone": true, "parallel": false} {
		out := own(t, "run double --impl sum --cases 5 --time 1ms --workload "+workload)
		if strings.Contains(out, "Verified") != verified || strings.Contains(out, "but was checked on one") == verified {
			t.Errorf("%s:\n%s", workload, out)
		}
	}
}

func TestAnInputThatTheJudgeSkipsIsNeitherWrongNorRanked(t *testing.T) {
	t.Parallel()
	out := own(t, "run copy --impl once --cases 5 --time 1ms --size 6000")
	if !strings.Contains(out, "the judge has skipped the input: the case is too large") || regexp.MustCompile(`(?im)wrong|Verified|^1 |status 1`).MatchString(out) {
		t.Error(out)
	}
}

func TestAnUnlockedMapIsRefutedAndTheOthersGoOn(t *testing.T) {
	if runtime.NumCPU() < 2 {
		t.Skip("calls overlap only on two cores")
	}
	out := own(t, "run counter --cases 60 --size 10 --threads 2 --time 1ms")
	if !regexp.MustCompile(`(?s)threads=2\n.*\n1 +locked .*\n- +bare .*counter bare is WRONG\n.*\n    go Add`).MatchString(out) {
		t.Error(out)
	}
}

func TestGrowthThatIsWorseThanClaimedFails(t *testing.T) {
	t.Parallel()
	if out := own(t, "scale copy --impl anew --sizes 64,512,4096 --time 25ms"); !regexp.MustCompile(`(?s)anew +time +O\(1\) [^\n]*worse than claimed.*exit status 1$`).MatchString(out) {
		t.Error(out)
	}
}

func TestAProfileNamesTheCallerOfTheRuntimeFirst(t *testing.T) {
	t.Parallel()
	out := own(t, "profile copy --impl anew,once --time 400ms --out "+t.TempDir())
	if !regexp.MustCompile(`(?s)once +anew  time/op in\n[^\n]*copyAnewForEach\n.*alloc/op in\n[^\n]*copyAnewForEach\n`).MatchString(out) || strings.Contains(out, "runtime.") {
		t.Error(out)
	}
}

func TestAProfileOfAnObjectShowsItsCallsAndItsLocks(t *testing.T) {
	if runtime.NumCPU() < 2 {
		t.Skip("calls overlap only on two cores")
	}
	out := own(t, "profile counter --impl locked --mix Add=200,Ponder=1 --threads 8 --time 1s --out "+t.TempDir())
	if !regexp.MustCompile(`(?s)waiting for locks in\n[^\n]*\(\*locked\)\.Add\n.*time of one call of\n.* Add\n.*block\.pprof`).MatchString(out) {
		t.Error(out)
	}
}
