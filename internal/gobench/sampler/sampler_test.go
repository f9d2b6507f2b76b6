package sampler

import (
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

func TestRunsAreShortenedOnlyWhereRoundsWouldBeTooFew(t *testing.T) {
	for _, c := range []struct {
		runs         int
		budget, want time.Duration
	}{
		{0, 0, time.Second}, {4, 0, time.Second}, {10, 0, 500 * time.Millisecond}, {200, 0, ShortestDefault},
		{2, 30 * time.Second, time.Second}, {2, 20 * time.Second, 650 * time.Millisecond}, {10, time.Hour, 500 * time.Millisecond},
	} {
		if got := lengthFor(c.runs, c.budget); got.Length != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	s := Sampler{Length: testbin.Benchtime{Iterations: 5}}
	if err := s.ChooseLength(t.Context(), nil, 2); err != nil || s.Length.String() != "5x" {
		t.Errorf("the user's length has become %v (%v)", s.Length, err)
	}
}

func TestNoMemberMakesFewerOperationsThanInItsPlainRun(t *testing.T) {
	run := func(ops int, timed time.Duration) testbin.Result {
		return testbin.Result{Iterations: ops, Observed: testbin.Observed{Timed: timed}}
	}
	g := Group{plain: [][]testbin.Result{{run(100, time.Second), run(130, time.Second), run(1000, time.Second)}}}
	if got := g.operations(); !slices.Equal(got, []int64{130, 130, 1000}) {
		t.Errorf("got %v", got)
	}
	// The machine was only quicker during the last one's plain run.
	g.joint = [][]testbin.Result{{run(130, time.Second), run(130, time.Second), run(1000, 7*time.Second)}}
	if got := g.operations(); !slices.Equal(got, []int64{1000, 1000, 1000}) {
		t.Errorf("got %v", got)
	}
}

func TestALoadedPlainRunDoesNotHideTheCollector(t *testing.T) {
	run := func(timed, cpu time.Duration) []testbin.Result {
		return []testbin.Result{{Observed: testbin.Observed{Timed: timed, CPU: cpu}}}
	}
	var g Group
	if g.record(plainRound, run(10*time.Second, time.Second)); g.way.method != oneCore {
		t.Fatalf("it starts %v", g.way)
	}
	if g.record(jointRound, run(300*time.Millisecond, time.Second)); g.way.method != inTurns || len(g.joint) > 0 {
		t.Errorf("it goes on %v, with %d rounds", g.way, len(g.joint))
	}
}
