package props

import (
	"context"

	"github.com/routebench/routebench/internal/check"
)

// RacesOnly skips the first of a suite's two passes.
func RacesOnly[F any](s Suite[F]) Suite[F] { return suite[F]{racesOnly[F]{check.SuiteOf(s)}} }

type racesOnly[F any] struct{ check.Suite[F] }

func (r racesOnly[F]) Check(ctx context.Context, impl F, o check.Options) (check.Result, error) {
	return r.Suite.Check(ctx, impl, check.Only(check.RacingPass, o))
}
