package profiles

import (
	"fmt"
	"strings"
	"testing"

	"github.com/routebench/routebench/internal/sys/funcs"
)

func TestASampleIsChargedToTheImplementationsOwnFunction(t *testing.T) {
	const loop = "runtime.main main.main M.Main M/internal/harness.ServeIfWorker M/internal/profiles.runFor M/problem.OnCase.func2 "
	for stack, want := range map[string]string{
		loop + "main.op example.com/lib.Sort runtime.mapaccess1 runtime.memhash": "example.com/lib.Sort: main.op example.com/lib.Sort runtime.mapaccess1 runtime.memhash",
		loop + "main.op slices.SortFunc main.compare":                            "main.compare: main.op slices.SortFunc main.compare",
		loop + "slices.Sort slices.pdqsortOrdered":                               "slices.Sort: slices.Sort slices.pdqsortOrdered",
		loop + "main.op M/problem.Args.Key":                                      "main.op: main.op",
		loop + "M/algos/route.heap M/internal/base/pqueue.Pop":                   "M/internal/base/pqueue.Pop: M/algos/route.heap M/internal/base/pqueue.Pop",
		loop + "runtime.newobject":                                               ": ",
		"sync.(*WaitGroup).Go.func1 M/internal/check/stateful.Together main.op":  "main.op: main.op",
		"sync.(*WaitGroup).Go.func1 main.worker runtime.memmove":                 "main.worker: main.worker runtime.memmove",
		"runtime.gcBgMarkWorker runtime.gcDrain":                                 ":  in the background",
	} {
		found := traceOf(strings.Fields(strings.NewReplacer("M/", funcs.Module+"/", "M.", funcs.Module+".").Replace(stack)))
		got := strings.ReplaceAll(found.owner+": "+strings.Join(found.frames, " "), funcs.Module, "M")
		if found.inBackground {
			got += " in the background"
		}
		if got != want {
			t.Errorf("%s\ngives %s", stack, got)
		}
	}
}

func TestAFlameGraphStacksCallsOnTheirCallers(t *testing.T) {
	var samples []sample
	for stack, value := range map[string]float64{"a": 100, "a c": 200, "a b b b": 400, "a b runtime.d": 100, "e": 199, "f": 1} {
		samples = append(samples, sample{trace: trace{frames: strings.Fields(stack), owner: "a"}, value: value})
	}
	var got []string
	for _, f := range flame(samples) {
		got = append(got, fmt.Sprintf("%s %d %.2f+%.2f", f.Name, f.Depth, f.Start, f.Share))
	}
	if want := "a 0 0.00+0.80, b 1 0.10+0.50, runtime.d 2 0.50+0.10, c 1 0.60+0.20, e 0 0.80+0.20"; strings.Join(got, ", ") != want {
		t.Errorf("got %q", got)
	}
}
