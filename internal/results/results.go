// Package results is the JSON that the harness prints, and saves with --out.
// Stored documents must stay readable: add fields, and never change one.
package results

import (
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Version is the format version that this program writes.
const Version = 1

// Status is the verdict on an implementation.
type Status string

// The statuses.
const (
	OK         Status = "ok"
	Wrong      Status = "wrong"
	OverBudget Status = "over-budget"
	// Unchecked is for one that skipped every case, and Interrupted for a check that was cut short.
	Unchecked   Status = "unchecked"
	Interrupted Status = "interrupted"
)

// Header starts every document.
type Header struct {
	Format  int     `json:"format_version"`
	Kind    string  `json:"kind"` // the command that made it
	Date    string  `json:"date"`
	Machine Machine `json:"machine"`
	Seed    uint64  `json:"seed"`
}

// Machine is where a document was made.
type Machine struct {
	CPU   string `json:"cpu"`
	Cores int    `json:"cores"`
	OS    string `json:"os"`
	Arch  string `json:"arch"`
	Go    string `json:"go"`
}

// Document is one command's results.
type Document[T any] struct {
	Header
	Results []T `json:"results"`
	// Checks are the property tests that came before a run.
	Checks []Check `json:"checks,omitempty"`
	// LeftOut has the workloads of a run that do not apply to some implementation.
	LeftOut []LeftOut `json:"left_out,omitempty"`
	// Warnings say what makes the figures less sure than usual.
	Warnings []string `json:"warnings,omitempty"`
	// Partial marks what had been measured when the command was interrupted.
	Partial bool `json:"partial,omitempty"`
}

// LeftOut is a workload that an implementation took no part in.
type LeftOut struct {
	Subject
	Workload string `json:"workload"`
	Why      string `json:"why"`
}

// Subject names an implementation.
type Subject struct {
	Problem string `json:"problem"`
	Impl    string `json:"impl"`
}

// Check is the outcome of one implementation's property tests.
type Check struct {
	Subject
	Status         Status         `json:"status"`
	KnownWrong     string         `json:"known_wrong,omitempty"`
	Cases          int            `json:"cases"`
	Counterexample string         `json:"counterexample"`
	Failure        *check.Failure `json:"failure,omitempty"`
	Replay         string         `json:"replay,omitempty"` // a command

	// TooLarge, Unsupported and Undecided count the cases that were skipped, as in props.Result.
	TooLarge    int `json:"skipped_too_large,omitempty"`
	Unsupported int `json:"skipped_unsupported,omitempty"`
	Undecided   int `json:"skipped_undecided,omitempty"`
	// Assumed names its declared limits, and Lacks the methods that could not be checked.
	Assumed string `json:"assumed,omitempty"`
	Lacks   string `json:"lacks,omitempty"`
	// Reach is what its check in an instrumented build has seen. NotInstrumented says why there was none, or why it ended early.
	Reach           *check.Reach `json:"reach,omitempty"`
	NotInstrumented string       `json:"not_instrumented,omitempty"`
	// Workload is set if it passed the generated cases, and then failed on this.
	Workload string `json:"workload,omitempty"`
	// NeedsWorkload marks such a failure if the suite does not see it on that input. It is not saved.
	NeedsWorkload bool `json:"-"`
	// Took is how long the check took. It is not saved.
	Took time.Duration `json:"-"`
}

// AsDeclared reports whether a right implementation passed, or a known-wrong one failed.
func (c Check) AsDeclared() bool {
	if c.KnownWrong != "" {
		return c.Status == Wrong
	}
	return c.Status == OK
}

// Timing is one implementation on one workload. Only an OK one has figures.
type Timing struct {
	Subject
	Workload string `json:"workload"`
	Status   Status `json:"status"`
	// Note says why the status is not OK.
	Note       string `json:"note,omitempty"`
	KnownWrong bool   `json:"known_wrong,omitempty"`
	// Op is what one operation is, and Verified what its answer was compared with.
	Op       string `json:"op,omitempty"`
	Verified string `json:"verified,omitempty"`
	// Unverified marks a benchmark that "rank" has timed, whose answers nobody knows. It also marks a workload whose
	// verification did not cover how it was timed, and Doubt then says why.
	Unverified bool   `json:"unverified,omitempty"`
	Doubt      string `json:"doubt,omitempty"`
	// Method is set by "rank".
	verdict.Method
	// Rank is one more than the number of rivals that are ahead beyond doubt.
	Rank int `json:"rank,omitempty"`
	// NotToldFrom names the rivals with a better rank that are not.
	NotToldFrom []string `json:"not_told_from,omitempty"`
	// Assumed names its declared limits.
	Assumed string `json:"assumed,omitempty"`

	NsPerOp *float64 `json:"ns_per_op"`
	*Figures
}

// IsBenchmark reports whether "rank" has timed it.
func (t Timing) IsBenchmark() bool { return t.Unverified && t.Doubt == "" }

// Figures are the measurements of a Timing.
type Figures struct {
	BytesPerOp  float64 `json:"bytes_per_op"`
	AllocsPerOp float64 `json:"allocs_per_op"`
	// HeldBytes is the memory kept between operations, beyond the input.
	HeldBytes float64 `json:"held_bytes"`
	// Outside marks a program. Its allocations are unknown, and its HeldBytes is the growth of its process.
	Outside bool `json:"outside,omitempty"`
	// Behind marks one that did not keep up with the work beside its operations. Remark is its job's own.
	Behind bool   `json:"behind,omitempty"`
	Remark string `json:"remark,omitempty"`
	// Ratio is the time over the fastest implementation's.
	Ratio   Estimate           `json:"ratio"`
	Quality *Quality           `json:"quality,omitempty"`
	Metrics map[string]float64 `json:"metrics,omitempty"` // by unit
	Samples []Sample           `json:"samples"`
}

// BehindUnit is the metric by which a job says that it has fallen behind.
const BehindUnit = "behind-%"

// Estimate is a figure with its 95 % interval, where there were enough samples for one.
type Estimate struct {
	Value float64  `json:"value"`
	Low   *float64 `json:"low,omitempty"`
	High  *float64 `json:"high,omitempty"`
}

// Quality is how good a heuristic's answers were.
type Quality struct {
	Requests int `json:"requests"`
	Served   int `json:"served"`
	// Gap is the mean excess over the best known cost, on the requests served: 0.05 is 5 %.
	Gap float64 `json:"gap"`
	// Costs has each request's cost, or -1 where none was found.
	Costs []float64 `json:"costs"`
}

// Sample is all that one process was timed for. An older document may have several for each.
type Sample struct {
	Ops    int     `json:"ops"`
	Ns     float64 `json:"ns"`
	Bytes  float64 `json:"bytes"`
	Allocs float64 `json:"allocs"`
	// Process counts from 1. Rivals' samples with the same number were taken in turn.
	Process int `json:"process,omitempty"`
}

// Scaling is how one implementation's cost grew with its input.
type Scaling struct {
	Subject
	Workload string  `json:"workload"`
	Status   Status  `json:"status"`
	Note     string  `json:"note,omitempty"`
	Points   []Point `json:"points"`
	Time     Fit     `json:"time"`
	Memory   Fit     `json:"memory"`
}

// Point is the cost at one size. Bytes is what is held, and what one operation allocates.
type Point struct {
	Size    int     `json:"size"`
	NsPerOp float64 `json:"ns_per_op"`
	Bytes   float64 `json:"bytes"`
}

// Fit sets a measured exponent beside a claim.
type Fit struct {
	Claimed  algos.Growth `json:"claimed"`
	Exponent *Estimate    `json:"exponent,omitempty"`
	Growth   string       `json:"growth,omitempty"` // constant, linear, quadratic or cubic
	Verdict  string       `json:"verdict"`
}

// WorseThanClaimed is the verdict of a Fit that fails.
const WorseThanClaimed = "worse than claimed"
