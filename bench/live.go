package bench

import (
	"cmp"
	"fmt"
	"net/netip"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/base/latency"
	"github.com/routebench/routebench/internal/check/judge"
	"github.com/routebench/routebench/internal/check/stateful"
	"github.com/routebench/routebench/internal/problems/tables"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/problem"
)

const (
	usualUpdateRate = 100_000
	// Lookups are timed in groups of latencyGroup, since a look at the clock takes longer than one.
	latencyGroup = 64
	// A run is so long that the writer makes many changes in it, and its start does not count.
	shortestLiveRun = 10 * time.Millisecond
	// A writer that fails to make this share of its changes has fallen behind.
	toleratedLag = 0.1
	// A table that has answered all the addresses rightly is asked for only so many of them again after the changes.
	addressesAgain = 1 << 16
	// Behind a lock, changes and lookups still come one after another. So a table that has made all the changes rightly
	// by itself makes only about so many of them again there.
	changesAgain = 1 << 13
)

func updateRate(in problem.Input) (float64, error) {
	text := cmp.Or(in.Options[updateRateOption], strconv.Itoa(usualUpdateRate))
	rate, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	if err != nil || !(rate == 0 || 1000 <= rate && rate <= 1e9) {
		return 0, fmt.Errorf("--%s is a number of changes a second from 1000 on, or 0 for no limit, not %q", updateRateOption, text)
	}
	return rate, nil
}

// live times single lookups on all cores but one, while a writer on that goes round the changes.
func (f familyTable) live(in problem.Input, rate float64) tableWorkload {
	readers := max(1, cmp.Or(in.Workers, runtime.NumCPU())-1)
	name, pace := "/op=live"+f.updatesLabel, fmt.Sprintf("%.0f changes a second", rate)
	if rate == 0 {
		pace = "changes as fast as it can"
	}
	if rate != usualUpdateRate {
		name += fmt.Sprintf("/rate=%.0f", rate)
	}
	op := fmt.Sprintf("one address, %s, while a writer makes %s", f.inside.about, pace)
	if readers > 1 {
		name, op = fmt.Sprint(name, "/readers=", readers), fmt.Sprintf("%s and %d other readers look up too", op, readers-1)
	}
	w := f.workload(name+"/addresses="+f.inside.pattern, op, f.inside, "")
	isOfFamily := func(a netip.Addr) bool { return !a.Is4In6() && a.Is4() == f.routes[0].Prefix.Addr().Is4() }
	w.Script, w.Setup, w.Beyond = nil, func() { f.inside.get(); f.changes() }, f.changesBeyond
	w.Reference = func() problem.Key {
		key := f.inside.key()
		key.Against += ", and on some of them beside the writer"
		return key
	}
	return f.onTable(w, func(t builtTable) *problem.Job {
		if why := tables.WhyNoUpdates(t.table); why != "" {
			return &problem.Job{LeftOut: why}
		}
		stateful.UseTwoCores()
		shared, checked, remark := t.table, t.table, ""
		if !tables.IsLive(t.table) {
			var lock sync.RWMutex
			// It has promised nothing about two readers, so the check has one at a time.
			shared, checked, remark = newLocked(t.table, lock.RLocker(), &lock), newLocked(t.table, &lock, &lock), "behind a sync.RWMutex"
		}
		job := &liveJob{table: shared, replay: f.replayOn(shared, t.position), rate: rate, readers: make([]liveReader, readers), addresses: f.inside.get()}
		return &problem.Job{
			Run: job.run, LeastOps: job.opsIn(shortestLiveRun), Metrics: job.metrics, Share: f.sharing(t),
			Verify: func(key problem.Key) (problem.Answer, error) {
				job.replay.makeWhole()
				answer := problem.Answer{Remark: remark}
				changes := f.changes()
				if !tables.IsLive(t.table) && *t.passedChanges {
					changes = job.replay.untilWhole(changesAgain)
				}
				overlapped, err := tables.NewCycle(f.routes, changes, isOfFamily).JudgeBeside(checked)
				if !overlapped && remark == "" {
					answer.Unverified = "no lookup overlapped a change, so it was checked only in turn"
				}
				if err != nil {
					return answer, judge.On(err, f.historyText)
				}
				addresses := f.inside.get()
				if t.passedSingly[f.inside] {
					addresses = addresses[:min(len(addresses), addressesAgain)]
				}
				return answer, f.compareTable(tables.OneByOne(t.table), addresses, key.Values[:len(addresses)], changes)
			},
		}
	})
}

