package routebench_test

import (
	"encoding/json"
	"net/netip"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/cycle"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/internal/fortests/slow"
)

func ExampleMain() {
	routebench.Main(routebench.With(algos.Impl[cycle.Finder]{Name: "mine", About: "my own search", New: cycle.Kahn}))
}

// beyond is right up to a size.
func beyond(size int, name string, misbehave func() []asgraph.Node) algos.Impl[cycle.Finder] {
	return algos.Impl[cycle.Finder]{Name: name, New: func(g *asgraph.Graph) []asgraph.Node {
		if g.Len() > size {
			return misbehave()
		}
		return cycle.Kahn(g)
	}}
}

// leaky drops one route in 2,000 once it is large.
type leaky struct {
	lookup.Table
	inserted int
}

func newLeaky() lookup.Table { return &leaky{Table: lookup.NewDirect()} }

func (t *leaky) Insert(p netip.Prefix, hop lookup.Hop) {
	if t.inserted++; t.inserted < 10_000 || t.inserted%2000 != 0 {
		t.Table.Insert(p, hop)
	}
}

// TestMain makes the test binary a routebench with unruly implementations, when asked.
func TestMain(m *testing.M) {
	switch os.Getenv("BE_ROUTEBENCH") {
	case "":
		m.Run()
		return
	case "own":
		ownMain()
	}
	spin := func() []asgraph.Node {
		for { //nolint:revive,staticcheck // a hang is the point
		}
	}
	routebench.Main(routebench.With(
		algos.Impl[lookup.Factory]{Name: "leaky", New: newLeaky},
		algos.Impl[lookup.Factory]{Name: "leaky2", New: newLeaky},
	), routebench.With(
		beyond(3, "panics", func() []asgraph.Node { panic("no") }),
		beyond(3, "exits", func() []asgraph.Node { os.Exit(3); return nil }),
		beyond(3, "spins", spin),
		beyond(2000, "wrong-when-large", func() []asgraph.Node { return []asgraph.Node{0, 1} }),
		beyond(2000, "slow-when-large", spin),
		algos.Impl[cycle.Finder]{Name: "not-refuted", KnownWrong: "it is not", New: cycle.Kahn},
	))
}

func TestOneFailureDoesNotStopTheRest(t *testing.T) {
	slow.Because(t, "it starts many processes")
	t.Parallel()
	// So few cases leave it to the workload to find what needs size.
	const lookups = "run lookup --cases 10 --size 20000 --time 10ms --workload ipv4/op=lookup/addresses=inside --impl "
	for args, want := range map[string]string{
		lookups + "leaky":                                         "leaky wrong",
		lookups + "leaky,direct":                                  "direct ok timed,leaky wrong",
		lookups + "leaky,leaky2,direct":                           "direct ok timed,leaky wrong,leaky2 wrong",
		"check cycle --impl panics,exits,spins,kahn --timeout 1s": "kahn ok,panics wrong,exits wrong,spins wrong",
		"check cycle --impl not-refuted":                          "not-refuted ok",
		"run cycle --impl kahn,panics,wrong-when-large,slow-when-large --size 3000 --workload chain --budget 2s --cases 20": "kahn ok timed,panics wrong,wrong-when-large wrong,slow-when-large over-budget",
	} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], append(strings.Fields(args), "--format", "json")...)
		cmd.Env = append(cmd.Environ(), "BE_ROUTEBENCH=1")
		out, _ := cmd.Output()
		var doc struct {
			Results []struct {
				Impl, Status string
				Ns           *float64 `json:"ns_per_op"`
			}
		}
		err := json.Unmarshal(out, &doc)
		var got []string
		for _, r := range doc.Results {
			if got = append(got, r.Impl+" "+r.Status); r.Ns != nil {
				got[len(got)-1] += " timed"
			}
		}
		if err != nil || strings.Join(got, ",") != want || cmd.ProcessState.ExitCode() != 1 {
			t.Errorf("%s: got %q and exit code %d (%v)", args, got, cmd.ProcessState.ExitCode(), err)
		}
	}
}

func BenchmarkNames(b *testing.B) { bench.Cycle(b, cycle.Kahn) }

// One name means one input, since any seed but the default is part of a name.
func TestBenchmarksAndCommandShareTheirNames(t *testing.T) {
	benchmarks, _ := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^$", "-test.bench=Names/internet", "-test.benchtime=1x").Output()
	name := regexp.MustCompile(`input=\S*/impl`).FindString(string(benchmarks))
	for seed, same := range map[string]bool{"--format=csv": true, "--seed=2": false} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], strings.Fields("run cycle --impl kahn --cases 1 --time 1ms --workload internet --format csv "+seed)...)
		cmd.Env = append(cmd.Environ(), "BE_ROUTEBENCH=1")
		out, err := cmd.Output()
		if err != nil || name == "" || strings.Contains(string(out), strings.TrimSuffix(name, "/impl")+",") != same {
			t.Errorf("%s: the benchmark is %q, and the command printed %s (%v)", seed, name, out, err)
		}
	}
}
