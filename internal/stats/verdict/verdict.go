// Package verdict judges benchmark results: did the new code get worse by more than a threshold?
package verdict

import (
	"math"
	"slices"

	"golang.org/x/perf/benchmath"

	"github.com/routebench/routebench/internal/stats"
)

// Verdict is the judgement on one benchmark in one unit, or on all.
type Verdict string

// The verdicts.
const (
	OK           Verdict = "ok"
	Improved     Verdict = "improved"
	Regressed    Verdict = "regressed"
	Inconclusive Verdict = "inconclusive"
	Added        Verdict = "added"
	Removed      Verdict = "removed"
	// Unjudged is for a unit of which nothing says whether more is better or worse.
	Unjudged Verdict = "unjudged"
	// Accepted is for a regression that the Policy accepts, and Reported for one that it does not let count.
	Accepted Verdict = "accepted"
	Reported Verdict = "reported"
)

// Verdicts lists them all.
var Verdicts = []Verdict{Regressed, Inconclusive, Accepted, Reported, Improved, OK, Added, Removed, Unjudged}

// A Key names a benchmark in one unit.
type Key struct {
	Package string `json:"package"`
	Name    string `json:"name"`
	Unit    string `json:"unit"`
}

// Report is a whole comparison.
type Report struct {
	Verdict    Verdict `json:"verdict"`
	Threshold  float64 `json:"threshold"`
	Benchmarks []Row   `json:"benchmarks"`
	// Geomean is the mean change by unit, over the benchmarks that both sides have.
	Geomean  map[string]float64 `json:"geomean"`
	Warnings []string           `json:"warnings"`
	// Incomplete means that the gate could not compare some benchmark that is there. The warnings say which.
	Incomplete bool `json:"incomplete,omitempty"`
	// Unmatched repeats the warnings of rules that match nothing, since another shard may have what they are for.
	Unmatched []string `json:"unmatched,omitempty"`
	// PolicyChanges say how the policy file differs from the base's.
	PolicyChanges []string `json:"policy_changes,omitempty"`
}

// Row is one benchmark in one unit. A figure that does not exist, such as the
// change from zero, is nil.
type Row struct {
	Name    string   `json:"name"`
	Package string   `json:"package,omitempty"`
	Unit    string   `json:"unit"`
	Verdict Verdict  `json:"verdict"`
	Old     *float64 `json:"old"` // the median
	New     *float64 `json:"new"`
	Change  *float64 `json:"change"` // 0.05 is 5 % more
	Low     *float64 `json:"low,omitempty"`
	High    *float64 `json:"high,omitempty"`
	P       *float64 `json:"p,omitempty"`
	Samples [2]int   `json:"samples"`
	Note    string   `json:"note,omitempty"`
	// Threshold is set where it is not the report's.
	Threshold *float64 `json:"threshold,omitempty"`
	// Config tells apart the results of one benchmark that a file has under several configurations.
	Config string `json:"config,omitempty"`
	Method

	Culprits []Culprit `json:"culprits,omitempty"`
	// Profiles are the files for "go tool pprof -diff_base": old, then new.
	Profiles []string `json:"profiles,omitempty"`
}

// Method is how a benchmark was measured. It is zero where that is not known, as for a saved file.
type Method struct {
	// Benchtime is the length of a run, as "go test -benchtime" takes it.
	Benchtime string `json:"benchtime,omitempty"`
	// Measured is such as "in plain runs", and Because is the observation that led to that.
	Measured string `json:"measured,omitempty"`
	Because  string `json:"because,omitempty"`
}

