package history

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A probe is a comparison of two commits that gives samples, and no verdict.
type probe struct {
	gate.Request
	// ask says what a benchmark needs beyond some new samples.
	ask func(verdict.Key, verdict.Unit, samples) sampler.Need
	// allow gives the time for sampling so many benchmarks.
	allow allowance
}

// A prober makes probes. It is a session of the gate, or a test's stand-in.
type prober interface {
	probe(context.Context, probe) (found, error)
}

// found is what a probe found.
type found struct {
	// Binaries has a fingerprint of each of the head's test binaries, by package.
	Binaries   map[string]string `json:"binaries,omitempty"`
	Benchmarks []finding         `json:"benchmarks"`
	Warnings   []string          `json:"warnings,omitempty"`
}

// A finding is what is known of one benchmark in one unit.
type finding struct {
	verdict.Key
	HigherIsBetter bool          `json:"higher_is_better,omitempty"`
	Unknown        bool          `json:"direction_unknown,omitempty"`
	Counted        bool          `json:"counted,omitempty"`
	Presence       gate.Presence `json:"presence"`
	// Code has a fingerprint of its own code and test data on each side.
	Code [2]string `json:"code"`
	samples
	// Short has pairs of shorter runs. It is read from older stores, and never written.
	Short []verdict.Pair `json:"short,omitempty"`
}

func (f finding) unit() verdict.Unit {
	return verdict.Unit{Name: f.Unit, HigherIsBetter: f.HigherIsBetter, Unknown: f.Unknown, Counted: f.Counted}
}

// series is a finding's one series. Where a store has runs of two lengths, that is the full ones if they are enough
// for a verdict.
func (f finding) series() samples {
	if len(f.Short) > 0 && len(f.Pairs) < stats.Unanimity(stats.Alpha) {
		return samples{Pairs: f.Short, Method: verdict.Method{Measured: "in short runs", Because: "an earlier release has stored those"}}
	}
	return f.samples
}

// samples are a series of pairs, and how they were measured.
type samples struct {
	Pairs []verdict.Pair `json:"full,omitempty"`
	verdict.Method
}

// join adds later samples. Those that were measured in different ways are never mixed, and the longer series stands.
func (s samples) join(later samples) samples {
	switch {
	case s.Method == later.Method:
		later.Pairs = slices.Concat(s.Pairs, later.Pairs)
	case len(s.Pairs) > len(later.Pairs):
		return s
	}
	return later
}

type sessionProber struct{ *gate.Session }

func (s sessionProber) probe(ctx context.Context, p probe) (found, error) {
	c, err := s.Compare(ctx, p.Request)
	if err != nil {
		return found{}, err
	}
	samplesOf := func(series *gate.Series) samples { return samples{series.Pairs(), c.Method(series)} }
	err = c.Sample(ctx, p.allow(c.Benchmarks(), max(s.Length().Length, time.Second)), func(series *gate.Series) sampler.Need {
		return p.ask(series.Key, series.Unit, samplesOf(series))
	})
	// A warning that names a commit is about what one side lacks, which the findings tell.
	const shortHash = 10
	f := found{Binaries: c.Binaries(), Warnings: slices.DeleteFunc(c.Warnings, func(warning string) bool {
		return strings.HasPrefix(warning, "not compared") && (strings.Contains(warning, p.Base[:shortHash]) || strings.Contains(warning, p.Head[:shortHash]))
	})}
	for _, series := range c.Series {
		f.Benchmarks = append(f.Benchmarks, finding{
			Key: series.Key, HigherIsBetter: series.Unit.HigherIsBetter, Unknown: series.Unit.Unknown, Counted: series.Unit.Counted,
			Presence: series.Presence, Code: c.Fingerprints(ctx, series), samples: samplesOf(series),
		})
	}
	return f, cmp.Or(ctx.Err(), err)
}
