package harness

import (
	"context"
	"time"

	"github.com/routebench/routebench/internal/results"
)

// Observer hears how a run goes.
type Observer struct {
	// Starting is told how long the rounds are meant to last, and Expecting how much is left, once that is known.
	Starting, Expecting func(time.Duration)
	// Checking is called before the property tests of all problems, and Checked as one goes on, from several goroutines.
	Checking func([]Selection)
	Checked  func(results.Check)
	// Racing is called before anything is timed, and Raced for each problem at the end. Its error ends the run.
	Racing func(workloads int)
	Raced  func(Selection, Outcome, []results.Check) error
}

// Run loads every input, checks every implementation, and then races. So a bad input is refused at
// once, and nothing else is running while anything is timed. If ctx ends during the races, Raced
// still hears what has been measured.
func Run(ctx context.Context, selections []Selection, s Settings, o Observer) error {
	var races []*Race
	var raced []Selection
	workloads, rows := 0, 0
	for _, selection := range selections {
		race, err := NewRace(selection.Problem, s)
		if err != nil {
			return err
		}
		if race.Len() > 0 {
			races, raced, workloads = append(races, race), append(raced, selection), workloads+race.Len()
			rows += race.Len() * len(selection.Entries)
		}
	}
	if len(races) == 0 {
		return nil
	}
	o.Starting(s.roundsTime(rows))
	o.Checking(raced)
	checks, err := Check(ctx, raced, s.Checking, s.Input.Workers, o.Checked)
	if err != nil {
		return err
	}

	o.Racing(workloads)
	for i, race := range races {
		race.enter(ctx, raced[i].Entries, checks[i])
		defer race.close()
	}
	if err := runRaces(races, s, o.Expecting); err != nil && ctx.Err() == nil {
		return err
	}
	for i, race := range races {
		if err := o.Raced(raced[i], race.outcome(), checks[i]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// runRaces makes every first round, in which answers are verified, and then the others.
func runRaces(races []*Race, s Settings, expecting func(time.Duration)) error {
	var heats []*heat
	for _, race := range races {
		if err := race.runRound(); err != nil {
			return err
		}
		heats = append(heats, &heat{races: []*Race{race}, rounds: 1, fewest: fewestRounds})
	}
	return runRounds(heats, s, expecting)
}
