package problem

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/routebench/routebench/algos"
	"github.com/routebench/routebench/internal/check"
	"github.com/routebench/routebench/internal/check/history"
	"github.com/routebench/routebench/internal/check/judge"
)

// A Machine's workload is a long list of random calls, in a given mix. An object first gets them all, so that it is
// as full as it will be, and is then timed on them, round and round.

var (
	mixOption     = Option{Name: "mix", Usage: "how often each operation is timed, such as Get=9,Add=1"}
	threadsOption = Option{Name: "threads", Usage: "time with these numbers of goroutines, such as 1,2,8"}
)

const (
	usualSize = 1000
	// With twice as many keys as a cache has room for, half the lookups miss.
	keysPerEntry               = 2
	callsPerEntry, fewestCalls = 8, 1 << 15
	mostShare, mostThreads     = 1_000_000, 1024
)

type mix[S any] struct {
	Machine[S]
	machine *history.Machine[S]
}

func (m mix[S]) workloads(in Input) ([]Workload[Factory[S]], error) {
	if in.Path != "" {
		return nil, fmt.Errorf("%s: this problem times generated calls, and reads no file; see --mix and --size", in.Name)
	}
	shares, err := m.shares(in.Options[mixOption.Name])
	if err != nil {
		return nil, fmt.Errorf("--mix: %w", err)
	}
	threads, err := m.threads(in)
	if err != nil {
		return nil, fmt.Errorf("--threads: %w", err)
	}
	size := cmp.Or(in.Size, usualSize)
	source := &history.Source{Rand: rand.New(rand.NewPCG(in.Seed, 0)), Shares: shares, Keys: keysPerEntry * size}
	l := &callList[S]{mix: m, size: size, calls: m.machine.Draw(source, max(callsPerEntry*size, fewestCalls))}

	var parts []string
	for i, share := range shares {
		if share > 0 {
			parts = append(parts, fmt.Sprintf("%s:%d", m.Ops[i].op.Name, share))
		}
	}
	var workloads []Workload[Factory[S]]
	for _, count := range threads {
		w := l.workload(count)
		w.Name = in.Named("random", size) + "/mix=" + strings.Join(parts, ",")
		if m.Concurrent {
			w.Name += fmt.Sprint("/threads=", count)
		}
		workloads = append(workloads, w)
	}
	return workloads, nil
}

// shares reads --mix. An operation that it does not name is not timed.
func (m mix[S]) shares(given string) ([]int, error) {
	shares, names := make([]int, len(m.Ops)), make([]string, len(m.Ops))
	for i, op := range m.Ops {
		if names[i] = op.op.Name; given == "" {
			shares[i] = op.op.Share
		}
	}
	for _, part := range listed(given) {
		name, number, _ := strings.Cut(strings.Replace(part, ":", "=", 1), "=")
		i := slices.Index(names, strings.TrimSpace(name))
		if i < 0 {
			return nil, fmt.Errorf("no operation %q; there are %s", name, strings.Join(names, ", "))
		}
		share, err := strconv.Atoi(cmp.Or(strings.TrimSpace(number), "1"))
		if err != nil || share < 0 || share > mostShare {
			return nil, fmt.Errorf("the share of %s must be a whole number from 0 to %d, not %q", name, mostShare, number)
		}
		shares[i] = share
	}
	if slices.Max(shares) == 0 {
		return nil, errors.New("no operation has a share, so there is nothing to time")
	}
	return shares, nil
}

// threads reads --threads. The default doubles up to the number of cores, and to 4 at least.
func (m mix[S]) threads(in Input) (counts []int, _ error) {
	if !m.Concurrent {
		return []int{1}, nil
	}
	for _, word := range listed(in.Options[threadsOption.Name]) {
		count, err := strconv.Atoi(word)
		if err != nil || count < 1 || count > mostThreads {
			return nil, fmt.Errorf("%q is no number from 1 to %d", word, mostThreads)
		}
		counts = append(counts, count)
	}
	if counts == nil {
		most := min(cmp.Or(in.Workers, max(runtime.NumCPU(), 4)), mostThreads)
		for count := 1; count < most; count *= 2 {
			counts = append(counts, count)
		}
		counts = append(counts, most)
	}
	slices.Sort(counts)
	return slices.Compact(counts), nil
}

func listed(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}

// A callList is the input of a Machine's workloads.
type callList[S any] struct {
	mix[S]
	size  int
	calls []history.Call
	// key has the fingerprints of the model's results, for going through the calls twice.
	key []uint64
}

