package measure

import (
	"math"
	"math/rand/v2"
	"testing"
)

// sampleLengths follows Judge's advice for as long as twelve full pairs would take.
func sampleLengths(r *rand.Rand, full, short, fullNoise, shortNoise float64) Decision {
	l := Lengths{FullCost: 12, ShortCost: 1}
	j := Judgement{FullHelps: true}
	for left := 12 * l.FullCost; left > 0 && (j.Decision == Undecided || j.FullHelps); j = l.Judge(Threshold{Share: 0.02}, 10) {
		if j.FullHelps {
			l.Full.Add(full*math.Exp(fullNoise*r.NormFloat64()), 1)
			left -= l.FullCost
		} else {
			l.Short.Add(short*math.Exp(shortNoise/math.Sqrt(ShortPairsEach)*r.NormFloat64()), 1)
			left -= l.ShortCost
		}
	}
	return j.Decision
}

func TestRatesWithRunsOfTwoLengths(t *testing.T) {
	const series = 3000
	for _, c := range []struct {
		name                    string
		full, short             float64
		leastPassed, mostPassed float64
		leastAlarms, mostAlarms float64
	}{
		{"unchanged", 1, 1, 0.97, 1, 0, 0},
		{"on the threshold", 1.02, 1.02, 0, Alpha, 0, Alpha / 10},
		{"5 % slower", 1.05, 1.05, 0, 0, 0.95, 1},
		{"on the threshold, and short runs show 10 %", 1.02, 1.10, 0, Alpha, 0, Alpha / 10},
		{"unchanged, and short runs show 5 %", 1, 1.05, 0.5, 1, 0, Alpha / 10},
		{"6 % slower, which short runs do not show", 1.06, 1, 0, 0.01, 0.8, 1},
		{"4 % slower, which short runs do not show", 1.04, 1, 0, Alpha, 0, 1},
		{"on the threshold, which short runs do not show (the limit)", 1.02, 1, 0, 1, 0, Alpha / 10},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r, shares := rand.New(rand.NewPCG(5, 6)), map[Decision]float64{}
			for range series {
				shares[sampleLengths(r, c.full, c.short, 0.015, 0.015)] += 1.0 / series
			}
			passed, alarms := shares[NoWorse]+shares[Better], shares[Worse]
			t.Logf("| %s | %.1f %% | %.1f %% |", c.name, 100*passed, 100*alarms)
			if passed < c.leastPassed || passed > c.mostPassed+1e-9 || alarms < c.leastAlarms || alarms > c.mostAlarms+1e-9 {
				t.Error("that is beyond what is stated")
			}
		})
	}
}
