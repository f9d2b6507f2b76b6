package harness

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/routebench/routebench/internal/profiles"
	"github.com/routebench/routebench/internal/results"
)

// Profiles are an implementation's profiles in pprof's format, and what they show.
type Profiles struct {
	results.Profile
	profiles.Recording
}

// ErrWrong marks an implementation that gave a wrong answer.
var ErrWrong = errors.New("wrong answer")

// Profile takes the first picked workload that some implementations in Go can all do. It races them on it for s.Time,
// and then profiles each for as long, in a process of its own. They come fastest first.
func Profile(ctx context.Context, sel Selection, s Settings) ([]Profiles, error) {
	length := s.Time
	s.Time, s.Budget = length/leastRows, noLimit
	r, err := NewRace(sel.Problem, s)
	if err != nil {
		return nil, err
	}
	defer r.close()
	var whyNot []string
	for _, workload := range r.picked {
		r.picked, r.round = []int{workload}, 0
		r.enter(ctx, sel.Entries, nil)
		if err := r.runRound(); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(r.fields[0], func(v *rival) bool { return v.leftOut != "" }); i < 0 {
			return r.profile(workload, length)
		} else if whyNot == nil {
			whyNot = []string{r.fields[0][i].row.Impl + " is left out of " + r.workloads[workload].Name, r.fields[0][i].leftOut}
		}
	}
	if whyNot == nil {
		return nil, fmt.Errorf("no workload matches %q", s.Workloads)
	}
	return nil, errors.New("no workload suits them all; " + strings.Join(whyNot, ": "))
}

func (r *Race) profile(workload int, length time.Duration) (all []Profiles, err error) {
	field := r.fields[0]
	if err := whyDropped(field); err != nil {
		return nil, err
	}
	if err := runRounds([]*heat{{races: []*Race{r}, rounds: 1, fewest: fewestRounds}}, r.Settings, func(time.Duration) {}); err != nil {
		return nil, err
	}
	recordings := make(map[string]profiles.Recording)
	for _, v := range running(field) {
		r.Progress(v.row.Impl + ": profiling")
		if err := r.getReady(v, workload); err != nil {
			return nil, err
		}
		if v.isRunning() {
			r.step(v, func() error {
				answer, err := v.process.(*goProcess).worker.ask(request{Verb: doProfile, Length: length}, noLimit)
				recordings[v.row.Impl] = answer.Recording
				return err
			})
		}
		v.stop()
	}
	if err := errors.Join(r.ctx.Err(), whyDropped(field)); err != nil {
		return nil, err
	}
	for _, row := range rank(field) {
		p := Profiles{Recording: recordings[row.Impl]}
		if p.Profile, err = p.Explain(row); err != nil {
			return nil, err
		}
		all = append(all, p)
	}
	return all, nil
}

func whyDropped(field []*rival) error {
	for _, v := range field {
		switch v.row.Status {
		case results.OK:
		case results.Wrong:
			return fmt.Errorf("%s on %s: %w: %s", v.row.Impl, v.row.Workload, ErrWrong, v.row.Note)
		default:
			return fmt.Errorf("%s on %s: %s", v.row.Impl, v.row.Workload, v.row.Note)
		}
	}
	return nil
}
