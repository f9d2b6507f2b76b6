package gate

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// A task is the unit of scheduling: one process for each side, which gives some benchmarks of one function an
// observation each. That is a pair of full runs, or else two short pairs, in a layout and in its mirror.
type task struct {
	request
	function   *function
	benchmarks []*benchmark
	scope      scope
	// doubted, if set, is a task whose results were unexpected. This one is its control, in a wider scope.
	doubted *task

	// These are set as it starts.
	job      job
	apart    bool
	together bool // its two short pairs run at once
	layout   layout
	builds   []*build
	began    time.Time
	expected time.Duration

	// These are set by run. running leaves out the linking.
	runs    []pair
	running time.Duration
	err     error
}

// plan settles how a task is to run, and borrows its builds.
func (s *scheduler) plan(k *task) {
	f := k.function
	k.apart = f.apart
	k.together = k.length == short && !k.exclusive && s.canRunInStep() && s.hasMemoryFor(1)
	k.job = job{
		pkg:       f.pkg,
		binaries:  f.pkg.binaries,
		benchtime: s.benchtime(k.length),
		plans:     make(map[string]plan),
		usual:     plan{timing: onSharedCore},
	}
	running := []*function{f}
	if k.scope == withPredecessors {
		running = append(s.predecessors(f), f)
	}
	for _, member := range running {
		k.job.functions = append(k.job.functions, member.name)
		for _, c := range member.benchmarks {
			p := plan{timing: onSharedCore, ops: [sides]int{1, 1}}
			if k.scope > alone {
				p.ops = c.expectedOps(k.job.benchtime)
			}
			k.job.plans[f.pkg.ownName(c.name)] = p
		}
	}
	for _, c := range k.benchmarks {
		p := plan{timing: c.timings[k.length], isSerial: c.hasOneThread()}
		if runs := c.runs[k.length]; f.pkg.severalThreadCounts { // each finds its own length, in the way that suits all
			p = plan{timing: max(c.timings[k.length], k.job.plans[f.pkg.ownName(c.name)].timing)}
		} else if len(runs.accepted) > 0 {
			p.ops = opsLike(runs.accepted)
		} else {
			p.guess = c.expectedOps(k.job.benchtime)
		}
		k.job.plans[f.pkg.ownName(c.name)] = p
		k.job.stopsTheWorld = k.job.stopsTheWorld || p.timing == onOneThread && !k.apart && s.canRunInStep()
	}

	if !slices.ContainsFunc(k.benchmarks, (*benchmark).isTimed) {
		return
	}
	if k.layout == defaultLayout {
		k.layout = f.nextLayout(k.length)
	}
	if k.builds = []*build{f.pkg.cache.borrow(k.layout)}; k.length == short {
		k.builds = append(k.builds, f.pkg.cache.borrow(k.layout.mirror()))
	}
}

// nextLayout is one that the function has not met at that length.
func (f *function) nextLayout(l length) layout {
	next := max(f.next[l], f.pkg.cache.oldest)
	f.next[l] = next + 2
	return next
}

// predecessors are the functions that run before f under "go test", less those that fail on the base.
func (t *comparison) predecessors(f *function) (functions []*function) {
	for _, earlier := range t.functions[:slices.Index(t.functions, f)] {
		if earlier.pkg == f.pkg && !earlier.failsOnBase {
			functions = append(functions, earlier)
		}
	}
	return functions
}

func (k *task) run(ctx context.Context, t *comparison) {
	binaries := [][sides]string{k.job.binaries}
	if k.length == short {
		binaries = append(binaries, k.job.binaries)
	}
	for i, b := range k.builds {
		if binaries[i], k.err = t.ready(ctx, k.job.pkg, b); k.err != nil {
			return
		}
	}
	defer func(start time.Time) { k.running = time.Since(start) }(time.Now())
	if k.together {
		k.runs, k.err = t.runTogether(ctx, k.job, binaries)
		return
	}
	for _, k.job.binaries = range binaries {
		var runs pair
		runs, k.err = t.runPair(ctx, k.job, k.apart)
		if k.runs = append(k.runs, runs); k.err != nil || runs[head].Err != nil {
			return
		}
	}
}

// results are a benchmark's, in each pair.
func (k *task) results(c *benchmark) (results [][sides]testbin.Result) {
	for _, runs := range k.runs {
		results = append(results, runs.find(c.name))
	}
	return results
}

// timed is for how long a benchmark's timers have run. Those on one core run at once.
func (k *task) timed(c *benchmark) (d time.Duration) {
	for _, pair := range k.results(c) {
		switch before, after := lasted(pair[base]), lasted(pair[head]); {
		case k.together:
			d = max(d, before, after)
		case k.exclusive:
			d += before + after
		default:
			d += max(before, after)
		}
	}
	return d
}

// lasted is for how long a run's timer ran.
func lasted(r testbin.Result) time.Duration {
	return time.Duration(cmp.Or(r.Wall, r.Values["ns/op"]*float64(r.Iterations)))
}

// again is a task to repeat this one.
func (k *task) again(in scope) *task {
	next := &task{request: k.request, function: k.function, benchmarks: k.benchmarks, scope: in, expected: k.expected}
	next.isOwed, next.exclusive = true, k.exclusive || k.function.exclusive || k.function.apart
	return next
}
