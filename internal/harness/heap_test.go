package harness

import (
	"runtime/debug"
	"testing"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/problem"
)

func TestAHeapIsGrownForLargeOperationsOnly(t *testing.T) {
	for _, c := range []struct {
		name  string
		pace  pace
		grows bool
	}{
		{"a build", pace{Ns: float64(100 * time.Millisecond), Bytes: 1 << 30}, true},
		{"a long search", pace{Ns: float64(time.Hour), Bytes: 1 << 20}, false},
	} {
		// On a busy machine the runtime's scavenger may give pages back before they are counted. It never adds any.
		const tries = 20
		var most float64
		for range tries {
			var h heap
			debug.FreeOSMemory()
			h.tidy()
			resting := h.restingRoom
			h.warm(c.pace)
			most = max(most, (bytesOf(freeBytes)+bytesOf(usedBytes)-bytesOf(liveBytes))/resting)
		}
		if (most > 2) != c.grows {
			t.Errorf("%s leaves %.1f times the room touched", c.name, most)
		}
	}
}

// longJobs has very long operations, of which one kind allocates much. Each counts how many its process has done.
var longJobs = &problem.Definition[doubler]{
	Name: "long", Suite: check.NewSuite(doubling),
	Impls: []algos.Impl[doubler]{{Name: "plain", New: except(func() int { return 0 })}},
	Workloads: func(problem.Input) (workloads []problem.Workload[doubler], _ error) {
		for _, size := range []int{0, 64 << 20} {
			workloads = append(workloads, problem.Workload[doubler]{Name: map[bool]string{false: "lean", true: "builds"}[size > 0], Prepare: func(doubler) *problem.Job {
				done := 0.0
				return &problem.Job{
					Verify: func(problem.Key) (problem.Answer, error) { return problem.Answer{}, nil },
					Run: func(n int) {
						for range n {
							done, kept = done+1, make([]byte, size)
							time.Sleep(50 * time.Millisecond)
						}
					},
					Metrics: func() map[string]float64 { return map[string]float64{"done": done} },
				}
			}})
		}
		return workloads, nil
	},
}

func TestAVeryLongFirstOperationIsNoSampleIfItMetAColdHeap(t *testing.T) {
	outcome, _, err := race(t.Context(), longJobs, Settings{Time: time.Millisecond, Deadline: time.Now()})
	if err != nil || len(outcome.Rankings) != 2 {
		t.Fatal(outcome, err)
	}
	// Of all processes, only the first that builds does a second operation.
	for i, want := range []float64{1, (1 + fewestRounds) / float64(fewestRounds)} {
		if row := outcome.Rankings[i][0]; row.Metrics["done"] != want {
			t.Errorf("%s does %v operations in a process, not %v", row.Workload, row.Metrics["done"], want)
		}
	}
}
