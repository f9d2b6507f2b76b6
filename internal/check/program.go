package check

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/check/outside"
)

// Program is the same type as props.Program.
type Program = struct {
	Command []string
	Format  string
	Runner  bool
}

// Dialogue is the same type as props.Dialogue.
type Dialogue = outside.Dialogue

// ErrUnsupported is a program's refusal of an input, a query or a request. From a judge, it skips the case.
var ErrUnsupported = outside.ErrUnsupported

// oneShotCases is the default for a program that is started for each question.
const oneShotCases = 160

// program is a Program that is being checked.
type program struct {
	outside.Process
	// runner is nil for a program that is started for each question, and so is asked few.
	runner *outside.Runner
}

func (s suite[F, C]) CheckProgram(ctx context.Context, p Program, o Options) (result Result, err error) {
	rules := s.rulesFor(o)
	if rules.Lacks = nil; rules.ForProgram != nil {
		rules.Within = s.rules.Within
		rules.ForProgram(p, &rules)
	}
	if rules.Program == nil {
		return Result{}, errors.New("this problem has no form for programs")
	}
	var subject program
	if p.Runner {
		subject.runner, err = outside.NewRunner(ctx, p.Command)
		subject.Process = subject.runner
	} else {
		if o.Time == 0 {
			o.Cases = cmp.Or(o.Cases, oneShotCases)
		}
		subject.Process, err = outside.NewOneShot(ctx, p.Command)
	}
	if err != nil {
		return Result{}, err
	}
	defer subject.Close()
	o.Timeout = cmp.Or(o.Timeout, programTimeout)
	rules.Large = slices.DeleteFunc(slices.Clone(rules.Large), func(shape Shape[C]) bool { return shape.LongLived && !p.Runner })
	search := search[F, C]{rules: rules, Options: o, effort: outOfProcessEffort}
	search.try = func(c input[C], limit time.Duration) error {
		subject.SetLimit(limit)
		return subject.judgeAlone(func() error { return asMismatch(rules.Program(subject, c.value())) })
	}
	result, err = search.run(ctx)
	if rules.Lacks != nil {
		var none F
		result.LeftOut = rules.Lacks(none)
	}
	return result, err
}

// judgeAlone finds out whether a runner's failure is due to this case, or to state left by earlier ones. It tries
// the case again in a new process. If that passes, the failure stands, with a note that the case alone will not
// replay it.
func (p program) judgeAlone(judge func() error) error {
	used := p.runner != nil && p.runner.Loads() > 0
	err := judge()
	failure := FailureOf(err)
	if failure == nil || p.runner == nil {
		return err
	}
	p.runner.Stop()
	if !used {
		return err
	}
	defer p.runner.Stop()
	if alone := judge(); FailureOf(alone) != nil {
		return alone
	}
	failure.Difference += "; this needs earlier cases in the same process, since a new one passes it"
	failure.NeedsEarlierCases = true
	return failed{failure}
}
