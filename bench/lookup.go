package bench

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"sync"
	"testing"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/outside"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/problem"
	"github.com/routebench/routebench/props"
)

// Lookup benchmarks a lookup.Factory: lookups singly, in batches, on plain numbers and beside a writer, updates, and building.
func Lookup(b *testing.B, newTable lookup.Factory) { Run(b, algos.Impl[lookup.Factory]{New: newTable}) }

func lookupProblem() *problem.Definition[lookup.Factory] {
	return &problem.Definition[lookup.Factory]{
		Name: "lookup", About: "longest-prefix match", Extension: "txt", Sizes: doubling(6000, 6), WorstSize: 4096,
		Options:   tableOptions,
		Impls:     lookup.Impls(),
		Suite:     props.LookupSuite(),
		Workloads: lookupWorkloads,
	}
}

type tableWorkload = problem.Workload[lookup.Factory]

func lookupWorkloads(in problem.Input) (workloads []tableWorkload, err error) {
	rate, err := updateRate(in)
	if err != nil {
		return nil, err
	}
	families, err := loadTables(in)
	if err != nil {
		return nil, err
	}
	if in.Whole {
		return families[0].wholeProcess(), nil
	}
	for _, t := range families {
		for _, calls := range []func(*addressList) tableWorkload{t.singles, t.batches, t.packed} {
			workloads = append(workloads, calls(t.inside))
			if t.uniform != nil {
				workloads = append(workloads, calls(t.uniform))
			}
		}
		workloads = append(workloads, t.building())
		if t.changes != nil { // these change the table, and so come last
			workloads = append(workloads, t.updates(), t.live(in, rate))
		}
	}
	return workloads, nil
}

// workload has the answers for some addresses as its key. calls tells a runner how to look them up, if it cares.
func (f familyTable) workload(name, op string, addresses *addressList, calls string) tableWorkload {
	w := tableWorkload{
		Name: f.name + name, Op: op, Setup: func() { addresses.get() }, Reference: addresses.key,
		Beyond: func(limits algos.Limits) string { return tables.Beyond(f.routes, limits) },
		Case:   func() string { return tables.History{Changes: tables.Additions(f.routes)}.Text() },
	}
	w.Script = &problem.Script{
		Input:   f.text,
		Queries: func() []string { return tables.AddressQueries(addresses.get()) },
		Ready: func(runner props.Dialogue) error {
			if err := runner.Do("calls", calls); !errors.Is(err, props.ErrUnsupported) {
				return err
			}
			return nil
		},
		Verify: func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
			return right(f.compareProgram(p, tables.AskHops, addresses.get(), key.Values, nil))
		},
	}
	return w
}

func (f familyTable) wholeProcess() []tableWorkload {
	return wholeProcess(f.workload("", "", f.inside, ""), fmt.Sprintf("looks up %d addresses", len(f.inside.get())), problem.Command{
		Args: []string{"fib", "lookup", "{file}", "--format", "csv"}, Stdin: true,
		Verify: func(p props.Dialogue, key problem.Key) (problem.Answer, error) {
			return right(f.compareProgram(p, tables.AskMatches, f.inside.get(), key.Values, nil))
		},
	})
}

// A builtTable has a family's routes. Building one can take seconds, so it serves all the family's workloads.
type builtTable struct {
	table    lookup.Finder
	newTable lookup.Factory
	// passedSingly has the addresses for which its single lookups have been verified.
	passedSingly map[*addressList]bool
	// passedChanges is set once it has been verified on the whole cycle of changes.
	passedChanges *bool
	// position is how far it has got in the family's changes.
	position *int
}

// verifySingly runs verify, which makes single lookups of the addresses. Where a table takes no batches, several
// workloads come down to those same calls on this same table, and a slow table needs seconds for them. So they run once.
func (t builtTable) verifySingly(addresses *addressList, verify verifier) verifier {
	return func(key problem.Key) (answer problem.Answer, err error) {
		if !t.passedSingly[addresses] {
			answer, err = verify(key)
		}
		t.passedSingly[addresses] = err == nil
		return answer, err
	}
}

type verifier = func(problem.Key) (problem.Answer, error)

// onTable completes a workload whose job is made from a table, be that new or shared.
func (f familyTable) onTable(w tableWorkload, job func(builtTable) *problem.Job) tableWorkload {
	f.jobs[w.Name] = job
	w.Prepare = func(newTable lookup.Factory) *problem.Job {
		return job(builtTable{tables.Build(newTable, f.routes), newTable, make(map[*addressList]bool), new(bool), new(int)})
	}
	return w
}

