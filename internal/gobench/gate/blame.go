package gate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/measure/verdict"
)

const (
	profileLength = time.Second // a side and round, which is about 100 samples
	mostRounds    = 6
	clearScore    = 4 // standard errors
	mostCulprits  = 5
	mostProfiled  = 3 // benchmarks; a change that slows fifty usually has one cause
)

// blame profiles both sides of a regressed benchmark, and names the functions that gained.
func (t *comparison) blame(ctx context.Context, f *function, c *benchmark) error {
	regressed := slices.DeleteFunc(slices.Clone(c.rows), func(s *series) bool { return s.Verdict != verdict.Regressed })
	if len(regressed) == 0 || t.ProfileDir == nil {
		return nil
	}
	t.Progress("profiling " + c.name)
	t.profiled++
	taken := make(map[string][sides]*profile.Profile)
	for _, s := range regressed {
		kind, take := "cpu", t.profileTime
		if s.Unit == "allocs/op" || s.Unit == "B/op" {
			kind, take = "mem", t.profileMemory
		}
		if taken[kind][base] == nil {
			profiles, err := take(ctx, f, c)
			if err != nil {
				return err
			}
			taken[kind] = profiles
		}
		s.Culprits = t.culprits(f, c, s, taken[kind])
		if err := t.keep(s, kind, taken[kind]); err != nil {
			return err
		}
	}
	return nil
}

// takeProfile runs a benchmark without its siblings, which would share the profile.
func (t *comparison) takeProfile(ctx context.Context, f *function, c *benchmark, side, ops int, flag string,
	more ...string) (*profile.Profile, error) {
	path := filepath.Join(t.scratch, "profile")
	flags := append(more, flag+"="+path, "-test.bench="+testbin.Only(c.name))
	run, err := t.runPlain(ctx,
		job{pkg: f.pkg, binaries: f.pkg.binaries, functions: []string{f.name}, benchtime: testbin.Benchtime{Iterations: ops}, flags: flags},
		side)
	if err != nil {
		return nil, err
	}
	alone, among := testbin.Find(run.Results, c.name).Values, c.pilot[side].Values
	if run.Err != nil || alone == nil || sameWork*alone["allocs/op"] < among["allocs/op"] {
		return nil, errors.New("it does other work without the benchmarks before it")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return profile.ParseData(data)
}

// profileTime runs both sides for the same operations, until some function stands out.
func (t *comparison) profileTime(ctx context.Context, f *function, c *benchmark) (merged [sides]*profile.Profile, err error) {
	ops, rounds := c.opsIn(max(profileLength, t.FullRun.Length)), mostRounds
	if t.profiled > mostProfiled {
		rounds = 1
	}
	var taken [sides][]*profile.Profile
	for range rounds {
		for side := range sides {
			p, err := t.takeProfile(ctx, f, c, side, ops, "-test.cpuprofile")
			if err != nil {
				return merged, err
			}
			taken[side] = append(taken[side], p)
			if merged[side], err = profile.Merge(taken[side]); err != nil {
				return merged, err
			}
		}
		if suspects := t.timeSuspects(f, merged, c.slowdown()); len(suspects) > 0 && suspects[0].score > clearScore {
			break
		}
	}
	return merged, nil
}

// memoryOps is few, since recording every allocation is slow.
func (c *benchmark) memoryOps() int { return min(c.opsIn(briefRun.Length), 2000) }

func (t *comparison) profileMemory(ctx context.Context, f *function, c *benchmark) (taken [sides]*profile.Profile, err error) {
	for side := range sides {
		if taken[side], err = t.takeProfile(ctx, f, c, side, c.memoryOps(), "-test.memprofile", "-test.memprofilerate=1"); err != nil {
			break
		}
	}
	return taken, err
}

// slowdown is the ratio of times that the pairs measured.
func (c *benchmark) slowdown() float64 {
	for _, s := range c.rows {
		if s.Unit == "ns/op" && s.Change != nil {
			return 1 + *s.Change
		}
	}
	return 1
}

// costs charges each sample to the innermost function of the repository's own, so
// that time in the allocator or in sort is laid at the door of whoever called it.
func (t *comparison) costs(f *function, p *profile.Profile, side, column int) (byFunction map[string]float64, total float64) {
	byFunction = make(map[string]float64)
	module, _, _ := strings.Cut(f.pkg.importPath, "/") // for paths under -trimpath
	for _, s := range p.Sample {
		var stack []*profile.Function
		for _, location := range s.Location {
			for _, line := range location.Line {
				stack = append(stack, line.Function)
			}
		}
		own := slices.IndexFunc(stack, func(f *profile.Function) bool {
			return strings.HasPrefix(f.Filename, filepath.ToSlash(t.trees[side])) || strings.HasPrefix(f.Filename, module+"/")
		})
		total += float64(s.Value[column])
		if own >= 0 {
			byFunction[stack[own].Name] += float64(s.Value[column])
		}
	}
	return byFunction, total
}

type suspect struct {
	verdict.Culprit
	score float64
}

func likeliestFirst(suspects []suspect) []suspect {
	slices.SortFunc(suspects, func(a, b suspect) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.Function, b.Function))
	})
	return suspects[:min(mostCulprits, len(suspects))]
}

