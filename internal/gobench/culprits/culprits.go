package culprits

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/stats/verdict"
)

// A suspect's score is its gain over the sampling error: a big function's share of a profile wobbles more.
type suspect struct {
	verdict.Culprit
	score float64
}

// suspects lists the functions that gained, likeliest first. A profile only gives each function's share. What is
// shared out is the figure that the pairs measured, so that no function gains more than the benchmark has.
func (b Benchmark) suspects(row verdict.Row, profiles [sides]*profile.Profile) (suspects []suspect) {
	// A CPU profile starts with its number of samples, and a heap profile with its objects and their bytes.
	column := 0
	if row.Unit == verdict.BytesUnit {
		column = 1
	}
	before, beforeTotal := b.costs(profiles[base], base, column)
	after, afterTotal := b.costs(profiles[head], head, column)
	each := [sides]float64{*row.Old / max(beforeTotal, 1), *row.New / max(afterTotal, 1)}
	const leastShare = 0.01 // of the benchmark's gain
	for name, n := range after {
		gain := each[head]*n - each[base]*before[name]
		if gain <= leastShare*(*row.New-*row.Old) {
			continue
		}
		score := gain // allocations are not sampled
		if !isOfHeap(row.Unit) {
			score /= math.Hypot(each[head]*math.Sqrt(n), each[base]*math.Sqrt(before[name]))
		}
		suspects = append(suspects, suspect{verdict.Culprit{Function: name, Gain: gain}, score})
	}
	slices.SortFunc(suspects, func(a, b suspect) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.Function, b.Function))
	})
	return suspects
}

// costs charges each sample to the innermost function of the repository's own, so
// that time in the allocator or in sort is laid at the door of whoever called it.
func (b Benchmark) costs(p *profile.Profile, side, column int) (byFunction map[string]float64, total float64) {
	byFunction = make(map[string]float64)
	module, _, _ := strings.Cut(b.Binaries[side].ImportPath, "/") // for paths under -trimpath
	for _, sample := range p.Sample {
		name := ""
		for _, location := range sample.Location {
			for _, line := range location.Line {
				if file := line.Function.Filename; strings.HasPrefix(file, filepath.ToSlash(b.Binaries[side].Tree.Root)) || strings.HasPrefix(file, module+"/") {
					name = cmp.Or(name, line.Function.Name)
				}
			}
		}
		byFunction[name] += float64(sample.Value[column])
	}
	for name, cost := range byFunction {
		// A set-up that varies can leave less than nothing. What no function of the repository has caused is the
		// profiler's own allocations, or the collector's work on another core.
		if cost <= 0 || name == "" {
			delete(byFunction, name)
		} else {
			total += cost
		}
	}
	return byFunction, total
}

func (b Benchmark) culprits(row verdict.Row, profiles [sides]*profile.Profile) (culprits []verdict.Culprit) {
	const most = 5
	suspects := b.suspects(row, profiles)
	for _, suspect := range suspects[:min(most, len(suspects))] {
		suspect.File, suspect.Line = b.placeOf(profiles[head], suspect.Function)
		culprits = append(culprits, suspect.Culprit)
	}
	return culprits
}

// placeOf finds where the head declares a function of its profile. The file is from the root of the repository.
func (b Benchmark) placeOf(taken *profile.Profile, function string) (file string, line int) {
	f := taken.Function[slices.IndexFunc(taken.Function, func(f *profile.Function) bool { return f.Name == function })]
	path := filepath.FromSlash(f.Filename)
	if fromPackage, err := filepath.Rel(filepath.FromSlash(b.Binaries[head].ImportPath), path); err == nil { // as -trimpath has it
		path = filepath.Join(b.Binaries[head].Dir, fromPackage)
	}
	file, isInside := b.Binaries[head].Tree.Inside(path)
	if _, err := os.Stat(path); err != nil || !isInside {
		return "", 0
	}
	return file, max(int(f.StartLine), 1)
}
