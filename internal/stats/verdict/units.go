package verdict

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchmath"
	"golang.org/x/perf/benchunit"

	"github.com/routebench/routebench/internal/stats"
)

// The units of package testing.
const (
	TimeUnit   = "ns/op"
	BytesUnit  = "B/op"
	AllocsUnit = "allocs/op"
)

// Unit is how to judge the figures of one unit.
type Unit struct {
	Name           string
	HigherIsBetter bool
	// Unknown means that nothing says which way is better.
	Unknown bool
	// Counted means that runs may well agree exactly, and Exact that a Unit line promises it.
	Counted, Exact bool
}

// Threshold lets the unit get worse by a share.
func (u Unit) Threshold(share float64) stats.Threshold {
	return stats.Threshold{Share: share, HigherIsBetter: u.HigherIsBetter}
}

// Units are what the user has said about units.
type Units struct {
	// Only, if set, are the units to show.
	Only           []string
	higherIsBetter map[string]bool
}

// AddDirection reads "hits/op=higher" or "misses/op=lower".
func (us *Units) AddDirection(text string) error {
	cut := strings.LastIndex(text, "=")
	if cut < 1 || text[cut+1:] != "higher" && text[cut+1:] != "lower" {
		return fmt.Errorf("--better is UNIT=higher or UNIT=lower, not %q", text)
	}
	name, higher := tidy(text[:cut]), text[cut+1:] == "higher"
	if was, isGiven := us.higherIsBetter[name]; isGiven && was != higher {
		return fmt.Errorf("--better gives both directions for %s", text[:cut])
	}
	if us.higherIsBetter == nil {
		us.higherIsBetter = make(map[string]bool)
	}
	us.higherIsBetter[name] = higher
	return nil
}

// Over adds the directions of other. Where they differ, us counts.
func (us Units) Over(other Units) Units {
	directions := make(map[string]bool)
	maps.Copy(directions, other.higherIsBetter)
	maps.Copy(directions, us.higherIsBetter)
	return Units{us.Only, directions}
}

// Read gives a unit's direction from --better, or else from the "Unit" lines, or else from Go's own units.
func (us Units) Read(name string, metadata benchfmt.UnitMetadataMap) (_ Unit, isSelected bool) {
	better, exact := metadata.GetBetter(name), metadata.GetAssumption(name) == benchmath.AssumeExact
	u := Unit{Name: name, HigherIsBetter: better > 0, Unknown: better == 0, Exact: exact, Counted: exact || name == AllocsUnit || name == BytesUnit}
	return us.Direct(u), len(us.Only) == 0 || slices.ContainsFunc(us.Only, func(only string) bool { return tidy(only) == tidy(name) })
}

// Direct applies --better to a unit.
func (us Units) Direct(u Unit) Unit {
	if higher, isGiven := us.higherIsBetter[tidy(u.Name)]; isGiven {
		u.HigherIsBetter, u.Unknown = higher, false
	}
	return u
}

// tidy is benchstat's name for a unit, such as sec/op for ns/op.
func tidy(name string) string {
	_, name = benchunit.Tidy(1, name)
	return name
}

// UnknownDirection is the warning for a unit that is Unjudged.
func UnknownDirection(unit string) string {
	return fmt.Sprintf("%s is not judged, since nothing says which way is better; pass --better %[1]s=higher or --better %[1]s=lower", unit)
}
