package harness

import (
	"cmp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/results"
)

// rowsOf grades the rivals' answers against each other, and gives their rows.
func rowsOf(rivals []*rival) (rows []results.Timing) {
	var costs [][]float64
	for _, v := range rivals {
		costs = append(costs, v.answer.Costs)
	}
	for _, v := range rivals {
		v.row.Quality, v.row.Remark, v.row.Behind = grade(v.answer.Costs, costs), v.answer.Remark, isBehind(v.metrics)
		rows = append(rows, v.row)
	}
	return rows
}

// isBehind goes by most processes, since the machine can hold up any one.
func isBehind(byProcess []map[string]float64) bool {
	count := 0
	for _, metrics := range byProcess {
		if metrics[results.BehindUnit] > 0 {
			count++
		}
	}
	return 2*count > len(byProcess)
}

// rank gives the rows of a workload, best first, and then those that have no figures.
// It gives none if the race was interrupted before every rival had a sample.
func rank(field []*rival) []results.Timing {
	var ranked []*rival
	var unranked []results.Timing
	for _, v := range field {
		switch {
		case v.leftOut != "":
		case v.row.Status != results.OK:
			unranked = append(unranked, v.row)
		case v.row.Figures == nil || len(v.row.Samples) == 0:
			return nil
		default:
			ranked = append(ranked, v)
		}
	}
	rows := rowsOf(ranked)
	results.Rank(rows)
	for _, row := range rows {
		v := ranked[slices.IndexFunc(ranked, func(v *rival) bool { return v.row.Impl == row.Impl })]
		row.Metrics = meanMetrics(v.metrics, *row.NsPerOp/results.TimesOf(row.Samples).Mean())
		if !row.Behind {
			delete(row.Metrics, results.BehindUnit)
		}
	}
	return append(rows, unranked...)
}

// meanMetrics averages each unit over all processes, with zero where one gave none. The time shown for an operation is at the
// pace of the fastest rival's rounds, so the times of its phases are brought to that pace too.
func meanMetrics(byProcess []map[string]float64, pace float64) map[string]float64 {
	means := make(map[string]float64)
	for _, metrics := range byProcess {
		for unit, value := range metrics {
			if strings.HasSuffix(unit, "-ns/op") {
				value *= pace
			}
			means[unit] += value
		}
	}
	for unit := range means {
		means[unit] /= float64(len(byProcess))
	}
	return means
}

// grade compares costs with the least that anyone found for each request. It
// returns nil for a workload whose answers have no cost.
func grade(costs []float64, rivals [][]float64) *results.Quality {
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
