// Package history follows a repository's benchmarks from commit to commit. It finds the commits that are beyond the
// threshold by themselves, which are steps, and the drift that the others add up to.
//
// Times from different days cannot be compared, but ratios can. So each commit is timed in pairs beside one fixed
// commit, the anchor. There are three passes:
//
//  1. Every commit gets a point, known to about the threshold.
//  2. The last point is narrowed, since the verdict and the drift rest on it.
//  3. Where two neighbouring points differ, the later commit is a suspect. It is timed beside the earlier one. Only that
//     comparison can make it a step, so the noise that raised the suspicion does not also confirm it.
//
// All samples go into a store (store.go). The passes skip what that has, and the result is computed from it (lines.go).
package history

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/testbin"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats/verdict"
	"github.com/routebench/routebench/internal/sys/proc"
)

// Options are the gate's, but that Budget is for the whole history.
type Options struct {
	gate.Options
	// Since is a git ref. Store, if set, is the path of the file that keeps the samples.
	Since, Store string
}

// A survey is one run of the command.
type survey struct {
	Options
	prober  prober
	store   *store
	commits []worktree.Commit
	began   time.Time
	// additions are the acceptances that the policy file has gained since the first commit.
	additions []addition
	// skipped says why, for each commit that cannot be measured. reached counts those that the first pass has been to.
	skipped map[string]string
	reached int
	lines   []*line
	byKey   map[verdict.Key]*line
}

// Run measures a history. It only reads the repository. If ctx ends, it gives what it has along with the error.
func Run(ctx context.Context, o Options) (results.History, error) {
	// The budget is not each comparison's, and their stages are too many to announce.
	each := o.Options
	each.Budget, each.Progress = 0, o.Step
	session, err := gate.Open(ctx, each)
	if err != nil {
		return results.History{}, err
	}
	defer session.Close()
	o.Policy, o.Units = session.Policy, session.Units
	session.UseLength(testbin.Benchtime{Length: sampler.ShortestDefault})
	commits, err := session.Repository.LineSince(ctx, "--since", o.Since, "HEAD")
	if err != nil {
		return results.History{}, err
	}
	if len(commits) < 2 {
		return results.History{}, fmt.Errorf("--since %s is HEAD itself; name an earlier commit, as in: --since HEAD~20", o.Since)
	}
	kept, err := openStore(o.Store, headerFor(o, commits[0].Hash, session.Repository.Prefix))
	if err != nil {
		return results.History{}, err
	}
	s := newSurvey(o, sessionProber{session}, kept, commits)
	if err := s.findAdditions(ctx, session); err != nil {
		return results.History{}, err
	}
	return s.run(ctx)
}

func newSurvey(o Options, p prober, kept *store, commits []worktree.Commit) *survey {
	return &survey{
		Options: o, prober: p, store: kept, commits: commits, began: time.Now(), reached: 1,
		skipped: make(map[string]string), byKey: make(map[verdict.Key]*line),
	}
}

func (s *survey) run(ctx context.Context) (results.History, error) {
	var err error
	for _, pass := range []func(context.Context) error{s.measurePoints, s.narrowEnds, s.trySuspects} {
		if err == nil {
			err = pass(ctx)
		}
	}
	switch last := s.commits[len(s.commits)-1].Hash; {
	case err != nil && (ctx.Err() == nil || len(s.lines) == 0):
		return results.History{}, err
	case len(s.lines) == 0:
		return results.History{}, fmt.Errorf("no commit could be measured; of the last, %.10s: %s", last, s.skipped[last])
	}
	return s.result(err != nil), err
}

// measurePoints is the first pass. At each commit one probe runs every benchmark beside the first anchor. That also
// finds those that are new, whose anchor is then the commit itself.
func (s *survey) measurePoints(ctx context.Context) error {
	first, earlier := s.commits[0].Hash, record{}
	fresh := len(slices.DeleteFunc(slices.Clone(s.commits[1:]), func(c worktree.Commit) bool { return s.store.hasCommit(c.Hash) }))
	s.Progress(fmt.Sprintf("measuring %d of %d commits; each takes some seconds, and about 3 more for each benchmark", fresh, len(s.commits)-1))
	for ; s.reached < len(s.commits); s.reached++ {
		c := s.commits[s.reached]
		ask, allow := s.askPoint, s.allowance(pointEffort, fresh+spareShares)
		purpose := forPoint
		if s.reached == len(s.commits)-1 { // which saves the second pass a probe
			ask, allow, purpose = s.askEnd, s.allowance(closeEffort, spareShares), forEnd
		}
		all, isKept := s.store.wholeProbe(first, c.Hash)
		if !isKept {
			s.Progress(fmt.Sprintf("commit %d of %d: %.10s %s", s.reached, len(s.commits)-1, c.Hash, c.Subject))
			var err error
			all, err = s.probe(ctx, purpose, gate.Request{Base: first, Head: c.Hash, Earlier: earlier.Commit, Binaries: earlier.Binaries}, ask, allow)
			if fresh = max(fresh-1, 0); gate.IsHeadsFault(err) {
				s.skipped[c.Hash] = proc.Gist(err)
				continue
			} else if err != nil {
				return err
			}
		}
		s.absorb(all)
		later := func(l *line) (edge, bool) {
			return edge{l.anchor, c.Hash}, l.anchor != first && l.anchor != c.Hash && l.versions[c.Hash] == c.Hash
		}
		if err := s.probeEach(ctx, purpose, s.group(later), ask, func(int) allowance { return allow }); err != nil {
			return err
		}
		if earlier = all; !slices.ContainsFunc(s.lines, func(l *line) bool { return l.anchor == first }) {
			first = c.Hash // since that has no benchmark, or does not build
		}
	}
	return nil
}

