package problem

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/check/stateful"
)

// A Machine's workloads are lists of calls: random ones in some mix, those that fill an object, or a user's trace.
// This file draws them, and calls.go verifies and times them.

const (
	usualSize = 1000
	// With twice as many keys as an object holds, half the lookups miss.
	keysPerEntry               = 2
	callsPerEntry, fewestCalls = 8, 1 << 15
)

type mixer[S any] struct {
	*stateful.Machine[S]
	fill       string
	usualMixes []string
}

func (m mixer[S]) workloads(in Input) (workloads []Workload[Factory[S]], err error) {
	threads, err := m.threads(in)
	if err != nil {
		return nil, err
	}
	if in.Path != "" {
		return m.traced(in, threads)
	}
	mixes, mixErr := m.mixes(in)
	skews, skewErr := m.skews(in)
	if err := cmp.Or(mixErr, skewErr); err != nil {
		return nil, err
	}
	d := drawer[S]{m.Machine, in, cmp.Or(in.Size, usualSize), m.Find(m.fill)}
	if m.fill == "" {
		d.filler = m.Filler()
	}
	for _, shares := range mixes {
		for _, skew := range skews {
			for _, count := range threads {
				w, ok := d.mixed(shares, skew, count)
				if ok && !slices.ContainsFunc(workloads, func(other Workload[Factory[S]]) bool { return other.Name == w.Name }) {
					workloads = append(workloads, w)
				}
			}
		}
	}
	if len(workloads) == 0 {
		return nil, errors.New("--threads: every operation of the mix is Sequential, so it needs one thread")
	}
	// One who names a mix or its keys has asked for that alone.
	if d.filler >= 0 && in.Options[mixOption.Name] == "" && in.Options[keysOption.Name] == "" {
		workloads = append(workloads, d.filling("random"))
		if m.HasKey(d.filler) {
			workloads = append(workloads, d.filling("rising"))
		}
	}
	return workloads, nil
}

// A drawer draws the calls for objects of one size.
type drawer[S any] struct {
	*stateful.Machine[S]
	in   Input
	size int
	// filler is an operation, or -1.
	filler int
}

// source comes with the keys of a full object.
func (d drawer[S]) source(shares []int) (_ *stateful.Source, present []int) {
	s := &stateful.Source{Rand: rand.New(rand.NewPCG(d.in.Seed, 0)), Shares: shares, Keys: keysPerEntry * d.size}
	return s, s.Rand.Perm(s.Keys)[:d.size]
}

// mixed reports false if none of the operations can run on so many threads.
func (d drawer[S]) mixed(shares []int, skew float64, threads int) (Workload[Factory[S]], bool) {
	if threads > 1 {
		shares = d.Overlapping(shares)
	}
	var parts []string
	for i, share := range shares {
		if share > 0 {
			parts = append(parts, fmt.Sprintf("%s:%d", d.Ops[i].Name, share))
		}
	}
	label := cmp.Or(map[float64]string{0: "random", usualSkew: "zipf"}[skew], fmt.Sprint("zipf", skew))
	l := newCallList(d.Machine, d.size, threads, func() (s script) {
		source, present := d.source(shares)
		if d.filler >= 0 {
			s.before = d.Fill(source, d.filler, present)
		}
		if skew > 0 {
			source.Key = zipf(source.Rand, source.Keys, skew)
		}
		s.timed = d.Draw(source, max(callsPerEntry*d.size, fewestCalls))
		return s
	})
	return l.roundAndRound(d.in.Named(label, d.size) + "/mix=" + strings.Join(parts, ",")), parts != nil
}

// zipf draws the kth most popular of n keys with a chance in proportion to 1/k^skew. Which key that is, is random.
// The standard library's Zipf takes only exponents above 1.
func zipf(r *rand.Rand, n int, skew float64) func() int {
	keys, cumulative, total := r.Perm(n), make([]float64, n), 0.0
	for k := range cumulative {
		total += math.Pow(float64(k+1), -skew)
		cumulative[k] = total
	}
	return func() int {
		k, _ := slices.BinarySearch(cumulative, r.Float64()*total)
		return keys[k]
	}
}

func (d drawer[S]) filling(order string) Workload[Factory[S]] {
	l := newCallList(d.Machine, d.size, 1, func() (s script) {
		source, keys := d.source(d.NotWaiting())
		if order == "rising" {
			keys = d.Rising(d.filler, keys)
		}
		s.timed, s.after = d.Fill(source, d.filler, keys), d.Draw(source, callsPerEntry*d.size)
		return s
	})
	w := l.fromEmpty(d.in.Named(order, d.size) + "/fill=" + d.Ops[d.filler].Name)
	w.Op = fmt.Sprintf("one of %d calls that fill an empty object", d.size)
	return w
}

// traced times the calls in a file, which is written as a counterexample is.
func (m mixer[S]) traced(in Input, threads []int) (workloads []Workload[Factory[S]], _ error) {
	for _, o := range []Option{mixOption, keysOption} {
		if in.Options[o.Name] != "" {
			return nil, fmt.Errorf("--%s is for generated calls, and does not go with a trace", o.Name)
		}
	}
	if in.Format != "" {
		return nil, errors.New("--input-format: a trace has only one format")
	}
	h, err := Read(in, m.Read)
	if err != nil {
		return nil, err
	}
	calls := h.Calls()
	if len(calls) == 0 || len(h.Stages) > 1 {
		return nil, fmt.Errorf(`%s: a trace needs some calls, and no lines with "go"; --threads shares its calls out`, in.Name)
	}
	if slices.ContainsFunc(calls, func(c stateful.Call) bool { return m.NotWaiting()[c.Op] == 0 }) {
		return nil, fmt.Errorf("%s: it has an operation that waits, and so cannot be timed", in.Name)
	}
	isSequential := slices.ContainsFunc(calls, func(c stateful.Call) bool { return m.Ops[c.Op].Sequential })
	for _, count := range threads {
		l, name := newCallList(m.Machine, h.Size, count, func() script { return script{timed: calls} }), in.Named(in.Label(), h.Size)
		switch {
		case count == 1:
			workloads = append(workloads, l.fromEmpty(name))
		case !isSequential:
			workloads = append(workloads, l.roundAndRound(name))
		case in.Options[threadsOption.Name] != "":
			return nil, fmt.Errorf("--threads: %s has calls of a Sequential operation, so it needs one thread", in.Name)
		}
	}
	return workloads, nil
}
