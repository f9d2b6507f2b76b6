package verdict

import (
	"fmt"
	"slices"
)

// An Acceptance lets one regression through, up to a ceiling.
type Acceptance struct {
	Scope
	// Share is how much worse it may get. Count, if set, is instead the most that a count may be, since no share covers a rise from zero.
	Share  float64
	Count  *float64
	Reason string
}

// Ceiling is as the user gives it, such as "15%" or "3 allocs/op".
func (a Acceptance) Ceiling() string {
	if a.Count != nil {
		return fmt.Sprintf("%.12g %s", *a.Count, a.Unit)
	}
	return Percent(a.Share)
}

func (a Acceptance) String() string {
	return fmt.Sprintf("%s is accepted up to %s: %s", a.Scope, a.Ceiling(), a.Reason)
}

// Note is for a benchmark, given its verdict against the ceiling.
func (a Acceptance) Note(v Verdict) string {
	switch v {
	case Regressed:
		return "beyond the accepted " + a.Ceiling()
	case Accepted:
		return fmt.Sprintf("up to %s: %s", a.Ceiling(), a.Reason)
	}
	return fmt.Sprintf("accepted up to %s: %s", a.Ceiling(), a.Reason)
}

// Raise turns a benchmark's usual judge and its pairs into those that say whether it is within the ceiling.
func (a Acceptance) Raise(j Judge, pairs []Pair) (Judge, []Pair) {
	if a.Count == nil {
		j.Threshold, j.SteadyThreshold = max(j.Threshold, a.Share), max(j.SteadyThreshold, a.Share)
		return j, pairs
	}
	j.Threshold, j.SteadyThreshold, pairs = 0, 0, slices.Clone(pairs)
	for i := range pairs {
		pairs[i][0] = max(pairs[i][0], *a.Count)
	}
	return j, pairs
}

// Since leaves out the acceptances that the base has too. The base then has their regressions as well, and they would
// only let further ones through.
func (p Policy) Since(base Policy) Policy {
	p.Accepted = slices.DeleteFunc(slices.Clone(p.Accepted), func(a Acceptance) bool {
		return slices.ContainsFunc(base.Accepted, func(old Acceptance) bool { return old.String() == a.String() })
	})
	return p
}

// Acceptance is the one that covers a benchmark.
func (p Policy) Acceptance(k Key) (_ Acceptance, isAccepted bool) { return lastCovering(p.Accepted, k) }
