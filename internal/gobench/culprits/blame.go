// Package culprits profiles both sides of a benchmark that has regressed, and names the functions that gained.
package culprits

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

const (
	// cpuProfileLength, for a side and round, gives about 100 samples. Recording every allocation is far slower than that.
	cpuProfileLength, heapProfileLength = time.Second, 10 * time.Millisecond
	// Rounds go on until some function's gain is clearScore standard errors. A change that slows fifty benchmarks
	// usually has one cause, so only the first few get more than one.
	mostRounds, clearScore, mostProfiledClosely = 6, 4, 3
	// fewestOps is the least for which package testing goes through a benchmark's set-up as it does for many.
	fewestOps = 2
)

// The two sides.
const (
	base = iota
	head
	sides
)

// A Benchmark has regressed.
type Benchmark struct {
	Name     string
	Binaries [sides]*testbin.Binary
	// Pace is the time of an operation on the slower side, in ns.
	Pace float64
}

// A Profiler serves the regressions of one gate.
type Profiler struct {
	// Dir returns the folder in which to keep the profiles. Scratch is one for temporary files.
	Dir     func() (string, error)
	Scratch string
	// Length is that of the gate's runs, and TimeLimit that after which a run is taken to hang.
	Length, TimeLimit time.Duration

	taken map[subject][sides]*profile.Profile
}

// A subject is what a pair of profiles is of. A heap profile serves two units.
type subject struct {
	pkg, name string
	isHeap    bool
}

// Explains reports whether a profile can show why a unit has risen.
func Explains(unit string) bool { return unit == verdict.TimeUnit || isOfHeap(unit) }

func isOfHeap(unit string) bool { return unit == verdict.AllocsUnit || unit == verdict.BytesUnit }

// Explain fills in a row's culprits and profiles.
func (p *Profiler) Explain(ctx context.Context, b Benchmark, row *verdict.Row) (err error) {
	of := subject{row.Package, row.Name, isOfHeap(row.Unit)}
	if p.taken == nil {
		p.taken = make(map[subject][sides]*profile.Profile)
	}
	if p.taken[of][head] == nil {
		if p.taken[of], err = p.profile(ctx, b, *row); err != nil {
			return err
		}
	}
	row.Culprits = b.culprits(*row, p.taken[of])
	row.Profiles, err = p.keep(of)
	return err
}

// profile runs both sides for the same operations, until some function stands out.
func (p *Profiler) profile(ctx context.Context, b Benchmark, row verdict.Row) (merged [sides]*profile.Profile, _ error) {
	length, flags, rounds := max(cpuProfileLength, p.Length), []string{"-test.cpuprofile"}, mostRounds
	if isOfHeap(row.Unit) {
		length, flags, rounds = heapProfileLength, []string{"-test.memprofilerate=1", "-test.memprofile"}, 1
	} else if len(p.taken) >= mostProfiledClosely {
		rounds = 1
	}
	ops := fewestOps + max(1, int(float64(length)/max(b.Pace, 1)))
	var taken [sides][]*profile.Profile
	for range rounds {
		for side := range sides {
			// A profile has the set-up too, which the benchmark does not count. So that of a run of hardly any operations is subtracted.
			long, err := p.take(ctx, b, side, ops, flags)
			setUp, setUpErr := p.take(ctx, b, side, fewestOps, flags)
			if err = cmp.Or(err, setUpErr); err != nil {
				return [sides]*profile.Profile{}, err
			}
			setUp.Scale(-1)
			taken[side] = append(taken[side], long, setUp)
			if merged[side], err = profile.Merge(taken[side]); err != nil {
				return [sides]*profile.Profile{}, err
			}
		}
		if suspects := b.suspects(row, merged); len(suspects) > 0 && suspects[0].score > clearScore {
			break
		}
	}
	return merged, nil
}

// take runs a benchmark without the others, which would share the profile. The last flag takes its path.
func (p *Profiler) take(ctx context.Context, b Benchmark, side, ops int, flags []string) (*profile.Profile, error) {
	path := filepath.Join(p.Scratch, "profile")
	run, err := b.Binaries[side].Finish(ctx, testbin.Run{
		Functions: []string{benchtext.FunctionOf(b.Name)}, Benchtime: testbin.Benchtime{Iterations: ops},
		Flags: slices.Concat(flags, []string{path, "-test.bench=" + testbin.Only(b.Name)}), TimeLimit: p.TimeLimit,
	})
	if err != nil {
		return nil, err
	}
	if run.Err != nil || testbin.Find(run.Results, b.Name).Values == nil {
		return nil, errors.New("it gives no result when it is run alone")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return profile.ParseData(data)
}

var unsafeInFileName = regexp.MustCompile(`[^\w.=-]+`)

// keep saves the profiles, and gives their paths.
func (p *Profiler) keep(of subject) (paths []string, _ error) {
	const longestName = 200
	dir, err := p.Dir()
	if err != nil {
		return nil, err
	}
	name, kind := unsafeInFileName.ReplaceAllString(of.pkg+"."+of.name, "_"), "cpu"
	if of.isHeap {
		kind = "mem"
	}
	for side, sideName := range [sides]string{"base", "head"} {
		var data bytes.Buffer
		path := filepath.Join(dir, fmt.Sprintf("%s.%s.%s.pprof", name[max(0, len(name)-longestName):], kind, sideName))
		if err := p.taken[of][side].Write(&data); err != nil {
			return nil, err
		}
		if err := atomicfile.Write(path, data.Bytes()); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
