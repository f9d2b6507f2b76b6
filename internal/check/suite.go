package check

import (
	"cmp"
	"context"
	"time"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check/guided"
	"github.com/routebench/routebench/internal/check/schedules"
	"github.com/routebench/routebench/internal/instrument/probe"
)

// Suite checks implementations of the problem whose factory type is F.
type Suite[F any] interface {
	// Check tries an implementation in this process. A panic or a hang is a Failure,
	// though a hung goroutine cannot be stopped. The error is for a Replay that
	// cannot be read, a panic or a hang of the judge itself, or the end of ctx, which comes with the result so far.
	Check(ctx context.Context, impl F, o Options) (Result, error)

	// CheckProgram tries a program, and leaves no process behind.
	CheckProgram(ctx context.Context, p Program, o Options) (Result, error)

	// CheckWith searches and shrinks with a judge of the caller's, which receives
	// each case as text and returns nil if it passes.
	CheckWith(ctx context.Context, judge func(input string) *Failure, o Options) (Result, error)
}

// NewSuite makes the suite of a problem from its rules.
func NewSuite[F, C any](rules Rules[F, C]) Suite[F] {
	if rules.Race != nil {
		return withRaces(rules)
	}
	return newSuite(rules)
}

func newSuite[F, C any](rules Rules[F, C]) suite[F, C] {
	const usualCount = 1000
	if rules.Cases == nil && rules.Small == nil || rules.Judge == nil {
		panic("props: Rules need Cases and Judge")
	}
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

// DecoderOf gives what turns a fuzzer's bytes into the text of a case. Only a suite from NewSuite has one.
func DecoderOf[F any](s Suite[F]) (decode func(data []byte) (text string, ok bool), ok bool) {
	made, ok := s.(interface{ caseText([]byte) (string, bool) })
	if !ok {
		return nil, false
	}
	return made.caseText, true
}

func (s suite[F, C]) caseText(data []byte) (string, bool) {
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

// NeedsOf assumes of a suite that is not from NewSuite that it takes programs.
func NeedsOf[F any](s Suite[F]) Needs {
	if made, ok := s.(interface{ needs() Needs }); ok {
		return made.needs()
	}
	return Needs{Programs: true}
}

func (s suite[F, C]) needs() Needs {
	return Needs{
		Parallel: s.rules.Parallel != nil, Programs: s.rules.Program != nil || s.rules.ForProgram != nil,
		Cases: s.rules.Count, IsOpenEnded: s.isOpenEnded,
	}
}

// IsParallel asks a suite's rules about an implementation, and so may run that.
func IsParallel[F any](s Suite[F], impl F) bool {
	made, ok := s.(interface{ isParallel(F) bool })
	return ok && made.isParallel(impl)
}

func (s suite[F, C]) isParallel(impl F) bool {
	return s.rules.Parallel != nil && s.rules.Parallel(impl)
}

// rulesFor gives the rules for one check.
func (s suite[F, C]) rulesFor(o Options) Rules[F, C] {
	rules := s.rules
	if o.Assume == (algos.Limits{}) {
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
	if o.pass == SharedPass && s.isParallel(impl) {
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