const (
	// Threads take calls in runs of callsAtOnce, so that all are busy to the end and yet seldom meet on the counter.
	callsAtOnce = 256
	// leastParallelCalls take long enough for the start of a goroutine not to count.
	leastParallelCalls = 1 << 17
	// overlapped is how many of the calls are checked for linearizability, which takes far longer than to make them.
	overlapped = 24
)

func (l *callList[S]) workload(threads int) Workload[Factory[S]] {
	w := Workload[Factory[S]]{
		Op:     "one call",
		Beyond: func(limits algos.Limits) string { return judge.SizeBeyond(l.size, "entries", limits) },
		Case:   func() string { return l.machine.Format(l.inGoroutines(threads)) },
		Prepare: func(impl Factory[S]) *Job {
			object := impl(l.size)
			l.machine.Run(object, l.calls, 0, len(l.calls))
			job := &Job{Run: l.runner(l.machine, object, threads), Verify: func(key Key) (Answer, error) { return l.verify(impl, key, threads) }}
			job.RunByKind = l.runnerByKind(object, threads)
			if threads > 1 {
				job.LeastOps = leastParallelCalls
			}
			return job
		},
	}
	against := "the model, on every call"
	if threads > 1 {
		w.Op = fmt.Sprintf("one call among those of %d goroutines", threads)
		against = fmt.Sprintf("the model, on every call in turn, and on %d at once", overlapped)
	}
	w.Reference = func() Key {
		if l.key == nil {
			l.key = l.fingerprints(l.Model)
		}
		return Key{Values: l.key, Against: against}
	}
	return w
}

func (l *callList[S]) fingerprints(impl Factory[S]) []uint64 {
	var prints []uint64
	for _, results := range l.machine.Results(impl(l.size), slices.Concat(l.calls, l.calls)) {
		h := fnv.New64a()
		_, _ = h.Write([]byte(results)) // which never fails
		prints = append(prints, h.Sum64())
	}
	return prints
}

// inGoroutines deals the first calls out to some goroutines. For one it has all the calls that are verified.
func (l *callList[S]) inGoroutines(threads int) history.History {
	if threads == 1 {
		return history.History{Size: l.size, Stages: [][]history.Call{slices.Concat(l.calls, l.calls)}}
	}
	const mostGoroutines = 4 // beyond which the search for an order takes long
	threads = min(threads, mostGoroutines)
	stages := make([][]history.Call, threads+2)
	for i, c := range l.calls[:overlapped] {
		stages[1+i%threads] = append(stages[1+i%threads], c)
	}
	return history.History{Size: l.size, Stages: stages}
}

func (l *callList[S]) verify(impl Factory[S], key Key, threads int) (Answer, error) {
	if !slices.Equal(l.fingerprints(impl), key.Values) {
		whole := l.inGoroutines(1)
		err := l.machine.Judge(impl, whole)
		if err == nil {
			err = judge.Wrong("its results differ from the model's, though not when the calls are made again")
		}
		return Answer{}, judge.On(err, func() string { return l.machine.Format(whole) })
	}
	if threads == 1 {
		return Answer{}, nil
	}
	if !history.CanOverlap() {
		return Answer{Unverified: "on one core no calls overlap, so it was checked only in turn"}, nil
	}
	err := l.machine.Judge(impl, l.inGoroutines(threads))
	if errors.Is(err, check.ErrUndecided) {
		return Answer{Unverified: "its calls were checked in turn, but not at once"}, nil
	}
	return Answer{}, err
}

func (l *callList[S]) runnerByKind(object S, threads int) func(n int) map[string]float64 {
	run, shares := l.runner(l.machine.Labelled(), object, threads), make(map[string]float64)
	for _, c := range l.calls {
		shares[l.Ops[c.Op].op.Name] += 1 / float64(len(l.calls))
	}
	return func(n int) map[string]float64 { run(n); return shares }
}

func (l *callList[S]) runner(machine *history.Machine[S], object S, threads int) func(n int) {
	next := rand.IntN(len(l.calls))
	if threads == 1 {
		return func(n int) { next = machine.Run(object, l.calls, next, n) }
	}
	history.UseTwoCores()
	return func(n int) {
		var taken atomic.Int64
		history.SideBySide(threads, func(int, *atomic.Bool) {
			for first := 0; first < n; {
				if first = int(taken.Add(callsAtOnce)) - callsAtOnce; first < n {
					machine.Run(object, l.calls, (next+first)%len(l.calls), min(callsAtOnce, n-first))
				}
			}
		})
		next = (next + n) % len(l.calls)
	}
}