// sharing is the Share of a job whose table the later ones can use.
func (f familyTable) sharing(t builtTable) func(workload string) *problem.Job {
	return func(workload string) *problem.Job {
		if job := f.jobs[workload]; job != nil {
			return job(t)
		}
		return nil
	}
}

func sizeMetrics(t lookup.Finder) func() map[string]float64 {
	sizer, ok := t.(lookup.Sizer)
	if !ok {
		return nil
	}
	return func() map[string]float64 { return map[string]float64{"structure-B": float64(sizer.Size().LookupBytes)} }
}

func (f familyTable) singles(addresses *addressList) tableWorkload {
	w := f.workload("/op=lookup/addresses="+addresses.pattern, "one address, "+addresses.about, addresses, "single")
	return f.onTable(w, f.lookups(addresses, tables.OneByOne))
}

func (f familyTable) batches(addresses *addressList) tableWorkload {
	op := fmt.Sprintf("one address, %s, in a batch of %d if the table takes batches", addresses.about, tables.BatchSize)
	w := f.workload("/op=batch/addresses="+addresses.pattern, op, addresses, "batch")
	return f.onTable(w, f.lookups(addresses, tables.AsBatcher))
}

func (f familyTable) lookups(addresses *addressList, calls func(lookup.Finder) lookup.Batcher) func(builtTable) *problem.Job {
	results := make([]lookup.Result, tables.BatchSize)
	return func(t builtTable) *problem.Job {
		batcher := calls(t.table)
		verify := func(key problem.Key) (problem.Answer, error) {
			return right(f.compareTable(batcher, addresses.get(), key.Values, nil))
		}
		if tables.IsOneByOne(batcher) {
			verify = t.verifySingly(addresses, verify)
		}
		return &problem.Job{
			Verify:  verify,
			Run:     tables.InBatches(addresses.get(), func(batch []netip.Addr) { batcher.LookupBatch(batch, results) }),
			Metrics: sizeMetrics(t.table),
			Share:   f.sharing(t),
		}
	}
}

func (f familyTable) packed(addresses *addressList) tableWorkload {
	op := fmt.Sprintf("one address, %s, packed into a plain number in a batch of %d if the table takes such, or else unpacked and alone",
		addresses.about, tables.BatchSize)
	w := f.workload("/op=packed/addresses="+addresses.pattern, op, addresses, "packed")
	numbers := sync.OnceValue(func() tables.Numbers { return tables.Pack(addresses.get()) })
	w.Setup = func() { numbers() }
	hops := make([]lookup.Hop, tables.BatchSize)
	return f.onTable(w, func(t builtTable) *problem.Job {
		packed := tables.AsPacked(t.table)
		job := packedJob(f, addresses.get(), numbers().IPv4, packed.LookupPacked4, hops)
		if len(numbers().IPv4) == 0 {
			job = packedJob(f, addresses.get(), numbers().IPv6, packed.LookupPacked6, hops)
		}
		if _, takesNumbers := t.table.(lookup.Packed); !takesNumbers {
			job.Verify = t.verifySingly(addresses, job.Verify)
		}
		job.Metrics, job.Share = sizeMetrics(t.table), f.sharing(t)
		return job
	})
}

func packedJob[A comparable](f familyTable, addresses []netip.Addr, numbers []A, call func([]A, []lookup.Hop, lookup.Hop),
	hops []lookup.Hop) *problem.Job {
	const none = math.MaxUint32 // which no file has hops enough to reach
	verify := func(key problem.Key) (problem.Answer, error) {
		results := make([]lookup.Result, 0, len(numbers))
		for batch := range slices.Chunk(numbers, tables.BatchSize) {
			given := slices.Clone(batch)
			call(given, hops, none)
			if err := judge.Unchanged("the addresses", given, batch); err != nil {
				return right(err)
			}
			for _, hop := range hops[:len(batch)] {
				results = append(results, lookup.Result{Hop: hop, OK: hop != none})
			}
		}
		return right(f.compare(addresses, results, key.Values, nil))
	}
	return &problem.Job{Verify: verify, Run: tables.InBatches(numbers, func(batch []A) { call(batch, hops, none) })}
}

func (f familyTable) building() tableWorkload {
	w := f.workload("/op=build", fmt.Sprintf("a whole table of %d routes", len(f.routes)), f.inside, "")
	w.Script.Verb = "build"
	w.Script.Queries = nil
	w.Script.Ready = func(runner props.Dialogue) error { return outside.Repeat(runner, "build", 1) }
	return f.onTable(w, func(t builtTable) *problem.Job {
		job := f.lookups(f.inside, tables.OneByOne)(t)
		job.Run = cycling([]lookup.Factory{t.newTable}, func(newTable lookup.Factory) { tables.Build(newTable, f.routes) })
		return job
	})
}
