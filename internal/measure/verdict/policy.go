package verdict

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Policy says how much worse a benchmark may get: 0.02 is 2 %.
type Policy struct {
	Default float64
	own     []ownThreshold
}

type ownThreshold struct {
	names *regexp.Regexp
	share float64
}

// Add reads "5%", which is the default from then on, or "REGEXP=5%".
func (t *Policy) Add(text string) error {
	cut := strings.LastIndex(text, "=")
	number, percent := strings.CutSuffix(text[cut+1:], "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	// A bare 0.5 could be half a percent or a half.
	if err != nil || !percent && share != 0 || share < 0 || math.IsNaN(share) || math.IsInf(share, 0) {
		return fmt.Errorf("--threshold is a percentage with its sign, such as 2%%, or REGEXP=5%% for some benchmarks, not %q", text)
	}
	share /= 100
	if cut < 0 {
		t.Default = share
		return nil
	}
	names, err := regexp.Compile(text[:cut])
	if err != nil {
		return fmt.Errorf("--threshold %q: %w", text, err)
	}
	t.own = append(t.own, ownThreshold{names, share})
	return nil
}

// For is a benchmark's threshold: the last whose pattern matches its name, with or without its package.
func (t Policy) For(pkg, name string) float64 {
	for _, own := range slices.Backward(t.own) {
		if own.matches(pkg, name) {
			return own.share
		}
	}
	return t.Default
}

func (o ownThreshold) matches(pkg, name string) bool {
	if o.names.MatchString(name) {
		return true
	}
	// A pattern that names the package reaches the dot after it. So "json" is not every benchmark of gjson.
	at := o.names.FindStringIndex(pkg + "." + name)
	return pkg != "" && at != nil && at[1] > len(pkg)
}

// unused names the patterns that match no row.
func (t Policy) unused(rows []Row) (warnings []string) {
	for _, own := range t.own {
		if !slices.ContainsFunc(rows, func(r Row) bool { return own.matches(r.Package, r.Name) }) {
			warnings = append(warnings, fmt.Sprintf("the pattern %q of --threshold matches no benchmark", own.names))
		}
	}
	return warnings
}
