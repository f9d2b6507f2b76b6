package results

import (
	"cmp"
	"math"
	"slices"

	"github.com/routebench/routebench/internal/stats"
)

// TimesOf gives each process's mean time for an operation.
func TimesOf(samples []Sample) (times stats.Times) {
	var ns, ops float64
	for i, s := range samples {
		if i > 0 && s.Process != samples[i-1].Process {
			ns, ops = 0, 0
		}
		ns, ops = ns+s.Ns, ops+float64(s.Ops)
		times.Record(max(s.Process, 1)-1, ns/ops)
	}
	return times
}

// FieldOf is one workload's rows as the measuring core sees them. All must have Figures.
// One that has fallen behind comes after those that have not. Heuristics are ordered by requests served and then by cost, before time.
func FieldOf(rows []Timing) stats.Field {
	f := stats.Field{Quality: func(a, b int) int {
		if rows[a].Behind != rows[b].Behind {
			return map[bool]int{true: 1, false: -1}[rows[a].Behind]
		}
		p, q := rows[a].Quality, rows[b].Quality
		if p == nil || q == nil {
			return 0
		}
		return cmp.Or(cmp.Compare(q.Served, p.Served), cmp.Compare(p.Gap, q.Gap))
	}}
	for _, row := range rows {
		f.ByMedian = row.IsBenchmark()
		f.Times = append(f.Times, TimesOf(row.Samples))
	}
	return f
}

// Rank fills in all that follows from the samples of one workload's rows, and sorts them, best first.
func Rank(rows []Timing) {
	for i, s := range FieldOf(rows).Standings() {
		row := &rows[i]
		row.Rank, row.NsPerOp, row.Ratio = s.Rank, &s.Time, EstimateOf(s.Ratio)
		row.BytesPerOp = BytesPerOp(row.Samples)
		row.AllocsPerOp = usualCount(row.Samples, func(s Sample) float64 { return s.Allocs })
		for _, other := range s.Undecided {
			row.NotToldFrom = append(row.NotToldFrom, rows[other].Impl)
		}
	}
	slices.SortStableFunc(rows, func(a, b Timing) int {
		return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Ratio.Value, b.Ratio.Value))
	})
}

// BytesPerOp is what an operation usually allocates.
func BytesPerOp(samples []Sample) float64 {
	return usualCount(samples, func(s Sample) float64 { return s.Bytes })
}

// usualCount is the median for an operation over processes, since now and then the runtime allocates
// for itself. It is rounded down, as by "go test".
func usualCount(samples []Sample, total func(Sample) float64) float64 {
	var perOp []float64
	for _, s := range samples {
		perOp = append(perOp, total(s)/float64(s.Ops))
	}
	slices.Sort(perOp)
	const rounding = 1e-9
	return math.Floor(perOp[(len(perOp)-1)/2] + rounding)
}

// EstimateOf leaves out bounds that are not finite.
func EstimateOf(i stats.Interval) Estimate {
	if !i.Bounded() {
		return Estimate{Value: i.Center}
	}
	return Estimate{Value: i.Center, Low: &i.Low, High: &i.High}
}
