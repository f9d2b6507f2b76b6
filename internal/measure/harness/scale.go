package harness

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/measure/results"
	"github.com/routebench/routebench/internal/measure/stats"
)

// Scale times the first picked workload at each size, and fits each implementation's
// growth. An implementation leaves off at the size that exceeds its budget or its limits.
// checks follows the entries, and takes the counterexample of one that answers wrongly.
func Scale(ctx context.Context, sel Selection, checks []results.Check, s Settings, sizes []int) ([]results.Scaling, error) {
	curves := make(map[string]*results.Scaling)
	curve := func(subject results.Subject, workload string) *results.Scaling {
		if curves[subject.Impl] == nil {
			curves[subject.Impl] = &results.Scaling{Subject: subject, Workload: workload, Status: results.Unchecked, Points: []results.Point{}}
		}
		return curves[subject.Impl]
	}
	s.MostProcesses = fewestProcesses
	going := sel.Entries
	for i := 0; i < len(sizes) && len(going) > 0; i++ {
		s.Input.Size = sizes[i]
		race, err := NewRace(sel.Problem, s)
		if err != nil {
			return nil, err
		}
		if race.Len() == 0 {
			return nil, fmt.Errorf("no workload matches %q", s.Workloads)
		}
		race.picked = race.picked[:1]
		outcome, err := race.Run(ctx, going, checks)
		if err != nil {
			return nil, err
		}
		onward := make(map[string]bool)
		for _, row := range slices.Concat(outcome.Rankings...) {
			onward[row.Impl] = extend(curve(row.Subject, row.Workload), sizes[i], row)
		}
		for _, left := range outcome.LeftOut {
			curve(left.Subject, left.Workload).Note = fmt.Sprintf("left out from size %d: %s", sizes[i], left.Why)
		}
		going = slices.DeleteFunc(slices.Clone(going), func(e Entry) bool { return !onward[e.Name] })
	}

	var all []results.Scaling
	for _, e := range sel.Entries {
		if c := curves[e.Name]; c != nil {
			c.Time = fit(e.Time, c.Points, func(p results.Point) float64 { return p.NsPerOp })
			c.Memory = fit(e.Memory, c.Points, func(p results.Point) float64 { return p.Bytes })
			all = append(all, *c)
		}
	}
	return all, nil
}

// extend adds a point to a curve, and reports whether it can go on.
func extend(c *results.Scaling, size int, row results.Timing) bool {
	c.Status, c.Note = row.Status, row.Note
	switch row.Status {
	case results.OK:
		c.Points = append(c.Points, results.Point{Size: size, NsPerOp: *row.NsPerOp, Bytes: max(1, row.HeldBytes+row.BytesPerOp)})
	case results.Wrong:
		c.Points = c.Points[:0]
	case results.OverBudget:
		c.Note = fmt.Sprintf("over budget from size %d", size)
		if len(c.Points) > 0 {
			c.Status = results.OK
		}
	}
	return row.Status == results.OK
}

// cacheAllowance is how far a measured exponent may stray from a claim. As an input
// outgrows one cache after another each step gets dearer, which adds 0.1 to 0.4
// over these sizes, and so do logarithms. The next power is a whole 1 away.
const cacheAllowance = 0.5

func fit(claim algos.Growth, points []results.Point, cost func(results.Point) float64) results.Fit {
	f := results.Fit{Claimed: claim, Verdict: "too few sizes"}
	if len(points) < 3 {
		return f
	}
	var sizes, costs []float64
	for _, p := range points {
		sizes, costs = append(sizes, float64(p.Size)), append(costs, cost(p))
	}
	k := stats.Exponent(sizes, costs, alpha)
	f.Exponent = new(estimate(k))
	f.Growth = [...]string{"constant", "linear", "quadratic", "cubic"}[int(min(max(math.Round(k.Center), 0), 3))]
	switch {
	case claim.Formula == "":
		f.Verdict = "no claim"
	case math.Abs(k.Center-claim.Exponent) <= cacheAllowance:
		f.Verdict = "as claimed"
	case k.High < claim.Exponent:
		f.Verdict = "better than claimed"
	case k.Low > claim.Exponent+cacheAllowance:
		f.Verdict = "worse than claimed"
	default:
		f.Verdict = "unclear"
	}
	return f
}
