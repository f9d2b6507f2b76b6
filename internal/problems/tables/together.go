package tables

import (
	"slices"
	"sync/atomic"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/check/cases"
)

// Together is for the scheduler. It takes a live table through all but the last few changes of a case, and gives a
// writer that makes those, and a reader. Answers are judged as on real threads (live.go).
func Together(newTable lookup.Factory, c Case) map[string]func() error {
	const window, asks = 6, 4
	table := Build(newTable, nil)
	if !IsLive(table) {
		return nil
	}
	inserter, deletion := table.(lookup.Inserter), Deletion(table)
	changes := withHopsOfTheirOwn(c, c.Changes, 0)
	if changes = slices.DeleteFunc(changes, func(change gen.Change) bool { return change.Delete && deletion == nil }); len(changes) == 0 {
		return nil
	}
	apply := func(change gen.Change) {
		if change.Delete {
			deletion(change.Prefix, true)
		} else {
			inserter.Insert(change.Prefix, change.Hop)
		}
	}
	start := changes[:max(0, len(changes)-window)]
	for _, change := range start {
		apply(change)
	}
	cycle, l := NewCycle(History{Changes: start}.Outcome().Routes(), changes[len(start):], c.allows), &lifetime{table: table}
	read := func(asks int) error {
		var fault atomic.Pointer[staleAnswer]
		r := &reader{Rand: cases.NewRand(asks + int(changes[len(changes)-1].Hop)), cycle: cycle, fault: &fault, stopped: new(atomic.Bool)}
		for range asks {
			if r.ask(l); fault.Load() != nil {
				return fault.Load().mismatch("")
			}
		}
		return nil
	}
	return map[string]func() error{
		"the reader": func() error { return read(asks) },
		"the writer": func() error {
			for _, change := range cycle.Changes {
				l.begun.Add(1)
				apply(change)
				l.finished.Add(1)
			}
			return read(1) // since two readers may clash too
		},
	}
}
