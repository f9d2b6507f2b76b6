package bench

import (
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/gen"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/props"
	"github.com/routebench/routebench/props/model"
)

// Lookup benchmarks a lookup.Factory: lookups singly and in batches, updates, and building.
func Lookup(b *testing.B, newTable lookup.Factory) { benchmarkOwn(b, lookupProblem(), newTable) }

func lookupProblem() *harness.Definition[lookup.Factory] {
	return &harness.Definition[lookup.Factory]{
		Traits: harness.Traits{Name: "lookup", About: "longest-prefix match", Extension: "txt", Sizes: doubling(6000, 6)},
		Impls:  lookup.Impls(),
		Suite:  props.LookupSuite(),
		Workloads: func(in harness.Input) (workloads []harness.Workload[lookup.Factory], err error) {
			tables, err := loadTables(in)
			for _, t := range tables {
				for _, batch := range []bool{false, true} {
					if workloads = append(workloads, t.lookups("inside", t.inside, batch)); t.uniform != nil {
						workloads = append(workloads, t.lookups("uniform", t.uniform, batch))
					}
				}
				workloads = append(workloads, t.updates(in), t.building())
			}
			return workloads, err
		},
	}
}

const (
	batchSize = 4096
	scanned   = 48 // the addresses that the linear scan answers
)

type tableWorkload = harness.Workload[lookup.Factory]

// workload verifies a table's answers for the addresses against a scan of routes.
func (f familyTable) workload(name, op string, addresses func() []netip.Addr, routes func() []lookup.Route) tableWorkload {
	return tableWorkload{Info: harness.Info{
		Name: f.name + "/op=" + name, Op: op, Setup: func() { addresses() },
		Against: fmt.Sprintf("a linear scan on %d of the addresses", scanned),
		Reference: func() uint64 {
			results := make([]lookup.Result, scanned)
			for i := range results {
				r, ok := model.Scan(routes(), addresses()[i])
				results[i] = lookup.Result{Hop: r.Hop, OK: ok}
			}
			return digestResults(results)
		},
	}}
}

func (f familyTable) allRoutes() []lookup.Route { return f.routes }

func digestResults(results []lookup.Result) uint64 {
	var d digest
	for _, r := range results {
		if d.add(uint64(flag(r.OK))); r.OK {
			d.add(uint64(r.Hop))
		}
	}
	return uint64(d)
}

func answersOf(t lookup.Batcher, addresses []netip.Addr) harness.Answer {
	results := make([]lookup.Result, len(addresses))
	t.LookupBatch(addresses, results)
	return harness.Answer{Digest: digestResults(results), Sample: digestResults(results[:scanned])}
}

// oneByOne serves a batch by single lookups.
type oneByOne struct{ table lookup.Table }

func (o oneByOne) LookupBatch(addresses []netip.Addr, results []lookup.Result) {
	results = results[:len(addresses)]
	for i, a := range addresses {
		results[i].Hop, results[i].OK = o.table.Lookup(a)
	}
}

func sizeMetrics(t lookup.Table) func() map[string]float64 {
	sizer, ok := t.(lookup.Sizer)
	if !ok {
		return nil
	}
	return func() map[string]float64 { return map[string]float64{"structure-B": float64(sizer.Size().LookupBytes)} }
}

func (f familyTable) lookups(pattern string, addresses func() []netip.Addr, batch bool) tableWorkload {
	w := f.workload("lookup/addresses="+pattern, "one address", addresses, f.allRoutes)
	if batch {
		w = f.workload("batch/addresses="+pattern, fmt.Sprintf("one address in a batch of %d, or alone where a table has no batches", batchSize), addresses, f.allRoutes)
	}
	results := make([]lookup.Result, batchSize)
	w.Prepare = func(newTable lookup.Factory) *harness.Job {
		t, queries, next := f.build(newTable), addresses(), 0
		batcher, ok := t.(lookup.Batcher)
		if !ok || !batch {
			batcher = oneByOne{t}
		}
		run := func(n int) {
			for n > 0 {
				part := queries[next:min(next+n, next+batchSize, len(queries))]
				batcher.LookupBatch(part, results)
				n, next = n-len(part), (next+len(part))%len(queries)
			}
		}
		return &harness.Job{Verify: func() (harness.Answer, error) { return answersOf(batcher, queries), nil }, Run: run, Metrics: sizeMetrics(t)}
	}
	return w
}

// updates withdraws some routes and announces them again, group after group.
func (f familyTable) updates(in harness.Input) tableWorkload {
	const group, most = 256, 1 << 17
	changes := sync.OnceValue(func() (changes []gen.Change) {
		for picked := range slices.Chunk(sample(newRand(in), len(f.routes), most), group) {
			for _, withdraw := range []bool{true, false} {
				for _, i := range picked {
					changes = append(changes, gen.Change{Route: f.routes[i], Delete: withdraw})
				}
			}
		}
		return changes
	})
	withdrawn := min(group, len(f.routes))
	w := f.workload("update", "one deletion or insertion", f.inside, f.allRoutes)
	w.Setup = func() { f.inside(); changes() }
	w.Prepare = func(newTable lookup.Factory) *harness.Job {
		if _, rebuilds := newTable().(lookup.Rebuilder); rebuilds {
			return nil
		}
		t := f.build(newTable)
		run := cycling(changes(), func(c gen.Change) {
			if c.Delete {
				t.Delete(c.Prefix)
			} else {
				t.Insert(c.Prefix, c.Hop)
			}
		})
		return &harness.Job{Run: run, Verify: func() (harness.Answer, error) {
			run(withdrawn)
			midway := answersOf(oneByOne{t}, f.inside())
			run(len(changes()) - withdrawn)
			answer := answersOf(oneByOne{t}, f.inside())
			answer.Digest += 3 * midway.Digest
			return answer, nil
		}}
	}
	return w
}

func (f familyTable) building() tableWorkload {
	w := f.workload("build", fmt.Sprintf("a whole table of %d routes", len(f.routes)), f.inside, f.allRoutes)
	w.Prepare = func(newTable lookup.Factory) *harness.Job {
		t := f.build(newTable)
		return &harness.Job{
			Verify:  func() (harness.Answer, error) { return answersOf(oneByOne{t}, f.inside()), nil },
			Run:     cycling([]lookup.Factory{newTable}, func(newTable lookup.Factory) { f.build(newTable) }),
			Metrics: sizeMetrics(t),
		}
	}
	return w
}
