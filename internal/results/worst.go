package results

import (
	"math"
	"slices"

	"github.com/routebench/routebench/internal/check"
)

// Worst is the slowest input that "worst" has found for one implementation.
type Worst struct {
	Subject
	// Status is OverBudget if it does not finish on the input, and Unchecked if its answer could not be verified. Note says why.
	Status Status `json:"status"`
	Note   string `json:"note,omitempty"`
	// Size is the one that was asked for, unless the search has ended at another.
	Size int `json:"size"`
	// Input is the case as a counterexample's text, and File is where that is saved.
	Input string `json:"input"`
	File  string `json:"file,omitempty"`
	// Steps counts the statements that it runs on the input, and UsualSteps those on a usual one of the size.
	Steps      int64        `json:"steps"`
	UsualSteps int64        `json:"usual_steps"`
	Lines      []check.Line `json:"lines"`
	// Tried counts the inputs of all sizes.
	Tried int `json:"tried"`

	// Op is what the times are of.
	Op      string   `json:"op"`
	Ns      *float64 `json:"ns_per_op"`
	UsualNs *float64 `json:"usual_ns_per_op"`
	// Ratio is the one over the other. For an input on which it does not finish it is a lower bound.
	Ratio *Estimate `json:"ratio"`
	// OnOthers has its results on each rival's worst input.
	OnOthers []OnOther `json:"on_others,omitempty"`

	Points []WorstPoint `json:"points"`
	// Growth is that of the time, and StepsExponent that of the steps.
	Growth        Fit      `json:"growth"`
	StepsExponent *float64 `json:"steps_exponent,omitempty"`
}

// OnOther is an implementation's time on the worst input of another. It has none unless its status is OK, nor if the input is beyond its limits.
type OnOther struct {
	Of     string   `json:"of"`
	Status Status   `json:"status"`
	Ns     *float64 `json:"ns_per_op"`
}

// WorstPoint is the worst input of one size. Only those from which the growth is taken are timed.
type WorstPoint struct {
	Size       int      `json:"size"`
	Steps      int64    `json:"steps"`
	UsualSteps int64    `json:"usual_steps"`
	Ns         *float64 `json:"ns_per_op,omitempty"`
}

// Fitted are the points from which the growth is taken.
func (w Worst) Fitted() []WorstPoint {
	timed := slices.DeleteFunc(slices.Clone(w.Points), func(p WorstPoint) bool { return p.Ns == nil })
	return timed[max(0, len(timed)-check.GrowthSizes):]
}

// Slowest is its longest time on any of the worst inputs. That is infinite if it has failed on one.
func (w Worst) Slowest() (ns float64) {
	for _, on := range append(slices.Clip(w.OnOthers), OnOther{w.Impl, w.Status, w.Ns}) {
		if on.Status != OK {
			return math.Inf(1)
		} else if on.Ns != nil {
			ns = max(ns, *on.Ns)
		}
	}
	return ns
}

func (w Worst) whole() bool {
	isTime := func(ns *float64) bool { return ns == nil || plausible(*ns) }
	return isTime(w.Ns) && isTime(w.UsualNs) && !slices.ContainsFunc(w.OnOthers, func(on OnOther) bool { return !isTime(on.Ns) }) &&
		!slices.ContainsFunc(w.Points, func(p WorstPoint) bool { return p.Size < 1 || p.Steps < 0 || p.UsualSteps < 0 })
}