// Culprit is a function that gained, by so much of the row's unit.
type Culprit struct {
	Function string  `json:"function"`
	Gain     float64 `json:"gain"`
	// File, from the root of the repository, and Line are where the new code declares it, if that is known.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

var verdicts = map[stats.Decision]Verdict{
	stats.Undecided: Inconclusive,
	stats.NoWorse:   OK,
	stats.Worse:     Regressed,
	stats.Better:    Improved,
}

// Of is the word for a decision.
func Of(d stats.Decision) Verdict { return verdicts[d] }

// Key is the row's.
func (r *Row) Key() Key { return Key{r.Package, r.Name, r.Unit} }

// Describe fills in the medians and the sample counts.
func (r *Row) Describe(before, after []float64) {
	r.Old, r.New, r.Samples = median(before), median(after), [2]int{len(before), len(after)}
	if r.Old == nil {
		r.Verdict = Added
	} else if r.New == nil {
		r.Verdict = Removed
	}
}

// TestUnpaired fills in benchstat's p-value.
func (r *Row) TestUnpaired(before, after []float64) {
	r.P = finite(benchmath.AssumeNothing.Compare(sampleOf(before), sampleOf(after)).P)
}

// Decide records a verdict and the ratio that it rests on.
func (r *Row) Decide(v Verdict, ratio stats.Interval) {
	r.Verdict, r.Change, r.Low, r.High = v, finite(ratio.Center-1), nil, nil
	if ratio.Bounded() {
		r.Low, r.High = new(ratio.Low-1), new(ratio.High-1)
	}
}

func finite(x float64) *float64 {
	if math.IsInf(x, 0) || math.IsNaN(x) {
		return nil
	}
	return &x
}

func sampleOf(values []float64) *benchmath.Sample {
	return benchmath.NewSample(slices.Clone(values), &benchmath.DefaultThresholds) // which sorts its argument
}

func median(values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	return finite(benchmath.AssumeNothing.Summary(sampleOf(values), 1-stats.Alpha).Center)
}

// Compares reports whether a verdict says how the two sides stand, or at least tried to.
func (v Verdict) Compares() bool { return v != Added && v != Removed && v != Unjudged }

// NewReport sums up rows. If none compares anything, it is inconclusive.
func NewReport(rows []Row, policy Policy, warnings []string) Report {
	r := Report{
		Verdict:    OK,
		Threshold:  policy.Default,
		Benchmarks: append([]Row{}, rows...),
		Geomean:    map[string]float64{},
		Warnings:   append([]string{}, warnings...),
	}
	var keys []Key
	for i := range r.Benchmarks {
		row := &r.Benchmarks[i]
		keys, row.Threshold = append(keys, row.Key()), policy.OwnThreshold(row.Key())
		if row.Verdict == Regressed && row.Unit == AllocsUnit && row.Threshold == nil && row.Change != nil && *row.Change <= policy.Default {
			row.Threshold = new(0.0) // that of a steady count, without which its verdict would be a riddle
		}
		row.Verdict, row.Note = policy.Exempt(row.Key(), row.Verdict, row.Note)
	}
	r.Unmatched = policy.Unmatched(keys)
	r.Warnings = append(r.Warnings, r.Unmatched...)
	counts := make(map[string]float64)
	if len(rows) > 0 && !slices.ContainsFunc(rows, func(row Row) bool { return row.Verdict.Compares() }) {
		r.Verdict = Inconclusive
		r.Warnings = append(r.Warnings, "nothing was compared: the two sides have no benchmark in common, in a unit that can be judged")
	}
	for _, row := range r.Benchmarks {
		if row.Verdict == Unjudged && !slices.Contains(r.Warnings, UnknownDirection(row.Unit)) {
			r.Warnings = append(r.Warnings, UnknownDirection(row.Unit))
		}
		if row.Verdict == Regressed || row.Verdict == Inconclusive && r.Verdict == OK {
			r.Verdict = row.Verdict
		}
		if row.Change != nil && *row.Change > -1 {
			r.Geomean[row.Unit] += math.Log1p(*row.Change)
			counts[row.Unit]++
		}
	}
	for unit, sum := range r.Geomean {
		r.Geomean[unit] = math.Expm1(sum / counts[unit])
	}
	return r
}
