package report

import (
	"fmt"
	"testing"

	"github.com/routebench/routebench/internal/results"
)

func ranked(ratios ...[3]float64) (rows []results.Timing) {
	for _, r := range ratios {
		rows = append(rows, results.Timing{NsPerOp: &r[1], Figures: &results.Figures{Ratio: results.Estimate{Low: &r[0], Value: r[1], High: &r[2]}}})
	}
	return rows
}

func TestEqualFactorsAreEqualStepsAndNothingIsCutOff(t *testing.T) {
	chart := dots(ranked([3]float64{1, 1, 1}, [3]float64{1, 10, 100}, [3]float64{1000, 1000, 10_000}))
	if a, b := chart.Rows[1], chart.Rows[2]; a.At != 25 || a.Low != 0 || a.Spread != 50 || b.At != 75 || b.Spread != 25 {
		t.Errorf("got %+v", chart.Rows)
	}
}

func TestEveryAxisHasAScale(t *testing.T) {
	for _, low := range []float64{1, 0.99, 0.9, 0.7, 0.55, 0.3, 0.01} {
		for high := 1.0; high < 1e7; high *= 1.07 {
			ticks := dots(ranked([3]float64{low, 1, high})).Ticks
			if len(ticks) < 2 || len(ticks) > mostTicks || ticks[0].At < 0 || ticks[len(ticks)-1].At > 100 {
				t.Fatal(fmt.Sprint(low, high), ticks)
			}
		}
	}
}
