package report

import (
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func TestABlindSearchKeepsItsOtherNotes(t *testing.T) {
	blind := results.Worst{Status: results.OK, Size: 100, Steps: 4, Note: "some inputs were skipped"}
	row := Worsts{blind}.ratios().Rows()[0]
	if want := "some inputs were skipped; too few steps to steer the search by"; !slices.Contains(row, want) {
		t.Errorf("got %q, want %q", row, want)
	}
}