// narrowEnds is the second pass.
func (s *survey) narrowEnds(ctx context.Context) error {
	ends := s.group(func(l *line) (edge, bool) {
		e := edge{l.anchor, l.version}
		return e, e.base != e.commit && s.askEnd(l, s.store.samples(e, l.Key).Pairs) != sampler.Enough
	})
	return s.probeEach(ctx, forEnd, ends, s.askEnd, func(left int) allowance { return s.allowance(closeEffort, left+spareShares) })
}

// trySuspects is the third pass.
func (s *survey) trySuspects(ctx context.Context) error {
	var suspects []group
	for _, c := range s.commits[1:] {
		suspects = append(suspects, s.group(func(l *line) (edge, bool) {
			e, isSuspect := s.suspicion(l, c.Hash)
			return e, isSuspect && s.askStep(l, s.store.samples(e, l.Key).Pairs) != sampler.Enough
		})...)
	}
	return s.probeEach(ctx, forStep, suspects, s.askStep, func(left int) allowance { return s.allowance(closeEffort, left) })
}

// An edge is two commits that are compared.
type edge struct{ base, commit string }

// A group is the benchmarks that one probe can serve.
type group struct {
	edge
	keys []verdict.Key
}

func (s *survey) group(edgeOf func(*line) (_ edge, isWanted bool)) (groups []group) {
	for _, l := range s.lines {
		if e, isWanted := edgeOf(l); isWanted {
			i := slices.IndexFunc(groups, func(g group) bool { return g.edge == e })
			if i < 0 {
				i, groups = len(groups), append(groups, group{edge: e})
			}
			groups[i].keys = append(groups[i].keys, l.Key)
		}
	}
	return groups
}

// probeEach makes the probes that the store lacks. One that has used up its time is not made again, unless --budget has
// grown, or pairs are owed, as where an earlier release made do with fewer.
func (s *survey) probeEach(ctx context.Context, why purpose, groups []group, ask question, allow func(left int) allowance) error {
	for i := range groups {
		g := &groups[i]
		g.keys = slices.DeleteFunc(g.keys, func(k verdict.Key) bool {
			return s.store.hasTried(g.edge, k, why, s.Budget) && ask(s.byKey[k], s.store.samples(g.edge, k).Pairs) != sampler.Owed
		})
	}
	groups = slices.DeleteFunc(groups, func(g group) bool { return len(g.keys) == 0 })
	for i, g := range groups {
		if why == forStep {
			s.Progress(fmt.Sprintf("suspect %d of %d: %.10s", i+1, len(groups), g.commit))
		}
		_, err := s.probe(ctx, why, gate.Request{Base: g.base, Head: g.commit, Only: g.keys}, ask, allow(len(groups)-i))
		if gate.IsHeadsFault(err) {
			s.store.warn(fmt.Sprintf("%.10s failed, though it had run before: %s", g.commit, proc.Gist(err)))
		} else if err != nil {
			return err
		}
	}
	return nil
}

// probe makes one, and keeps what it finds. A question is put to all samples of its edge, the stored ones too.
func (s *survey) probe(ctx context.Context, why purpose, p gate.Request, ask question, allow allowance) (record, error) {
	f, err := s.prober.probe(ctx, probe{Request: p, allow: allow, ask: func(k verdict.Key, unit verdict.Unit, fresh samples) sampler.Need {
		l, isKnown := s.byKey[k]
		if !isKnown {
			l = s.newLine(k, unit, p.Base)
		}
		if p.Only == nil && l.anchor != p.Base {
			return sampler.Enough
		}
		return ask(l, s.store.samples(edge{p.Base, p.Head}, k).join(fresh).Pairs)
	}})
	if err != nil {
		return record{}, errors.Join(ctx.Err(), err)
	}
	if p.Only != nil {
		f.Binaries = nil
	}
	now := results.NewHeader("", 0)
	r := record{
		Base: p.Base, Commit: p.Head, Purpose: why, Whole: p.Only == nil, Earlier: p.Earlier,
		Date: now.Date, CPU: now.Machine.CPU, Budget: s.Budget.Seconds(), found: f,
	}
	return r, s.store.add(r)
}

type allowance = func(benchmarks int, fullRun time.Duration) time.Duration

// An effort is the most that a probe samples without --budget, in seconds or in runs that are longer: for each benchmark, and at least.
type effort struct{ each, least float64 }

var pointEffort, closeEffort = effort{2.5, 5}, effort{5, 15}

// spareShares of --budget are kept from the first pass, for the end and the suspects.
const spareShares = 4

// allowance gives a probe its effort, or else one of so many shares of what is left of --budget.
func (s *survey) allowance(e effort, shares int) allowance {
	return func(benchmarks int, fullRun time.Duration) time.Duration {
		if s.Budget > 0 {
			return (s.Budget - time.Since(s.began)) / time.Duration(shares)
		}
		return time.Duration(max(e.least, e.each*float64(benchmarks)) * float64(fullRun))
	}
}
