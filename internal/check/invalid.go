package check

import (
	"context"
	"fmt"

	"github.com/routebench/routebench/algos"
)

// Invalid is the suite of a problem whose definition has a fault. Every use of it gives that error.
func Invalid[F any](fault error) Suite[F] {
	return invalid[F]{fmt.Errorf("the problem cannot be checked: %w", fault)}
}

type invalid[F any] struct{ err error }

func (s invalid[F]) Err() error                      { return s.err }
func (s invalid[F]) Passes(context.Context, F) error { return s.err }
func (s invalid[F]) Needs() Needs                    { return Needs{} }
func (s invalid[F]) IsParallel(F) bool               { return false }
func (s invalid[F]) CaseText([]byte) (string, bool)  { return "", false }

func (s invalid[F]) Check(context.Context, F, Options) (Result, error) { return Result{}, s.err }

func (s invalid[F]) CheckProgram(context.Context, Program, Options) (Result, error) {
	return Result{}, s.err
}

func (s invalid[F]) CheckWith(context.Context, func(string) *Failure, Options) (Result, error) {
	return Result{}, s.err
}

func (s invalid[F]) FindWorst(context.Context, algos.Impl[F], Examples, int, Options) (Worst, error) {
	return Worst{}, s.err
}

func (s invalid[F]) Timed(Examples, uint64, CaseRef) (Timed[F], error) { return Timed[F]{}, s.err }
