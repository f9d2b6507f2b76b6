package problem

import (
	"errors"

	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/sys/cores"
)

// Rules are what OnCase needs of props.Rules.
type Rules[F, C any] interface {
	Verify(impl F, c C) error
	Text(c C) string
}

var errChanged = errors.New("the case has changed, so a second operation would do other work than the first; give the implementation a copy")

// OnCase times an operation on one case, once the rules' Judge has passed the implementation on it.
// Neither may change the case. "worst" counts and times the same operation on other cases.
func OnCase[F, C any](name string, rules Rules[F, C], c C, operation func(F, C)) Workload[F] {
	return Workload[F]{
		Name: name, Case: func() string { return rules.Text(c) }, Example: check.ExampleOf(c, operation),
		Reference: func() Key { return Key{Against: "the suite's judge, on this very input"} },
		Prepare: func(impl F) *Job {
			verify := func(Key) (answer Answer, err error) {
				before := rules.Text(c)
				judgedInParallel := cores.StartsGoroutines(func() { err = rules.Verify(impl, c) })
				if err != nil {
					return Answer{}, err
				}
				if cores.StartsGoroutines(func() { operation(impl, c) }) && !judgedInParallel {
					answer.Unverified = check.OnlySequential
				}
				if rules.Text(c) != before {
					return Answer{}, errChanged
				}
				return answer, nil
			}
			return &Job{Verify: verify, Run: func(n int) {
				for range n {
					operation(impl, c)
				}
			}}
		},
	}
}
