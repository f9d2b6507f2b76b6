package check

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/guided"
	"github.com/routebench/routebench/internal/check/schedules"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// A Suite checks implementations of the type F. props.Suite documents its first methods.
type Suite[F any] interface {
	Passes(ctx context.Context, impl F) error
	Check(ctx context.Context, impl F, o Options) (Result, error)
	Outside

	// Err is the fault of an Invalid suite, or nil.
	Err() error
	Needs() Needs
	// IsParallel asks the rules about an implementation, and so may run that.
	IsParallel(impl F) bool
	// CaseText turns a fuzzer's bytes into the text of a case, if they are one.
	CaseText(data []byte) (text string, ok bool)
	// FindWorst searches, in an instrumented build, at sizes that double up to the given one, and beyond it while the
	// growth is in doubt. Of the options it takes Seed, Time, Timeout, Assume and Watch.
	FindWorst(ctx context.Context, impl algos.Impl[F], examples Examples, size int, o Options) (Worst, error)
	// Timed gets a case ready to be verified and timed.
	Timed(examples Examples, seed uint64, ref CaseRef) (Timed[F], error)
}

// Outside judges what is not in this process.
type Outside interface {
	CheckProgram(ctx context.Context, p Program, o Options) (Result, error)
	// CheckWith searches and shrinks with a judge of the caller's, which receives each case as text and returns nil if it passes.
	CheckWith(ctx context.Context, judge func(input string) *Failure, o Options) (Result, error)
}

// SuiteOf gives the Suite behind a public one, or nil if that is of the user's own making.
func SuiteOf[F any](public interface {
	Passes(context.Context, F) error
}) Suite[F] {
	if face, ok := public.(interface{ Engine() Suite[F] }); ok {
		return face.Engine()
	}
	s, _ := public.(Suite[F])
	return s
}

// NewSuite makes the suite of a problem from its rules.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] {
	if rules.Cases == nil && rules.Small == nil || rules.Judge == nil {
		return Invalid[F](errors.New("its Rules need Cases and Judge"))
	}
	if rules.Race != nil {
		return withRaces(rules)
	}
	return newSuite(rules)
}

// verdictOf is nil for a result that has passed.
func verdictOf(result Result, err error) error {
	switch {
	case err != nil:
		return err
	case result.Failure != nil:
		return errors.New(result.Failure.String())
	case result.Cases == 0:
		return errors.New("every case was skipped, so nothing was checked")
	}
	return nil
}

func (s suite[F, C]) Passes(ctx context.Context, impl F) error {
	return verdictOf(s.Check(ctx, impl, Options{}))
}

func newSuite[F, C any](rules Rules[F, C]) suite[F, C] {
	const usualCount = 1000
	isOpenEnded := rules.Count == 0
	rules.Count = cmp.Or(rules.Count, usualCount)
	return suite[F, C]{rules: rules, isOpenEnded: isOpenEnded}
}

type suite[F, C any] struct {
	rules Rules[F, C]
	// isRationed limits the time of a whole check, as rationEnd says.
	isRationed bool
	// isOpenEnded is set if the rules name no Count.
	isOpenEnded bool
}

func (suite[F, C]) Err() error { return nil }

func (s suite[F, C]) CaseText(data []byte) (string, bool) {
	c, ok := s.rules.decoded(data)
	if !ok {
		return "", false
	}
	return s.rules.saved(c), true
}

// Needs is what the harness must know of a suite's rules.
type Needs struct {
	// Parallel is set if the rules have that function. Programs is set if they have a form for programs.
	Parallel, Programs bool
	// Cases is how many it tries by default. IsOpenEnded is set if that number is not the rules' own.
	Cases       int
	IsOpenEnded bool
}

func (s suite[F, C]) Needs() Needs {
	return Needs{
		Parallel: s.rules.Parallel != nil, Programs: s.rules.Program != nil || s.rules.ForProgram != nil,
		Cases: s.rules.Count, IsOpenEnded: s.isOpenEnded,
	}
}

func (s suite[F, C]) IsParallel(impl F) bool {
	return s.rules.Parallel != nil && s.rules.Parallel(impl)
}

// rulesFor gives the rules for one check.
func (s suite[F, C]) rulesFor(o Options) Rules[F, C] {
	rules := s.rules
	if o.Assume == "" {
		rules.Within = nil
	}
	return rules
}

// A trial judges one case within a time limit.
type trial[C any] func(c input[C], limit time.Duration) error

const (
	defaultTimeout = 20 * time.Second
	programTimeout = 5 * time.Second
)

func (s suite[F, C]) Check(ctx context.Context, impl F, o Options) (Result, error) {
	if o.pass == SharedPass && s.IsParallel(impl) {
		return Result{}, nil
	}
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	leftOut := make(chan string, 1)
	search := search[F, C]{rules: s.rulesFor(o), Options: o, effort: inProcessEffort}
	if s.isRationed && o.Time == 0 {
		search.end = rationEnd(o, s.rules.Count)
	}
	// A history is judged under the scheduler, which keeps its own counts.
	isCovered, interleaving := probe.IsOn && s.rules.steps.Judge == nil, interleaver[F, C]{together: s.rules.Together}
	if isCovered && s.rules.Cases != nil {
		search.guide = guided.New(s.rules.Cases)
	}
	if probe.IsOn {
		search.rules.Large = s.rules.largeWhenInstrumented()
	}
	if s.rules.Together != nil {
		var err error
		if search.Replay, interleaving.failed, err = schedules.Cut(o.Replay, o.ReplayName); err != nil {
			return Result{}, err
		}
		interleaving.isReplay = o.Replay != ""
	}
	search.try = func(in input[C], limit time.Duration) error {
		c, held := in.value(), &containment{isCovered: isCovered}
		return contain(ctx, limit, impl, held, func(impl F, trail *Trail) error {
			if s.rules.Lacks != nil && len(leftOut) == 0 {
				leftOut <- s.rules.Lacks(impl)
			}
			if s.rules.steps.Judge != nil {
				return asMismatch(s.rules.steps.Judge(impl, c, trail))
			}
			err := asMismatch(s.rules.Judge(impl, c))
			if isCovered {
				search.ran = probe.StopCovering()
			}
			if err != nil || s.rules.Together == nil {
				return err
			}
			return interleaving.judge(impl, in, &held.watch)
		})
	}
	result, err := search.run(ctx)
	if len(leftOut) > 0 {
		result.LeftOut = <-leftOut
	}
	if probe.IsOn {
		result.Reach = reach(result.Cases)
	}
	return result, err
}

func reach(cases int) *Reach {
	statements, missed := probe.Reach()
	r := &Reach{Cases: cases, Schedules: schedules.Total, Statements: statements}
	for _, site := range missed {
		r.Missed = append(r.Missed, site.Place()+": "+site.Text)
	}
	return r
}

func (s suite[F, C]) CheckWith(ctx context.Context, judge func(string) *Failure, o Options) (Result, error) {
	o.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	search := search[F, C]{rules: s.rulesFor(o), Options: o, effort: outOfProcessEffort}
	search.try = func(c input[C], _ time.Duration) error {
		if failure := judge(s.rules.saved(c)); failure != nil {
			return failed{failure}
		}
		return nil
	}
	return search.run(ctx)
}
