package harness

import (
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
)

func TestTheTimeLeftGoesToThoseWhoHaveUsedLeast(t *testing.T) {
	const s = time.Second
	for _, c := range []struct {
		claims []claim
		left   time.Duration
		rounds []int
	}{
		{nil, 10 * s, nil},
		{[]claim{{0, s}, {0, s}}, 10 * s, []int{5, 5}},
		{[]claim{{100 * s, s}, {0, s}, {4 * s, s}}, 10 * s, []int{0, 7, 3}},
		{[]claim{{100 * s, s}, {0, s}, {4 * s, s}}, 3 * s, []int{0, 3, 0}},
		{[]claim{{100 * s, s}, {0, s}, {4 * s, s}}, 226 * s, []int{10, 110, 106}},
		{[]claim{{5 * s, s}, {8 * s, s}}, -2 * s, []int{0, 0}},
		// One round of the slow one would take all the time, and its share is not left unused.
		{[]claim{{0, s}, {0, s}, {0, 12 * s}}, 10 * s, []int{5, 5, 0}},
		{[]claim{{0, s}, {0, s}, {0, 12 * s}}, 26 * s, []int{7, 7, 1}},
	} {
		var rounds []int
		for _, claim := range c.claims {
			rounds = append(rounds, claim.roundsWithin(fairShare(c.claims, c.left)))
		}
		if !slices.Equal(rounds, c.rounds) {
			t.Errorf("%+v: %d", c, rounds)
		}
	}
}

func TestBeforeADeadlineASlowRivalLeavesItsRoundsToQuickOnes(t *testing.T) {
	unclear := func(ns ...float64) *rival {
		v := &rival{spent: 30 * time.Minute, row: results.Timing{Status: results.OK, Figures: new(results.Figures)}}
		for i, ns := range ns {
			v.row.Samples = append(v.row.Samples, results.Sample{Ops: 1, Ns: ns, Process: i + 1})
		}
		return v
	}
	fastest, quick, slow := unclear(10, 10, 10), unclear(11, 30, 20), unclear(1000, 3000, 2000)
	field := []*rival{fastest, quick, slow}
	r := &Race{Settings: Settings{Deadline: time.Now().Add(time.Hour)}, fields: [][]*rival{field}}
	nextRound := untilDeadline([]*Race{r})
	if picked := nextRound()(field); !slices.Equal(picked, field) {
		t.Errorf("what was spent before counts: %d take part", len(picked))
	}
	fastest.spent, quick.spent, slow.spent = time.Minute, time.Minute, 40*time.Minute
	if picked := nextRound()(field); !slices.Equal(picked, field[:2]) {
		t.Errorf("with the slow one over its share, %d take part", len(picked))
	}
	fastest.spent, quick.spent, slow.spent = time.Minute, time.Minute, 5*time.Hour
	if picked := untilDeadline([]*Race{r})()(field); !slices.Equal(picked, field[:2]) {
		t.Errorf("where one round of the slow one would outlast the deadline, %d take part", len(picked))
	}
	r.Deadline = time.Now()
	if picked := untilDeadline([]*Race{r})()(field); picked != nil {
		t.Errorf("after the deadline %d take part", len(picked))
	}
}
