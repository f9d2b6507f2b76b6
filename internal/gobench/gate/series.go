package gate

import (
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// Presence is how the two sides stand to a benchmark.
type Presence string

// The presences. With the last two nothing that it depends on differs, so it is not sampled.
const (
	OnBoth    Presence = "both"
	OnlyBase  Presence = "only base"
	OnlyHead  Presence = "only head"
	AsBase    Presence = "as base"
	AsEarlier Presence = "as earlier"
)

// A Series is one benchmark in one unit.
type Series struct {
	verdict.Key
	Unit     verdict.Unit
	Presence Presence

	pkg *testPackage
	// first is its result in each side's first run, which has no values on a side that lacks it.
	first [sides]testbin.Result
	// group is set if the benchmark has run on both sides.
	group *sampler.Group
}

func (s *Series) isJudged() bool { return s.Presence == OnBoth && !s.Unit.Unknown }

// Pairs are its figures so far.
func (s *Series) Pairs() (pairs []verdict.Pair) {
	if s.Presence == OnBoth {
		for _, results := range s.group.Rounds() {
			pairs = append(pairs, verdict.Pair{results[base].Values[s.Unit.Name], results[head].Values[s.Unit.Name]})
		}
	}
	return pairs
}

// Method is how a series was measured. It is zero for one that only one side has.
func (c *Comparison) Method(s *Series) verdict.Method {
	switch s.Presence {
	case OnBoth:
		return s.group.Method(c.session.Length())
	case AsBase, AsEarlier:
		return verdict.Method{Benchtime: c.session.Length().String(), Measured: "once", Because: "both sides have the same binary, and it reads no file that has changed"}
	}
	return verdict.Method{}
}

// values are one side's figures.
func (s *Series) values(side int) (values []float64) {
	for _, pair := range s.Pairs() {
		values = append(values, pair[side])
	}
	if value, ok := s.first[side].Values[s.Unit.Name]; ok && values == nil {
		return []float64{value}
	}
	return values
}
