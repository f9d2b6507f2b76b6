package harness

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
)

const (
	alpha    = 0.05
	rounding = 1e-9 // of a sum of costs
)

// compareAnswers drops entrants that differ from the reference on its sample, and
// then those that differ from the majority on the rest.
func compareAnswers(w Info, field []*entrant) {
	if len(running(field)) > 0 && w.Reference != nil {
		want := w.Reference()
		for _, e := range running(field) {
			if e.answer.Sample != want {
				e.drop(results.Wrong, "its answer on this input differs from "+w.Against)
			}
		}
	}
	refuteProofs(running(field))
	rivals := running(field)
	votes := make(map[uint64]int)
	for _, e := range rivals {
		votes[e.answer.Digest]++
	}
	for _, e := range rivals {
		switch agreeing := votes[e.answer.Digest]; {
		case 2*agreeing <= len(rivals):
			e.drop(results.Wrong, fmt.Sprintf("its answer on this input differs from that of %d of %d implementations", len(rivals)-agreeing, len(rivals)))
		case agreeing > 1 && e.answer.Digest != 0:
			e.row.Verified = fmt.Sprintf("%s; %d implementations agree in full", w.Against, agreeing)
		default:
			e.row.Verified = w.Against
		}
	}
}

// refuteProofs drops those who claim a proof where a rival has found something cheaper.
func refuteProofs(rivals []*entrant) {
	for _, e := range rivals {
		for _, other := range rivals {
			for i, proven := range e.answer.Proven {
				if claimed, found := e.answer.Costs[i], other.answer.Costs[i]; proven && found >= 0 && (claimed < 0 || found < claimed*(1-rounding)) {
					e.drop(results.Wrong, fmt.Sprintf("it claims a proof for request %d, but %s found something cheaper", i+1, other.row.Impl))
				}
			}
		}
	}
}

// rank orders by requests served, then cost, then time. Only heuristics differ in the first two.
func rank(field []*entrant) []results.Timing {
	rivals := running(field)
	times := make(map[*entrant][]float64)
	var costs [][]float64
	for _, e := range rivals {
		e.row.BytesPerOp, e.row.AllocsPerOp = e.allocations()
		for _, s := range e.row.Samples {
			times[e] = append(times[e], s.Ns/float64(s.Ops))
		}
		e.row.NsPerOp = new(stats.Typical(times[e]))
		costs = append(costs, e.answer.Costs)
	}
	byTime := func(a, b *entrant) int { return cmp.Compare(*a.row.NsPerOp, *b.row.NsPerOp) }
	for _, e := range rivals {
		fastest := slices.MinFunc(rivals, byTime)
		e.row.Ratio, e.row.Quality = estimate(stats.PairedRatio(times[e], times[fastest], alpha)), Grade(e.answer.Costs, costs)
	}
	slices.SortStableFunc(rivals, func(a, b *entrant) int {
		if p, q := a.row.Quality, b.row.Quality; p != nil && q != nil {
			return cmp.Or(cmp.Compare(q.Served, p.Served), cmp.Compare(p.Gap, q.Gap), byTime(a, b))
		}
		return byTime(a, b)
	})

	var rows []results.Timing
	for i, e := range rivals {
		e.row.Rank = i + 1
		rows = append(rows, e.row)
	}
	for _, e := range field {
		if e.row.Status != results.OK {
			rows = append(rows, e.row)
		}
	}
	return rows
}

// allocations are the medians by round, since now and then the runtime allocates for itself.
func (e *entrant) allocations() (bytes, count float64) {
	median := func(total func(results.Sample) float64) float64 {
		var perOp []float64
		for _, s := range e.row.Samples {
			perOp = append(perOp, total(s)/float64(s.Ops))
		}
		slices.Sort(perOp)
		return math.Floor(perOp[(len(perOp)-1)/2] + rounding)
	}
	return median(func(s results.Sample) float64 { return s.Bytes }), median(func(s results.Sample) float64 { return s.Allocs })
}

func estimate(i stats.Interval) results.Estimate {
	if !i.Bounded() {
		return results.Estimate{Value: i.Center}
	}
	return results.Estimate{Value: i.Center, Low: &i.Low, High: &i.High}
}

// Grade compares costs with the least that anyone found for each request. It
// returns nil for a workload whose answers have no cost.
func Grade(costs []float64, rivals [][]float64) *results.Quality {
	if len(costs) == 0 {
		return nil
	}
	q := &results.Quality{Requests: len(costs), Costs: costs}
	for i, cost := range costs {
		if cost < 0 {
			continue
		}
		best := cost
		for _, rival := range rivals {
			if i < len(rival) && rival[i] >= 0 {
				best = min(best, rival[i])
			}
		}
		q.Served++
		if excess := cost - best; excess > rounding*cost {
			q.Gap += excess / cmp.Or(best, cost)
		}
	}
	q.Gap /= float64(max(q.Served, 1))
	return q
}
