package harness

import (
	"cmp"
	"slices"
	"time"
)

// Rounds go on until the time is up, whatever their results. Student's interval needs that: with optional stopping it
// would miss far more often than 5 % of the time.

const (
	// fewestRounds are made even after the time is up. Student's interval is over a quarter wider with four, and twice
	// as wide with three.
	fewestRounds = 5
	// The sizes of a round are not timed in turns, so an exponent is noisier than a ratio.
	fewestGrowthRounds = 6
	// A run gets the time of at least leastRows rows, so a small table gets narrow intervals in a few seconds.
	leastRows = 40
)

// roundsTime is how long the rounds after the first are to last.
func (s Settings) roundsTime(rows int) time.Duration {
	if !s.Deadline.IsZero() {
		return time.Until(s.Deadline)
	}
	return s.Time * time.Duration(max(rows, leastRows))
}

// A heat is races that take their rounds together: those of one problem.
type heat struct {
	races []*Race
	// rounds counts those so far, and fewest is the minimum.
	rounds, fewest int
	// spent is the time of its rounds after the first, and last that of the latest.
	spent, last time.Duration
}

func (h *heat) rows() (n int) {
	for _, r := range h.races {
		n += len(running(slices.Concat(r.fields...)))
	}
	return n
}

func (h *heat) runRound() error {
	start := time.Now()
	for _, r := range h.races {
		if err := r.runRound(); err != nil {
			return err
		}
	}
	h.rounds, h.last = h.rounds+1, time.Since(start)
	h.spent += h.last
	return nil
}

// owed is how long it still needs to reach its minimum of rounds.
func (h *heat) owed() time.Duration { return time.Duration(max(0, h.fewest-h.rounds)) * h.last }

// runRounds goes on with heats that have had their first round. Each round goes to the heat that has had the least
// time for a row, so a slow problem does not hold the others up, and every heat is spread over the whole run.
// expecting hears how long is left, once each heat has shown what a round takes.
func runRounds(heats []*heat, s Settings, expecting func(time.Duration)) error {
	rows := 0
	for _, h := range heats {
		rows += h.rows()
	}
	for end := time.Now().Add(s.roundsTime(rows)); ; {
		var going []*heat
		var owed time.Duration
		for _, h := range heats {
			if h.rows() > 0 && (h.rounds < h.fewest || h.last < time.Until(end)) {
				going, owed = append(going, h), owed+h.owed()
			}
		}
		if len(going) == 0 {
			return nil
		}
		if !slices.ContainsFunc(going, func(h *heat) bool { return h.spent == 0 }) {
			expecting(max(time.Until(end), owed))
		}
		if owed >= time.Until(end) && owed > 0 {
			going = slices.DeleteFunc(going, func(h *heat) bool { return h.rounds >= h.fewest })
		}
		next := slices.MinFunc(going, func(a, b *heat) int {
			return cmp.Compare(a.spent/time.Duration(a.rows()), b.spent/time.Duration(b.rows()))
		})
		if err := next.runRound(); err != nil {
			return err
		}
	}
}
