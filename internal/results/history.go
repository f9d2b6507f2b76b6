package results

import (
	"errors"
	"fmt"
	"slices"

	"github.com/routebench/routebench/internal/stats/verdict"
)

// History is what the command of that name has found.
type History struct {
	Header
	// Verdict is on the last commit, against the anchors.
	Verdict   verdict.Verdict `json:"verdict"`
	Threshold float64         `json:"threshold"`
	// Commits start with the one that --since names.
	Commits    []Commit `json:"commits"`
	Benchmarks []Line   `json:"benchmarks"`
	Warnings   []string `json:"warnings"`
	// Incomplete means that HEAD itself could not be measured, and Partial that the command was interrupted.
	Incomplete bool `json:"incomplete,omitempty"`
	Partial    bool `json:"partial,omitempty"`
}

// Commit is one of a history. Skipped says why it could not be measured at all.
type Commit struct {
	Commit  string `json:"commit"`
	Subject string `json:"subject"`
	Date    string `json:"date"`
	Skipped string `json:"skipped,omitempty"`
}

// Line is the history of one benchmark in one unit. Every ratio is of new to old.
type Line struct {
	Name           string `json:"name"`
	Package        string `json:"package"`
	Unit           string `json:"unit"`
	HigherIsBetter bool   `json:"higher_is_better,omitempty"`
	// Anchor is the commit that its points are compared with. It is the first of them.
	Anchor string        `json:"anchor"`
	Points []CommitPoint `json:"points"`
	Steps  []Step        `json:"steps"`
	// Suspects look like steps, but could not be told from the threshold.
	Suspects []Step `json:"suspects,omitempty"`
	// Ratio is the last point's. It is the product of the steps and the Drift.
	Ratio   Estimate        `json:"ratio"`
	Drift   Estimate        `json:"drift"`
	Verdict verdict.Verdict `json:"verdict"`
	// Threshold is set where it is not the history's. Note says why a verdict is Reported.
	Threshold *float64 `json:"threshold,omitempty"`
	Note      string   `json:"note,omitempty"`
	// Method is the last point's.
	verdict.Method
}

// CommitPoint has a ratio to the anchor, or else says why it has none.
type CommitPoint struct {
	Commit  string    `json:"commit"`
	Ratio   *Estimate `json:"ratio,omitempty"`
	Skipped string    `json:"skipped,omitempty"`
	// Edited marks a change to the benchmark's own code or test data. Unchanged marks a commit that changed nothing for it.
	Edited    bool `json:"edited,omitempty"`
	Unchanged bool `json:"unchanged,omitempty"`
}

// Step is a commit that is beyond the threshold by itself.
type Step struct {
	Commit  string   `json:"commit"`
	Subject string   `json:"subject"`
	Ratio   Estimate `json:"ratio"`
	Edited  bool     `json:"edited,omitempty"`
	// Untested are the commits just before it that could not be measured. Any of them may be the cause.
	Untested []string `json:"untested,omitempty"`
	// Accepted has the ceiling and the reason, if the policy accepts it.
	Accepted string `json:"accepted,omitempty"`
}

func (h History) check() error {
	if !slices.Contains(verdict.Verdicts, h.Verdict) || len(h.Commits) == 0 {
		return errors.New("it has no verdict, or no commits")
	}
	for i, line := range h.Benchmarks {
		isWrong := func(p CommitPoint) bool {
			return p.Ratio != nil && slices.ContainsFunc([]*float64{&p.Ratio.Value, p.Ratio.Low, p.Ratio.High}, func(x *float64) bool {
				return x != nil && !plausible(*x)
			})
		}
		if len(line.Points) == 0 || len(line.Points) > len(h.Commits) || line.Points[0].Ratio == nil || slices.ContainsFunc(line.Points, isWrong) {
			return fmt.Errorf("benchmark %d has points that are missing or impossible", i+1)
		}
	}
	return nil
}