// timeSuspects gives gains as shares of the old time. A profile's length is too
// noisy to use, so each side's shares are scaled by the measured slowdown. The score
// is the gain over its sampling error: a big function's share wobbles more.
func (t *comparison) timeSuspects(f *function, profiles [sides]*profile.Profile, slowdown float64) (suspects []suspect) {
	const sampleCount = 0
	before, beforeTotal := t.costs(f, profiles[base], base, sampleCount)
	after, afterTotal := t.costs(f, profiles[head], head, sampleCount)
	for name, n := range after {
		if gain := slowdown*n/afterTotal - before[name]/max(beforeTotal, 1); gain > 0 {
			noise := math.Hypot(slowdown*math.Sqrt(n)/afterTotal, math.Sqrt(before[name])/max(beforeTotal, 1))
			suspects = append(suspects, suspect{verdict.Culprit{Function: name, Gain: gain}, gain / noise})
		}
	}
	return likeliestFirst(suspects)
}

func (t *comparison) culprits(f *function, c *benchmark, s *series, profiles [sides]*profile.Profile) (culprits []verdict.Culprit) {
	var suspects []suspect
	scale := 1 / float64(c.memoryOps())
	if column := slices.Index([]string{"allocs/op", "B/op"}, s.Unit); column >= 0 {
		before, _ := t.costs(f, profiles[base], base, column)
		after, _ := t.costs(f, profiles[head], head, column)
		for name, n := range after {
			if gain := n - before[name]; gain*scale >= 0.01 {
				suspects = append(suspects, suspect{verdict.Culprit{Function: name, Gain: gain}, gain})
			}
		}
	} else {
		suspects, scale = t.timeSuspects(f, profiles, c.slowdown()), *s.Old
	}
	for _, suspect := range likeliestFirst(suspects) {
		culprit := verdict.Culprit{Function: suspect.Function, Gain: suspect.Gain * scale}
		culprit.File, culprit.Line = t.placeOf(f.pkg, profiles[head], culprit.Function)
		culprits = append(culprits, culprit)
	}
	return culprits
}

// placeOf finds where the head declares a function of its profile. The file is from the root of the repository.
func (t *comparison) placeOf(p *testPackage, taken *profile.Profile, function string) (file string, line int) {
	i := slices.IndexFunc(taken.Function, func(f *profile.Function) bool { return f.Name == function })
	if i < 0 {
		return "", 0
	}
	path := filepath.FromSlash(taken.Function[i].Filename)
	if fromPackage, err := filepath.Rel(filepath.FromSlash(p.importPath), path); err == nil { // as -trimpath has it
		path = filepath.Join(t.trees[head], p.dir, fromPackage)
	}
	if file, ok := below(t.trees[head], path); ok && exists(path) {
		return file, max(int(taken.Function[i].StartLine), 1)
	}
	return "", 0
}

var unsafeInFileName = regexp.MustCompile(`[^\w.=-]+`)

func (t *comparison) keep(s *series, kind string, profiles [sides]*profile.Profile) error {
	dir, err := t.ProfileDir()
	if err != nil {
		return err
	}
	name := unsafeInFileName.ReplaceAllString(s.Package+"."+s.Name, "_")
	for side, p := range profiles {
		var data bytes.Buffer
		path := filepath.Join(dir, fmt.Sprintf("%s.%s.%s.pprof", name[max(0, len(name)-200):], kind, sideNames[side]))
		if err := p.Write(&data); err != nil {
			return err
		}
		if err := atomicfile.Write(path, data.Bytes()); err != nil {
			return err
		}
		s.Profiles = append(s.Profiles, path)
	}
	return nil
}
