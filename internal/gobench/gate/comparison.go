package gate

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/sampler"
	"github.com/routebench/routebench/internal/gobench/worktree"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/stats/verdict"
)

// A Comparison is two sides that are built, and the series of their benchmarks.
type Comparison struct {
	Series []*Series
	Remarks

	session  *Session
	request  Request
	trees    [sides]*worktree.Tree
	changed  []string // the files that differ between the trees
	packages []*testPackage
	suites   []*sampler.Suite
	// spent is the time of all runs so far.
	spent time.Duration
	// isWhole is set once every package has had its first runs.
	isWhole bool
}

// Remarks are what a user should know beside the verdicts.
type Remarks struct {
	Warnings []string
	// Incomplete means that a benchmark is there and was not compared, so that a regression may have gone unseen.
	Incomplete bool
}

func (r *Remarks) warn(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, warning) {
		r.Warnings = append(r.Warnings, warning)
	}
}

func (r *Remarks) warnOfGap(format string, args ...any) {
	r.Incomplete = true
	r.warn("not compared: "+format, args...)
}

// Compare builds both sides, and gives each its first plain run. It ends the use of the comparison before it.
// On an error the result has the series that were found until then.
func (s *Session) Compare(ctx context.Context, r Request) (c *Comparison, err error) {
	for _, bin := range s.binaries {
		bin.Remove()
	}
	c, s.binaries = &Comparison{session: s, request: r}, nil
	if c.trees, err = s.copySides(ctx, r); err != nil {
		return c, err
	}
	if c.changed, err = worktree.Changed(c.trees[base], c.trees[head]); err != nil {
		return c, err
	}
	matched, err := c.buildAll(ctx)
	if err == nil {
		err = c.runFirst(ctx)
	}
	if err == nil {
		c.isWhole, err = true, c.checkSomethingRan(matched)
	}
	return c, cmp.Or(ctx.Err(), err)
}

// Benchmarks counts those that can be sampled.
func (c *Comparison) Benchmarks() int { return len(c.byGroup()) }

func (c *Comparison) byGroup() map[*sampler.Group][]*Series {
	groups := make(map[*sampler.Group][]*Series)
	for _, s := range c.Series {
		if s.isJudged() {
			groups[s.group] = append(groups[s.group], s)
		}
	}
	return groups
}

// Sample adds pairs while some series needs them. The budget includes the first plain runs, and leaves out building.
func (c *Comparison) Sample(ctx context.Context, budget time.Duration, need func(*Series) sampler.Need) error {
	groups := c.byGroup()
	plan := sampler.Plan{Suites: c.suites, Step: c.session.Step, Need: func(g *sampler.Group) (most sampler.Need) {
		for _, s := range groups[g] {
			most = max(most, need(s))
		}
		return most
	}}
	// Counts do not depend on where code lies.
	if plan.VaryLayouts = slices.ContainsFunc(c.Series, func(s *Series) bool { return s.isJudged() && !s.Unit.Counted }); plan.VaryLayouts {
		c.session.Progress("building a linker that varies the layout")
		for _, warning := range sampler.PrepareLayouts(ctx, c.suites) {
			c.warn("%s", warning)
		}
	}
	if len(groups) > 0 {
		c.session.Progress(fmt.Sprintf("sampling for up to about %s, in runs of %s", roundedUp(max(budget-c.spent, time.Second)), c.session.Length()))
	}
	began := time.Now()
	plan.Deadline = began.Add(budget - c.spent)
	err := c.session.sampler.Sample(ctx, plan)
	c.spent += time.Since(began)
	for _, s := range c.Series {
		if s.isJudged() && s.group.Stopped && need(s) > sampler.Enough {
			c.warnOfGap("%s, which does not give a result in every run, so that its sampling stopped early", s.Name)
		}
	}
	return err
}

// decide samples until every series has a verdict. An inconclusive gate passes, so the budget must not be all that
// stands between a clear regression and its alarm. A series that has been worse in every pair gets a second budget.
func (c *Comparison) decide(ctx context.Context) error {
	judge, budget := c.judges(), cmp.Or(c.session.Budget, sampler.DefaultBudget(c.spent))
	overtimeEnds := time.Now().Add(2*budget - c.spent)
	return c.Sample(ctx, budget, func(s *Series) sampler.Need {
		switch j, pairs := c.deciding(s, judge(s)); {
		case j.Judge(pairs).Decision != stats.Undecided:
			return sampler.Enough
		case !c.session.Policy.Gates(s.Key) && len(pairs) >= stats.Unanimity(j.AlarmLevel()): // it has an interval to report
			return sampler.Enough
		case j.IsAlwaysWorse(pairs) && time.Now().Before(overtimeEnds):
			return sampler.Owed
		}
		return sampler.More
	})
}

// judges gives each series its own, among which the chance of a false alarm is divided.
func (c *Comparison) judges() func(*Series) verdict.Judge {
	judged := 0
	for _, s := range c.Series {
		if s.isJudged() {
			judged++
		}
	}
	return func(s *Series) verdict.Judge { return c.session.Judge(s.Key, s.Unit, judged) }
}