// A locked table is one that is not live, made so.
type locked struct {
	table            lookup.Inserter
	deletion         func(netip.Prefix, bool) bool
	reading, writing sync.Locker
}

func newLocked(t lookup.Finder, reading, writing sync.Locker) *locked {
	return &locked{t.(lookup.Inserter), tables.Deletion(t), reading, writing}
}

func (l *locked) Lookup(a netip.Addr) (lookup.Hop, bool) {
	l.reading.Lock()
	defer l.reading.Unlock()
	return l.table.Lookup(a)
}

func (l *locked) Insert(p netip.Prefix, hop lookup.Hop) {
	l.writing.Lock()
	defer l.writing.Unlock()
	l.table.Insert(p, hop)
}

func (l *locked) Delete(p netip.Prefix) bool {
	l.writing.Lock()
	defer l.writing.Unlock()
	return l.deletion(p, true)
}

type liveJob struct {
	table     lookup.Finder
	addresses []netip.Addr
	replay    *replay
	rate      float64
	readers   []liveReader
	// made counts the writer's changes since the last metrics, in the time that it ran.
	made int
	ran  time.Duration
}

type liveReader struct {
	next   int
	groups latency.Histogram
}

// opsIn is about how many lookups take some time, without a writer.
func (j *liveJob) opsIn(d time.Duration) int {
	const probes = 4096
	var r liveReader
	start := time.Now()
	r.read(j.table, j.addresses, probes)
	return int(probes * d / max(time.Since(start), 1))
}

// run has each reader make n lookups.
func (j *liveJob) run(n int) {
	var reading atomic.Int32
	reading.Store(int32(len(j.readers)))
	stateful.SideBySide(1+len(j.readers), func(g int, failed *atomic.Bool) {
		if g == 0 {
			j.write(func() bool { return reading.Load() > 0 && !failed.Load() })
			return
		}
		defer reading.Add(-1)
		r := &j.readers[g-1]
		r.next = cmp.Or(r.next, (g-1)*len(j.addresses)/len(j.readers))
		r.read(j.table, j.addresses, n)
	})
}

// write keeps to the rate by watching the clock, since a sleep would last for a hundred changes. Its time ends with its
// last change: if it loses its core after that, and the readers finish meanwhile, the table has not held it up.
func (j *liveJob) write(goesOn func() bool) {
	const mostAtOnce = 16
	var now, lastChange time.Duration
	made := 0
	for start := time.Now(); goesOn(); now = time.Since(start) {
		due := mostAtOnce
		if j.rate > 0 {
			due = min(due, int(now.Seconds()*j.rate)-made)
		}
		if due > 0 {
			j.replay.advance(due)
			made, lastChange = made+due, time.Since(start)
		} else if !stateful.CanOverlap() {
			runtime.Gosched()
		}
	}
	j.made, j.ran = j.made+made, j.ran+lastChange
}

// read times one group in several, so that the clock hardly counts.
func (r *liveReader) read(table lookup.Finder, addresses []netip.Addr, n int) {
	const untimed = 3 * latencyGroup
	look := func(count int) {
		for count = min(count, n); count > 0; {
			part := addresses[r.next:min(r.next+count, len(addresses))]
			for _, a := range part {
				table.Lookup(a)
			}
			r.next, count, n = (r.next+len(part))%len(addresses), count-len(part), n-len(part)
		}
	}
	for began := time.Now(); n >= latencyGroup; {
		start := time.Since(began)
		look(latencyGroup)
		r.groups.Add(time.Since(began) - start)
		look(untimed)
	}
	look(n)
}

func (j *liveJob) metrics() map[string]float64 {
	var groups latency.Histogram
	for i := range j.readers {
		groups.Merge(&j.readers[i].groups)
		j.readers[i].groups = latency.Histogram{}
	}
	held := float64(j.made) / max(j.ran.Seconds(), 1e-9)
	metrics := map[string]float64{"p99.9-ns": float64(groups.Quantile(0.999)) / latencyGroup, "updates/s": held}
	if j.made > 0 && held < (1-toleratedLag)*j.rate {
		metrics[results.BehindUnit] = 100 * (1 - held/j.rate)
	}
	j.made, j.ran = 0, 0
	return metrics
}
