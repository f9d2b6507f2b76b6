package harness

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

// Scale times the first picked workload at growing sizes, and fits each implementation's growth. Without sizes it picks
// them for each implementation. One leaves off at the size that exceeds its budget or its limits. checks follows the
// entries, and takes the counterexample of one that answers wrongly.
//
// A round goes through all sizes, and so gives one exponent for each implementation. The first round picks the sizes,
// so its samples are not used.
func Scale(ctx context.Context, sel Selection, checks []results.Check, s Settings, sizes []int, o Observer) ([]results.Scaling, error) {
	ladder := newLadder(sizes, sel.Describe().Sizes)
	o.Starting(s.roundsTime(len(ladder.sizes) * len(sel.Entries)))
	h, curves := &heat{fewest: fewestGrowthRounds}, make(map[string]*curve)
	s.Headline = true
	for waiting := map[int][]Entry{ladder.sizes[0]: sel.Entries}; len(waiting) > 0; {
		s.Input.Size = slices.Min(slices.Collect(maps.Keys(waiting)))
		race, err := NewRace(sel.Problem, s)
		if err != nil {
			return nil, err
		}
		if race.Len() == 0 {
			return nil, fmt.Errorf("no workload matches %q", s.Workloads)
		}
		race.enter(ctx, waiting[s.Input.Size], checks)
		delete(waiting, s.Input.Size)
		defer race.close()
		start := time.Now()
		if err := race.runRound(); err != nil {
			return nil, err
		}
		h.races = append(h.races, race)
		for _, v := range race.fields[0] {
			if curves[v.entry.Name] == nil {
				curves[v.entry.Name] = new(curve)
			}
			if next := ladder.next(curves[v.entry.Name].add(s.Input.Size, v), time.Since(start)); next > 0 {
				waiting[next] = append(waiting[next], v.entry)
			}
		}
	}
	for _, race := range h.races {
		for _, v := range running(race.fields[0]) {
			v.row.Samples = nil
		}
	}
	if err := runRounds([]*heat{h}, s, o.Expecting); err != nil {
		return nil, err
	}

	var all []results.Scaling
	for _, race := range h.races {
		race.explainFaults()
	}
	for _, e := range sel.Entries {
		all = append(all, curves[e.Name].scaling())
	}
	return all, ctx.Err()
}

// A curve is one implementation at growing sizes.
type curve struct {
	sizes  []float64
	rivals []*rival
}

func (c *curve) add(size int, v *rival) *curve {
	i, _ := slices.BinarySearch(c.sizes, float64(size))
	c.sizes, c.rivals = slices.Insert(c.sizes, i, float64(size)), slices.Insert(c.rivals, i, v)
	return c
}

// measured are the rivals below the first size that failed.
func (c *curve) measured() []*rival {
	if i := slices.IndexFunc(c.rivals, func(v *rival) bool { return !v.isRunning() || len(v.row.Samples) == 0 }); i >= 0 {
		return c.rivals[:i]
	}
	return c.rivals
}

// exponent is that of the time, over so many of the largest sizes.
func (c *curve) exponent(sizes int) stats.Interval {
	var times []stats.Times
	for _, v := range c.measured() {
		times = append(times, results.TimesOf(v.row.Samples))
	}
	from := max(0, len(times)-sizes)
	return stats.Exponent(c.sizes[from:len(times)], times[from:])
}

func (c *curve) scaling() results.Scaling {
	first, measured := c.rivals[0], c.measured()
	s := results.Scaling{Subject: first.row.Subject, Workload: first.row.Workload, Status: results.Unchecked, Points: []results.Point{}}
	var bytes, held []float64
	for i, v := range measured {
		bytes = append(bytes, max(1, v.row.HeldBytes+results.BytesPerOp(v.row.Samples)))
		held = append(held, max(1, v.row.HeldBytes))
		s.Status = results.OK
		s.Points = append(s.Points, results.Point{Size: int(c.sizes[i]), NsPerOp: results.TimesOf(v.row.Samples).Mean(), Bytes: bytes[i]})
	}
	if i := slices.IndexFunc(c.rivals, func(v *rival) bool { return v.row.Status == results.Wrong }); i >= 0 {
		s.Status, s.Note, s.Points = results.Wrong, c.rivals[i].row.Note, s.Points[:0]
	} else if i = len(measured); i < len(c.rivals) {
		switch last := c.rivals[i]; {
		case last.leftOut != "":
			s.Note = fmt.Sprintf("left out from size %.0f: %s", c.sizes[i], last.leftOut)
		case last.row.Status == results.OverBudget:
			s.Note = fmt.Sprintf("over budget from size %.0f", c.sizes[i])
			if i == 0 {
				s.Status = results.OverBudget
			}
		default:
			s.Note = last.row.Note
		}
	}
	s.Time = results.Fit{Claimed: first.entry.Time, Verdict: tooFewSizes}
	s.Memory = results.Fit{Claimed: first.entry.Memory, Verdict: tooFewSizes}
	if len(s.Points) >= fewestSizes {
		s.Time = fit(first.entry.Time, c.exponent(fittedSizes), c.exponent(fewestSizes))
		s.Memory = fitMemory(first.entry.Memory, c.sizes[:len(bytes)], bytes, held)
	}
	return s
}
