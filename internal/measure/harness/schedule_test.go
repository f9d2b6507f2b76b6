package harness

import (
	"slices"
	"testing"
	"time"

	"github.com/routebench/routebench/internal/measure/results"
)

func TestTheTimeLeftGoesToThoseWhoHaveUsedLeast(t *testing.T) {
	for _, c := range []struct {
		used        []time.Duration
		left, level time.Duration
	}{
		{nil, 10, 0},
		{[]time.Duration{0, 0}, 10, 5},
		{[]time.Duration{100, 0, 4}, 10, 7},
		{[]time.Duration{100, 0, 4}, 3, 3},
		{[]time.Duration{100, 0, 4}, 226, 110},
		{[]time.Duration{5, 8}, -2, 3},
	} {
		if got := fairShare(c.used, c.left); got != c.level {
			t.Errorf("%+v: %d", c, got)
		}
	}
}

func TestBeforeADeadlineASlowRivalLeavesItsRoundsToQuickOnes(t *testing.T) {
	unclear := func(ns ...float64) *rival {
		v := &rival{spent: time.Hour, row: results.Timing{Status: results.OK, Figures: new(results.Figures)}}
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
	r.Deadline = time.Now()
	if picked := untilDeadline([]*Race{r})()(field); picked != nil {
		t.Errorf("after the deadline %d take part", len(picked))
	}
}
