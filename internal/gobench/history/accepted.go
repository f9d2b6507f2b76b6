package history

import (
	"context"
	"slices"

	"github.com/routebench/routebench/internal/gobench/gate"
	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// An acceptance in the policy file is for one regression. In a history that is the last step for the worse, up to the
// commit that added the acceptance. If that step is within the ceiling it is divided out, and the verdict is on the
// rest. So room that is left under a ceiling hides no other slowdown.

// An addition is an acceptance, and the index of the commit that added it.
type addition struct {
	verdict.Acceptance
	at int
}

// findAdditions also finds those that were removed later. One that is not yet committed counts as the last commit's.
func (s *survey) findAdditions(ctx context.Context, session *gate.Session) error {
	if s.NoPolicyFile {
		return nil
	}
	repository, last := session.Repository, len(s.commits)-1
	editing, err := repository.Editing(ctx, s.commits[0].Hash, s.commits[last].Hash, policyfile.Places(repository.Prefix))
	before, _ := policyfile.Find(ctx, repository, s.commits[0].Hash) // an old file that cannot be read has accepted nothing
	s.Policy = s.Policy.Since(before.Policy)
	add := func(file policyfile.File, at int) {
		for _, a := range file.Policy.Since(before.Policy).Accepted {
			s.additions = append(s.additions, addition{a, at})
		}
		before = file
	}
	for at, c := range s.commits {
		if !slices.Contains(editing, c.Hash) {
			continue
		}
		if file, err := policyfile.Find(ctx, repository, c.Hash); err == nil {
			add(file, at)
		}
	}
	add(session.PolicyFile, last)
	return err
}

func (s *survey) additionsFor(l *line) []addition {
	return slices.DeleteFunc(slices.Clone(s.additions), func(a addition) bool { return !a.Covers(l.Key) })
}

// accept marks the steps that are accepted, and gives their pairs. Those of all steps are given in order. It is not
// sure if one of them can be told neither to be within its ceiling nor beyond it.
func (s *survey) accept(l *line, steps []results.Step, pairs [][]verdict.Pair) (accepted [][]verdict.Pair, isSure bool) {
	isSure = true
	for _, a := range s.additionsFor(l) {
		last := -1
		for i, step := range steps {
			isEarly := slices.ContainsFunc(s.commits[:a.at+1], func(c worktree.Commit) bool { return c.Hash == step.Commit })
			if isEarly && s.stepJudge(l).Judge(pairs[i]).Decision == stats.Worse {
				last = i
			}
		}
		if last < 0 || steps[last].Accepted != "" {
			continue
		}
		judge, raised := a.Raise(s.endJudge(l), pairs[last])
		if decision := judge.Judge(raised).Decision; decision != stats.Worse {
			steps[last].Accepted, accepted = a.Note(verdict.Accepted), append(accepted, pairs[last])
			isSure = isSure && decision != stats.Undecided
		}
	}
	return accepted, isSure
}

// verdictBeside judges the last point with some steps divided out.
func (s *survey) verdictBeside(l *line, last string, steps [][]verdict.Pair, isSure bool) verdict.Verdict {
	end := s.store.samples(edge{l.anchor, l.versions[last]}, l.Key).Pairs
	rest := func(alpha float64) stats.Interval {
		alpha /= float64(1 + len(steps))
		whole := ratio(l.unit, l.offZero(end), alpha)
		for _, pairs := range steps {
			whole = over(whole, ratio(l.unit, l.offZero(pairs), alpha))
		}
		return whole
	}
	j := s.endJudge(l)
	limit, lenient := l.unit.Threshold(j.Threshold), rest(stats.Alpha)
	if lenient.Low == lenient.High {
		limit = l.unit.Threshold(j.SteadyThreshold)
	}
	switch decision, _ := limit.Decide(rest(j.AlarmLevel()), lenient); {
	case decision == stats.Worse:
		return verdict.Regressed
	case decision == stats.Undecided || !isSure:
		return verdict.Inconclusive
	}
	return verdict.Accepted
}

// offZero gives every count the half that ratio gives to zeros. Only then do steps from zero multiply to the whole.
func (l *line) offZero(pairs []verdict.Pair) []verdict.Pair {
	if pairs = slices.Clone(pairs); l.unit.Counted {
		for i, p := range pairs {
			pairs[i] = verdict.Pair{p[0] + continuity, p[1] + continuity}
		}
	}
	return pairs
}
