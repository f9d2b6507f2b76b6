package verdict

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Policy says how much worse each benchmark may get: 0.02 is 2 %.
type Policy struct {
	// Default is for what has no threshold of its own. HasDefault means that the user has given it.
	Default    float64
	HasDefault bool
	// Of those in each list that cover a benchmark, the last counts.
	Thresholds []Threshold
	ReportOnly []Exemption
	Accepted   []Acceptance
}

// A Scope is the benchmarks and the unit that a rule is for. A part that is zero admits all.
type Scope struct {
	Bench *regexp.Regexp
	Unit  string
	// Origin is where the rule was given: a flag, or a file and line.
	Origin string
}

// A Threshold stands in for the default.
type Threshold struct {
	Scope
	Share float64
}

// An Exemption has benchmarks reported, but never lets them fail a gate.
type Exemption struct {
	Scope
	Reason string
}

// Covers reports whether the unit is the scope's, and the pattern matches the name, with or without its package.
func (s Scope) Covers(k Key) bool {
	if s.Unit != "" && tidy(s.Unit) != tidy(k.Unit) {
		return false
	}
	if s.Bench == nil || s.Bench.MatchString(k.Name) {
		return true
	}
	// A pattern that names the package reaches the dot after it. So "json" is not every benchmark of gjson.
	at := s.Bench.FindStringIndex(k.Package + "." + k.Name)
	return k.Package != "" && at != nil && at[1] > len(k.Package)
}

func (s Scope) String() string {
	switch {
	case s.Bench == nil:
		return s.Unit
	case s.Unit == "":
		return `"` + s.Bench.String() + `"`
	}
	return `"` + s.Bench.String() + `" in ` + s.Unit
}

func lastCovering[Rule interface{ Covers(Key) bool }](rules []Rule, k Key) (last Rule, isCovered bool) {
	for _, rule := range rules {
		if rule.Covers(k) {
			last, isCovered = rule, true
		}
	}
	return last, isCovered
}

// ParseShare reads a percentage such as "5%". It refuses a bare 0.5, which could be half a percent or a half.
func ParseShare(text string) (share float64, ok bool) {
	number, hasSign := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	return percent / 100, err == nil && (hasSign || percent == 0) && percent >= 0 && !math.IsInf(percent, 0)
}

// Percent is the inverse of ParseShare.
func Percent(share float64) string { return fmt.Sprintf("%.6g%%", 100*share) }

// Add reads a value of --threshold: "5%", which is the default from then on, or "REGEXP=5%".
func (p *Policy) Add(text string) error {
	cut := strings.LastIndex(text, "=")
	share, ok := ParseShare(text[cut+1:])
	if !ok {
		return fmt.Errorf("--threshold is a percentage with its sign, such as 2%%, or REGEXP=5%% for some benchmarks, not %q", text)
	}
	if cut < 0 {
		p.Default, p.HasDefault = share, true
		return nil
	}
	names, err := regexp.Compile(text[:cut])
	if err != nil {
		return fmt.Errorf("--threshold %q: %w", text, err)
	}
	p.Thresholds = append(p.Thresholds, Threshold{Scope{Bench: names, Origin: "--threshold"}, share})
	return nil
}

// Over joins two policies. Where they differ, p counts.
func (p Policy) Over(other Policy) Policy {
	if other.HasDefault && !p.HasDefault {
		p.Default, p.HasDefault = other.Default, true
	}
	p.Thresholds = slices.Concat(other.Thresholds, p.Thresholds)
	p.ReportOnly = slices.Concat(other.ReportOnly, p.ReportOnly)
	p.Accepted = slices.Concat(other.Accepted, p.Accepted)
	return p
}

// Judge is the one for a benchmark in a unit, among so many comparisons. One allocation more is a regression, if
// every run shows it, unless the benchmark or the unit has a threshold of its own.
func (p Policy) Judge(k Key, unit Unit, comparisons int) Judge {
	j := Judge{Unit: unit, Threshold: p.Default, SteadyThreshold: p.Default, Comparisons: comparisons}
	if own, hasOwn := lastCovering(p.Thresholds, k); hasOwn {
		j.Threshold, j.SteadyThreshold = own.Share, own.Share
	} else if unit.Name == AllocsUnit {
		j.SteadyThreshold = 0
	}
	return j
}

// OwnThreshold is nil for a benchmark that has the default.
func (p Policy) OwnThreshold(k Key) *float64 {
	if own, hasOwn := lastCovering(p.Thresholds, k); hasOwn && own.Share != p.Default {
		return &own.Share
	}
	return nil
}

// Gates reports whether a benchmark can fail a gate.
func (p Policy) Gates(k Key) bool {
	_, isExempt := lastCovering(p.ReportOnly, k)
	return !isExempt
}

// Exempt turns a verdict that would count against a gate into Reported, if the benchmark does not gate.
func (p Policy) Exempt(k Key, v Verdict, note string) (_ Verdict, newNote string) {
	if e, isExempt := lastCovering(p.ReportOnly, k); isExempt && (v == Regressed || v == Inconclusive) {
		return Reported, strings.TrimSuffix(string(v)+", but it does not gate: "+e.Reason, ": ")
	}
	return v, note
}

// Unmatched has a warning for each rule that covers none of some benchmarks.
func (p Policy) Unmatched(keys []Key) (warnings []string) {
	check := func(s Scope) {
		if !slices.ContainsFunc(keys, s.Covers) {
			warnings = append(warnings, fmt.Sprintf("%s: %s matches no benchmark of this run", s.Origin, s))
		}
	}
	for _, t := range p.Thresholds {
		check(t.Scope)
	}
	for _, e := range p.ReportOnly {
		check(e.Scope)
	}
	for _, a := range p.Accepted {
		check(a.Scope)
	}
	return warnings
}
