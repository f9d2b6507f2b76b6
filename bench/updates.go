package bench

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sync"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/base/cidr"
	"github.com/routebench/routebench/internal/verify/ability"
	"github.com/routebench/routebench/internal/verify/casefile"
	"github.com/routebench/routebench/internal/verify/judge"
	"github.com/routebench/routebench/internal/verify/outside"
	"github.com/routebench/routebench/internal/verify/reference"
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

// stages has a withdrawal and an announcement for each group. After the last the table is
// as it was, and all the usual addresses are asked.
func (f familyTable) stages(in problem.Input) (stages []stage) {
	for picked := range slices.Chunk(sample(newRand(in), len(f.routes), mostUpdated), updateGroup) {
		var withdrawal, announcement stage
		for _, i := range picked {
			r := f.routes[i]
			withdrawal.changes = append(withdrawal.changes, gen.Change{Route: r, Delete: true})
			announcement.changes = append(announcement.changes, gen.Change{Route: r})
			withdrawal.probes = append(withdrawal.probes, r.Prefix.Addr())
			announcement.probes = append(announcement.probes, cidr.Last(r.Prefix))
		}
		stages = append(stages, withdrawal, announcement)
	}
	return append(stages, stage{probes: f.inside.get()})
}

func (f familyTable) updates(in problem.Input) tableWorkload {
	stages := sync.OnceValue(func() []stage { return f.stages(in) })
	changes := sync.OnceValue(func() (all []gen.Change) {
		for _, s := range stages() {
			all = append(all, s.changes...)
		}
		return all
	})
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
		return casefile.Table{Changes: slices.Concat(casefile.Additions(f.routes), changes())}.Text()
	}
	w.Prepare = func(newTable lookup.Factory) *problem.Job {
		if why := ability.WhyNoUpdates(ability.Build(newTable, nil)); why != "" {
			return &problem.Job{LeftOut: why}
		}
		t := ability.Build(newTable, f.routes)
		inserter, deletion := t.(lookup.Inserter), ability.Deletion(t)
		var missed error
		run := cycling(changes(), func(c gen.Change) {
			if !c.Delete {
				inserter.Insert(c.Prefix, c.Hop)
			} else if !deletion(c.Prefix, true) && missed == nil {
				missed = judge.Wrong("Delete does not find %v", c.Prefix)
			}
		})
		return &problem.Job{Run: run, Verify: func(key problem.Key) (problem.Answer, error) {
			return verify(key, func(s stage, want []uint64, sofar []gen.Change) error {
				run(len(s.changes))
				return cmp.Or(f.compareTable(ability.OneByOne(t), s.probes, want, sofar), missed)
			})
		}}
	}
	w.Script.Verb = "update"
	w.Script.Queries = nil
	w.Script.Ready = func(runner props.Dialogue) error { return outside.Changes(runner, changes()) }
	w.Script.Verify = func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
		return verify(key, func(s stage, want []uint64, sofar []gen.Change) error {
			if err := outside.Repeat(p, "update", len(s.changes)); err != nil {
				return err
			}
			return f.compareProgram(p, outside.Hops, s.probes, want, sofar)
		})
	}
	return w
}

func (f familyTable) keyOfStages(stages []stage) (key problem.Key) {
	table := reference.NewTable(f.routes)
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
