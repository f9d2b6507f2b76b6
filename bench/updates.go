package bench

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// A stage is some changes, and the addresses whose answers show whether they were made.
type stage struct {
	changes []gen.Change
	probes  []netip.Addr
}

// stages has two for each group of changes. If they are generated, that is a withdrawal and an announcement. After the last the table is
// as it was, and all the usual addresses are asked.
func (f familyTable) stages(changes []gen.Change) (stages []stage) {
	for group := range slices.Chunk(changes, 2*updateGroup) {
		withdrawal, announcement := stage{changes: group[:len(group)/2]}, stage{changes: group[len(group)/2:]}
		for _, c := range withdrawal.changes {
			withdrawal.probes = append(withdrawal.probes, c.Prefix.Addr())
		}
		for _, c := range announcement.changes {
			announcement.probes = append(announcement.probes, cidr.Last(c.Prefix))
		}
		stages = append(stages, withdrawal, announcement)
	}
	return append(stages, stage{probes: f.inside.get()})
}

func (f familyTable) updates() tableWorkload {
	changes := f.changes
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

	w := f.workload("/op=update"+f.updatesLabel, "one deletion or insertion", f.inside, "")
	w.Setup = func() { changes() }
	w.Reference = func() problem.Key { return f.keyOfStages(stages()) }
	w.Case, w.Beyond = f.historyText, f.changesBeyond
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
		replay := f.replayOn(t.table, t.position)
		return &problem.Job{Run: replay.advance, Share: f.sharing(t), Verify: func(key problem.Key) (problem.Answer, error) {
			replay.makeWhole()
			answer, err := verify(key, func(s stage, want []uint64, sofar []gen.Change) error {
				replay.advance(len(s.changes))
				return cmp.Or(f.compareTable(tables.OneByOne(t.table), s.probes, want, sofar), replay.missed)
			})
			*t.passedChanges = err == nil
			return answer, err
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
