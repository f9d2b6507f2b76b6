package gate

import (
	"context"

	"github.com/routebench/routebench/internal/gobench/policyfile"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// readPolicy puts the working tree's policy file under the flags.
func (s *Session) readPolicy(ctx context.Context) (err error) {
	if !s.NoPolicyFile {
		s.PolicyFile, err = policyfile.Find(ctx, s.Repository, "")
	}
	s.Policy, s.Units = s.Policy.Over(s.PolicyFile.Policy), s.Units.Over(s.PolicyFile.Units)
	return err
}

// comparePolicy says how the policy file differs from the base's, and ends the acceptances that both have.
func (s *Session) comparePolicy(ctx context.Context, base string) (changes []string) {
	if s.NoPolicyFile {
		return nil
	}
	old, err := policyfile.Find(ctx, s.Repository, base)
	if err != nil { // which the working tree may be mending
		changes = append(changes, "in the base, "+err.Error())
	}
	s.Policy = s.Policy.Since(old.Policy)
	return append(changes, s.PolicyFile.ChangesSince(old)...)
}

// deciding gives the judge and the pairs that decide whether a series fails the gate.
func (c *Comparison) deciding(s *Series, usual verdict.Judge) (verdict.Judge, []verdict.Pair) {
	if a, isAccepted := c.session.Policy.Acceptance(s.Key); isAccepted {
		return a.Raise(usual, s.Pairs())
	}
	return usual, s.Pairs()
}

// applyCeiling judges a row that has not passed once more, if its regression is accepted.
func (c *Comparison) applyCeiling(row *verdict.Row, s *Series, usual verdict.Judge, interrupted bool) {
	a, isAccepted := c.session.Policy.Acceptance(s.Key)
	if !isAccepted {
		if ended, wasAccepted := c.session.PolicyFile.Policy.Acceptance(s.Key); wasAccepted && row.Verdict == verdict.Regressed {
			row.Note = "the acceptance at " + ended.Origin + " has ended, since the base has it"
		}
		return
	}
	judge, pairs := c.deciding(s, usual)
	j := judge.Judge(pairs)
	if a.Count == nil {
		record(row, s, j)
	}
	switch j.Decision {
	case stats.Worse:
		row.Verdict, row.Note = verdict.Regressed, a.Note(verdict.Regressed)
	case stats.Undecided:
		row.Verdict, row.Note = verdict.Inconclusive, joinNotes(c.remedy(s, judge, pairs, interrupted), a.Note(verdict.Inconclusive))
	default:
		row.Verdict, row.Note = verdict.Accepted, a.Note(verdict.Accepted)
	}
}
