package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/props/tables"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// The update workload withdraws a group of routes and announces them again, group after group.
const updateGroup, mostUpdated = 256, 1 << 17

// A stage is some changes, and the addresses whose answers show whether they were made.
type stage struct {
	changes []gen.Change
	probes  []netip.Addr
}

// changes withdraw some routes and announce them again, group after group.
func (f familyTable) changes(in problem.Input) []gen.Change {
	picked := sample(newRand(in), len(f.routes), mostUpdated)
	changes := make([]gen.Change, 0, 2*len(picked))
	for group := range slices.Chunk(picked, updateGroup) {
		for _, withdraw := range []bool{true, false} {
			for _, i := range group {
				changes = append(changes, gen.Change{Route: f.routes[i], Delete: withdraw})
			}
		}
	}
	return changes
}

// stages has a withdrawal and an announcement for each group. After the last the table is
// as it was, and all the usual addresses are asked.
func (f familyTable) stages(changes []gen.Change) (stages []stage) {
	for group := range slices.Chunk(changes, 2*updateGroup) {
		withdrawal, announcement := stage{changes: group[:len(group)/2]}, stage{changes: group[len(group)/2:]}
		for _, c := range withdrawal.changes {
			withdrawal.probes = append(withdrawal.probes, c.Prefix.Addr())
			announcement.probes = append(announcement.probes, cidr.Last(c.Prefix))
		}
		stages = append(stages, withdrawal, announcement)
	}
	return append(stages, stage{probes: f.inside.get()})
}

func (f familyTable) updates(in problem.Input) tableWorkload {
	changes := sync.OnceValue(func() []gen.Change { return f.changes(in) })
	stages := sync.OnceValue(func() []stage { return f.stages(changes()) })
	// verify has a stage's changes made and its probes compared, stage after stage.
	verify := func(key problem.Key, step func(s stage, want []uint64, sofar []gen.Change) error) (problem.Answer, error) {
		made, want := 0, key.Values
		for _, s := range stages() {
			made += len(s.changes)
			if err := step(s, want[:len(s.probes)], changes()[:made]); err != nil {
				return right(judge.When(err, "after %d changes", made))
			}
			want = want[len(s.probes):]
		}
		return right(nil)
	}

	w := f.workload("/op=update", "one deletion or insertion", f.inside, "")
	w.Setup = func() { changes() }
	w.Reference = func() problem.Key { return f.keyOfStages(stages()) }
	w.Case = func() string {
		return tables.History{Changes: slices.Concat(tables.Additions(f.routes), changes())}.Text()
	}
	w.Script.Verb = "update"
	w.Script.Queries = nil
	w.Script.Ready = func(runner props.Dialogue) error { return tables.SendChanges(runner, changes()) }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		return verify(key, func(s stage, want []uint64, sofar []gen.Change) error {
			if err := outside.Repeat(p, "update", len(s.changes)); err != nil {
				return err
			}
			return f.compareProgram(p, tables.AskHops, s.probes, want, sofar)
		})
	}
	return f.onTable(w, func(t builtTable) *problem.Job {
		if why := tables.WhyNoUpdates(t.table); why != "" {
			return &problem.Job{LeftOut: why}
		}
		inserter, deletion := t.table.(lookup.Inserter), tables.Deletion(t.table)
		var missed error
		apply := func(c gen.Change) {
			if !c.Delete {
				inserter.Insert(c.Prefix, c.Hop)
			} else if !deletion(c.Prefix, true) && missed == nil {
				missed = judge.Wrong("Delete does not find %v", c.Prefix)
			}
		}
		const groupChanges = 2 * updateGroup // after which the table is whole again
		start := groupChanges * rand.IntN(max(len(changes())/groupChanges, 1))
		return &problem.Job{Run: cyclingFrom(start, changes(), apply), Verify: func(key problem.Key) (problem.Answer, error) {
			run := cyclingFrom(0, changes(), apply)
			return verify(key, func(s stage, want []uint64, sofar []gen.Change) error {
				run(len(s.changes))
				return cmp.Or(f.compareTable(tables.OneByOne(t.table), s.probes, want, sofar), missed)
			})
		}}
	})
}

func (f familyTable) keyOfStages(stages []stage) (key problem.Key) {
	table := tables.NewReference(f.routes)
	for _, s := range stages {
		for _, c := range s.changes {
			if c.Delete {
				table.Delete(c.Prefix)
			} else {
				table.Insert(c.Route)
			}
		}
		key.Values = append(key.Values, keyOf(table, s.probes).Values...)
	}
	key.Against = fmt.Sprintf("a map for each prefix length, inside every changed prefix and then on all %d addresses", len(f.inside.get()))
	return key
}
