package problem_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/routebench/routebench/problem"
)

func workloadNames[S any](m problem.Machine[S], in problem.Input) (names []string) {
	in.Size, in.Seed = 10, problem.DefaultSeed
	workloads, err := new(m.Problem("p", nil)).Load(in)
	if err != nil {
		return []string{err.Error()}
	}
	for _, w := range workloads {
		names = append(names, strings.NewReplacer("input=", "", "/n=10", "", "mix=", "").Replace(w.Name))
	}
	return names
}

func TestTheMixesKeysAndThreadsAreAsGiven(t *testing.T) {
	m := storing(names(), numbers())
	m.Concurrent = true
	for options, want := range map[[3]string]string{
		{"", "", "1"}:                      "random/Get:3,Put:1/threads=1 zipf/Get:3,Put:1/threads=1 random/fill=Put rising/fill=Put",
		{"Get=9,Put", "random", "8,2"}:     "random/Get:9,Put:1/threads=2 random/Get:9,Put:1/threads=8",
		{"Get;Put;Get=1", "zipf=1.2", "1"}: "zipf1.2/Get:1/threads=1 zipf1.2/Put:1/threads=1",
		{"Add=1", "", ""}:                  `--mix: no operation "Add"; there are Get, Put`,
		{"Get=0", "", ""}:                  "--mix: no operation has a share, so there is nothing to time",
		{"Get=1,Get=2", "", ""}:            "--mix: Get has two shares in one mix",
		{"Get=-1", "", ""}:                 `--mix: the share of Get must be a whole number from 0 to 1000000, not "-1"`,
		{"", "zipf=NaN", ""}:               `--keys: "zipf=NaN" is neither random, zipf, nor zipf=EXPONENT with an exponent above 0 and up to 10`,
		{"", "", "0"}:                      `--threads: "0" is no number from 1 to 1024`,
	} {
		in := problem.Input{Options: map[string]string{"mix": options[0], "keys": options[1], "threads": options[2]}}
		if got := strings.Join(workloadNames(m, in), " "); got != want {
			t.Errorf("%q: got %s, want %s", options, got, want)
		}
	}
	all := workloadNames(m, problem.Input{Options: map[string]string{"keys": "random"}})
	if last := all[len(all)-1]; !strings.HasSuffix(last, fmt.Sprint("threads=", runtime.NumCPU())) {
		t.Errorf("the most threads are those of %s", last)
	}
}

// timedCalls gives what n timed operations of a workload do, as "new", "get KEY FOUND" and "put KEY".
func timedCalls(t *testing.T, keys problem.Arg[string], in problem.Input, name string, n int) (calls []string) {
	t.Helper()
	type s = store[string, int]
	impl := func(size int) *s {
		calls = append(calls, "new")
		return stores(func(_ *s, key string, n int) int { calls = append(calls, "put "+key); return n },
			func(_ *s, key string, n int) int {
				calls = append(calls, fmt.Sprint("get ", key, " ", n != 0))
				return n
			})(size)
	}
	workloads, err := new(storing(keys, numbers()).Problem("p", map[string]problem.Factory[*s]{"only": impl})).Load(in)
	if err != nil {
		return []string{err.Error()}
	}
	w := workloads[slices.IndexFunc(workloads, func(w problem.Workload[int]) bool { return strings.Contains(w.Name, name) })]
	w.Setup()
	job := w.Prepare(0)
	if _, err := job.Verify(w.Reference()); err != nil {
		t.Fatal(err)
	}
	calls = nil
	job.Run(n)
	return calls
}

func TestFillingStartsFromAnEmptyObjectInEitherOrder(t *testing.T) {
	falling := problem.Keys(func(n int) string { return strconv.Itoa(999 - n) })
	for name, isSorted := range map[string]bool{"input=random/n=50/seed=0/fill": false, "rising": true} {
		calls := timedCalls(t, falling, problem.Input{Size: 50}, name, 100)
		first := calls[1:51]
		if len(calls) != 102 || calls[0] != "new" || calls[51] != "new" || slices.IsSorted(first) != isSorted || len(slices.Compact(slices.Sorted(slices.Values(first)))) != 50 {
			t.Errorf("%s: got %q", name, calls)
		}
	}
}

func TestReadsAloneMeetAFullObjectAndZipfsKeysAreSkewed(t *testing.T) {
	const n = 1 << 15
	for name, popular := range map[string]float64{"random": 0.001, "zipf": 0.118} { // the share of the first of 2,000 keys
		counts, hits := make(map[string]int), 0
		for _, call := range timedCalls(t, names(), problem.Input{Options: map[string]string{"mix": "Get"}}, name, n) {
			counts[call]++
			hits += strings.Count(call, "true")
		}
		most := 0
		for _, count := range counts {
			most = max(most, count)
		}
		if share := float64(most) / n; share < 0.9*popular || share > 1.1*popular || hits < n/3 || hits > 2*n/3 {
			t.Errorf("%s: the most popular key has a share of %.4f, and %d of %d reads hit", name, share, hits, n)
		}
	}
}

func TestTypedArgumentsAreMadeBeforeTheTimer(t *testing.T) {
	made := 0
	m := storing(problem.Keys(func(n int) string { made++; return strconv.Itoa(n) }), problem.Values(func(n int) *int { made++; return &n }))
	workloads, _ := new(m.Problem("p", map[string]problem.Factory[*store[string, *int]]{"only": m.Model})).Load(problem.Input{})
	for _, w := range workloads {
		w.Setup()
		made = 0
		if w.Prepare(0).Run(100_000); made > 0 {
			t.Errorf("%s made %d", w.Name, made)
		}
	}
}

func TestATraceIsTimedFromAnEmptyObject(t *testing.T) {
	for text, want := range map[string]string{
		"\ufeffNew(4)\r\nGet(\"ann\") # a miss\r\nPut(\"ann\", 5)\r\nGet(\"ann\")\r\n": "new; get ann false; put ann; get ann true; new; get ann false",
		"New(4)\nGet(ann)\n": `calls.txt:2: the argument "ann" is no Go literal of the type string`,
		"New(4)\n":           `calls.txt: a trace needs some calls, and no lines with "go"; --threads shares its calls out`,
	} {
		in := problem.Input{Path: filepath.Join(t.TempDir(), "calls.txt"), Name: "calls.txt"}
		if err := os.WriteFile(in.Path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(timedCalls(t, names(), in, "input=calls/n=4", 4), "; "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
