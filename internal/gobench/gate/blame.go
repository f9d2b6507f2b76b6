package gate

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

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/base/proc"
	"github.com/routebench/routebench/internal/gobench/benchtext"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure/verdict"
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

// blame profiles both sides of each row that has regressed, and names the functions that gained. The rows are those of the Series.
func (c *Comparison) blame(ctx context.Context, rows []verdict.Row) {
	type subject struct {
		pkg, name string
		isHeap    bool
	}
	taken := make(map[subject][sides]*profile.Profile)
	for i, s := range c.Series {
		row, of := &rows[i], subject{s.Package, s.Name, s.Unit.Name == verdict.AllocsUnit || s.Unit.Name == verdict.BytesUnit}
		// A profile cannot explain any other unit.
		if row.Verdict != verdict.Regressed || !of.isHeap && s.Unit.Name != verdict.TimeUnit || ctx.Err() != nil {
			continue
		}
		var err error
		if taken[of][head] == nil {
			c.session.Progress("profiling " + s.Name)
			rounds := mostRounds
			if of.isHeap || len(taken) >= mostProfiledClosely {
				rounds = 1
			}
			taken[of], err = c.profile(ctx, s, *row, of.isHeap, rounds)
		}
		if err == nil {
			row.Culprits = c.culprits(s, *row, taken[of])
			row.Profiles, err = c.keep(s, of.isHeap, taken[of])
		}
		if err != nil && ctx.Err() == nil {
			c.warn("could not profile %s: %s", s.Name, proc.Gist(err))
		}
	}
}

// profile runs both sides for the same operations, until some function stands out.
func (c *Comparison) profile(ctx context.Context, s *Series, row verdict.Row, isHeap bool, rounds int) (merged [sides]*profile.Profile, _ error) {
	length, flags := max(cpuProfileLength, c.session.Length().Length), []string{"-test.cpuprofile"}
	if isHeap {
		length, flags = heapProfileLength, []string{"-test.memprofilerate=1", "-test.memprofile"}
	}
	slowest := max(s.first[base].Values[verdict.TimeUnit], s.first[head].Values[verdict.TimeUnit], 1)
	ops := fewestOps + max(1, int(float64(length)/slowest))
	var taken [sides][]*profile.Profile
	for range rounds {
		for side := range sides {
			// A profile has the set-up too, which the benchmark does not count. So that of a run of hardly any operations is subtracted.
			long, err := c.takeProfile(ctx, s, side, ops, flags)
			setUp, setUpErr := c.takeProfile(ctx, s, side, fewestOps, flags)
			if err = cmp.Or(err, setUpErr); err != nil {
				return [sides]*profile.Profile{}, err
			}
			setUp.Scale(-1)
			taken[side] = append(taken[side], long, setUp)
			if merged[side], err = profile.Merge(taken[side]); err != nil {
				return [sides]*profile.Profile{}, err
			}
		}
		if suspects := c.suspects(s, row, merged); len(suspects) > 0 && suspects[0].score > clearScore {
			break
		}
	}
	return merged, nil
}

// takeProfile runs a benchmark without the others, which would share the profile. The last flag takes its path.
func (c *Comparison) takeProfile(ctx context.Context, s *Series, side, ops int, flags []string) (*profile.Profile, error) {
	path := filepath.Join(c.session.scratch, "profile")
	run, err := s.pkg.binaries[side].Finish(ctx, testbin.Run{
		Functions: []string{benchtext.FunctionOf(s.Name)}, Benchtime: testbin.Benchtime{Iterations: ops},
		Flags: slices.Concat(flags, []string{path, "-test.bench=" + testbin.Only(s.Name)}), TimeLimit: c.session.sampler.TimeLimit(0),
	})
	if err != nil {
		return nil, err
	}
	if run.Err != nil || testbin.Find(run.Results, s.Name).Values == nil {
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
func (c *Comparison) keep(s *Series, isHeap bool, profiles [sides]*profile.Profile) (paths []string, _ error) {
	const longestName = 200
	dir, err := c.session.ProfileDir()
	if err != nil {
		return nil, err
	}
	name, kind := unsafeInFileName.ReplaceAllString(s.Package+"."+s.Name, "_"), "cpu"
	if isHeap {
		kind = "mem"
	}
	for side, sideName := range [sides]string{"base", "head"} {
		var data bytes.Buffer
		path := filepath.Join(dir, fmt.Sprintf("%s.%s.%s.pprof", name[max(0, len(name)-longestName):], kind, sideName))
		if err := profiles[side].Write(&data); err != nil {
			return nil, err
		}
		if err := atomicfile.Write(path, data.Bytes()); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	return paths, nil
}
