package harness

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/measure"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/measure/stats"
)

// Scale times the first picked workload at each size, and fits each implementation's
// growth. An implementation leaves off at the size that exceeds its budget or its limits.
// checks follows the entries, and takes the counterexample of one that answers wrongly.
//
// A round goes through all sizes, and so gives one exponent for each implementation. Rounds
// go on while the mean of those leaves a verdict unclear, and there is time. expecting hears about how long they will take.
func Scale(ctx context.Context, sel Selection, checks []results.Check, s Settings, sizes []int,
	expecting func(time.Duration)) ([]results.Scaling, error) {
	start := time.Now()
	var races []*Race
	curves := make(map[string]*curve)
	for going := sel.Entries; len(races) < len(sizes) && len(going) > 0; {
		s.Input.Size = sizes[len(races)]
		race, err := NewRace(sel.Problem, s)
		if err != nil {
			return nil, err
		}
		if race.Len() == 0 {
			return nil, fmt.Errorf("no workload matches %q", s.Workloads)
		}
		race.picked = race.picked[:1]
		race.enter(ctx, going, checks)
		defer race.close()
		if _, err := race.runRound(everyone); err != nil {
			return nil, err
		}
		races, going = append(races, race), nil
		for _, v := range race.fields[0] {
			if curves[v.entry.Name] == nil {
				curves[v.entry.Name] = new(curve)
			}
			curves[v.entry.Name].add(s.Input.Size, v)
			if v.isRunning() {
				going = append(going, v.entry)
			}
		}
	}

	end := time.Now().Add(s.laterRounds(countRivals(races)))
	expecting(max(time.Until(end), (measure.FewestPairs-1)*time.Since(start)))
	for round := 1; round < measure.MostRounds; round++ {
		if round >= measure.FewestPairs && time.Now().After(end) {
			break
		}
		unsettled := func(field []*rival) []*rival {
			return slices.DeleteFunc(field, func(v *rival) bool { return curves[v.entry.Name].isSettled() })
		}
		if ran, err := runRound(races, unsettled); err != nil {
			return nil, err
		} else if !ran {
			break
		}
	}

	var all []results.Scaling
	for _, race := range races {
		race.explainFaults()
	}
	for _, e := range sel.Entries {
		if c := curves[e.Name]; c != nil {
			all = append(all, c.scaling())
		}
	}
	return all, ctx.Err()
}

// A curve is one implementation at growing sizes.
type curve struct {
	sizes  []float64
	rivals []*rival
}

func (c *curve) add(size int, v *rival) {
	c.sizes, c.rivals = append(c.sizes, float64(size)), append(c.rivals, v)
}

// measured are the rivals below the first size that failed.
func (c *curve) measured() []*rival {
	if i := slices.IndexFunc(c.rivals, func(v *rival) bool { return !v.isRunning() || len(v.row.Samples) == 0 }); i >= 0 {
		return c.rivals[:i]
	}
	return c.rivals
}

func (c *curve) timeExponent() measure.Interval {
	var times []measure.Times
	for _, v := range c.measured() {
		times = append(times, results.TimesOf(v.row.Samples))
	}
	return measure.Exponent(c.sizes[:len(times)], times)
}

// exponentAim is how closely an exponent is wanted, either way.
const exponentAim = 0.1

func (c *curve) isSettled() bool {
	if len(c.measured()) < fewestSizes {
		return true
	}
	k := c.timeExponent()
	return k.High-k.Center <= exponentAim
}

func (c *curve) scaling() results.Scaling {
	first, measured := c.rivals[0], c.measured()
	s := results.Scaling{Subject: first.row.Subject, Workload: first.row.Workload, Status: results.Unchecked, Points: []results.Point{}}
	var bytes []float64
	for i, v := range measured {
		bytes = append(bytes, max(1, v.row.HeldBytes+results.BytesPerOp(v.row.Samples)))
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
	s.Time, s.Memory = results.Fit{
		Claimed: first.entry.Time,
		Verdict: tooFewSizes,
	}, results.Fit{
		Claimed: first.entry.Memory,
		Verdict: tooFewSizes,
	}
	if len(s.Points) >= fewestSizes {
		s.Time = fit(first.entry.Time, c.timeExponent())
		s.Memory = fit(first.entry.Memory, stats.Exponent(c.sizes[:len(bytes)], bytes, measure.Alpha))
	}
	return s
}
