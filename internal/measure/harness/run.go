package harness

import (
	"context"
	"slices"

	"github.com/routebench/routebench/internal/measure/results"
)

// Observer hears how a run goes.
type Observer struct {
	// Checking is called before the property tests of all problems, and Checked as one goes on, from several goroutines.
	Checking func([]Selection)
	Checked  func(results.Check)
	// Racing is called before a problem's workloads are timed, and Raced after. Its error ends the run.
	Racing func(s Selection, workloads int)
	Raced  func(Selection, Outcome, []results.Check) error
}

// Run loads every input, checks every implementation, and then races problem after problem. So a
// bad input is refused at once, and nothing else is running while anything is timed.
func Run(ctx context.Context, selections []Selection, s Settings, o Observer) error {
	races := make([]*Race, len(selections))
	for i, selection := range selections {
		var err error
		if races[i], err = NewRace(selection.Problem, s); err != nil {
			return err
		}
	}
	selections = slices.Clone(selections)
	for i, race := range slices.Backward(races) {
		if race.Len() == 0 {
			races, selections = slices.Delete(races, i, i+1), slices.Delete(selections, i, i+1)
		}
	}
	if len(races) == 0 {
		return nil
	}
	o.Checking(selections)
	checks, err := Check(ctx, selections, s.Checking, s.Input.Workers, o.Checked)
	for i := 0; i < len(races) && err == nil; i++ {
		o.Racing(selections[i], races[i].Len())
		var outcome Outcome
		if outcome, err = races[i].Run(ctx, selections[i].Entries, checks[i]); err == nil {
			err = o.Raced(selections[i], outcome, checks[i])
		}
	}
	return err
}
